import json

import pytest

from legato_internal.directory import Directory
from legato_order_entry.core import entry

SERIES = {"XYZ": ["XYZ270115C00010000", "XYZ270219P00010000"], "BRK.B": ["BRKB270115C00400000"]}


@pytest.fixture
def directory():
    """Lists XYZ and BRK.B in one partition, and admits ALICE."""
    listings = [{"type": "list_series", "class": name, "series": series} for name, series in SERIES.items()]
    directory = Directory()
    message = json.dumps([*listings, {"type": "admit", "member": "ALICE"}]).encode()
    for input_ in entry.from_operator(directory, message, 0).inputs[0]:
        directory.apply(0, input_)
    return directory
