"""An engine with faults put in, whether it is compiled or not: `python -m tests.support.faulty_engine`.

An input that names BOOM is spoilt, so that it raises in the core. With $SLOW_GATE, listing the
class SLOW keeps the processor busy until that file exists.
"""

import os
import runpy
from pathlib import Path

from msgspec.structs import replace

from legato_internal.stored import inputs
from legato_runtime.bus import records

_read_inputs = records.read_inputs


class Slow(tuple):
    def __iter__(self):
        Path(os.environ["SLOW_GATE"]).with_suffix(".reached").touch()
        while not os.path.exists(os.environ["SLOW_GATE"]):
            pass
        return super().__iter__()


def spoilt(sent):
    if isinstance(sent, inputs.NewOrder) and sent.id == "BOOM":
        return replace(sent, price=None)  # it raises once its id has been used up
    if isinstance(sent, inputs.ListSeries) and sent.class_.startswith("BOOM"):
        return replace(sent, series=None)
    if isinstance(sent, inputs.ListSeries) and sent.class_ == "SLOW":
        return replace(sent, series=Slow())
    return sent


def read_inputs(seq, data):
    return [spoilt(sent) for sent in _read_inputs(seq, data)]


if __name__ == "__main__":
    records.read_inputs = read_inputs
    runpy.run_module("legato_engine", run_name="__main__")
