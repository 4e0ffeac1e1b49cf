"""The files in saved/ were written by the first release. Every later one must open them."""

from pathlib import Path

import pytest

from legato import events
from legato.queries import Query
from legato_internal.stored import inputs, saved
from legato_market_data.core.tape import Tape
from legato_stock_executor.core.executor import Executor

CALL = "XYZ270115C00010000"
CORES = {"tape": Tape, "executor": Executor}


def stored(name):
    return (Path(__file__).parent / "saved" / f"{name}-1.msgpack").read_bytes()


def test_a_tape_of_version_1_opens():
    tape = Tape.load(stored("tape"))
    assert tape.snapshot(Query("snapshot", "XYZ")).items == [
        events.Bbo(5, "XYZ", 1, CALL, "1.00", 5, "1.20", 5),
        events.Nbbo(6, "XYZ", CALL, "1.05", 10, "1.20", 5),
    ]
    assert tape.venues["ISE"].heard_us == 6


def test_an_executor_of_version_1_opens():
    executor = Executor.load(stored("executor"))
    executor.follow(100_000, [])
    assert executor.due(100_000) == [
        inputs.RouteAnswer("XYZ", "XYZ-R1", 4),
        inputs.TicketAnswer("XYZ", "XYZ-T1", True),
        inputs.TicketAnswer("XYZ", "XYZ-T2", False, "XYZ is halted"),
    ]


@pytest.mark.parametrize("name", CORES)
def test_a_state_that_is_cut_short_or_of_a_later_version_is_refused(name):
    whole = stored(name)
    for damaged in [*(whole[:length] for length in range(len(whole))), saved.pack(name, 2, ())]:
        with pytest.raises(ValueError, match="saved"):
            CORES[name].load(damaged)
