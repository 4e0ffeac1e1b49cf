import sys

import pytest

from legato_engine.core import engine


@pytest.fixture
def few(monkeypatch):
    """Sets how many orders or levels there can be before the engine indexes them."""
    if not engine.__file__.endswith(".py"):
        pytest.skip("a compiled core has its constants built in, and its lines cannot be counted")

    def set_to(number):
        for name, module in list(sys.modules.items()):
            if name.startswith("legato_engine.core") and hasattr(module, "FEW"):
                monkeypatch.setattr(module, "FEW", number)

    return set_to
