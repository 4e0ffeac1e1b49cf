"""The chaos run's judge must find each fault that it is there to find."""

from msgspec.structs import replace

from legato import events as ev
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs
from legato_runtime.bus import records
from tests.chaos import verdict

ACCEPTED = ev.Accepted(0, "C", 1, "ANN", 1, "a", 5, "1.00", "customer")
RESTED = ev.Rested(0, "C", 2, "ANN", 2, "a", 5, "1.00")
SENT = ev.StockSent(0, "C", 3, "C-T1", "C", 500, "10.10", "ANN", "BOB", True, "builtin")
MATCHED = ev.Matched(0, "C", 4, "C-X1", 5, "9.05", "ANN", "a", "BOB", "b", (), (), "C-T1")
FILLED = ev.StockFilled(0, "C", 5, "C-T1")
PRINT = ev.Trade(0, "C", 6, "C-X1", "C270115C00010000", 5, "1.05", True)


def test_an_order_that_is_lost_or_doubled_is_found():
    counts = [len(list(verdict.broken_promises({("ANN", "C", "a")}, [ACCEPTED] * times))) for times in (0, 1, 2)]
    assert counts == [1, 0, 1]


def test_a_report_that_is_missed_repeated_or_out_of_order_is_found():
    told = [[ACCEPTED, RESTED], [ACCEPTED], [ACCEPTED, ACCEPTED, RESTED], [RESTED, ACCEPTED]]
    assert [len(list(verdict.misinformed({"ANN": each}, [ACCEPTED, RESTED]))) for each in told] == [0, 1, 1, 1]


def test_a_stock_leg_that_is_missing_or_doubled_is_found():
    assert list(verdict.stock_faults([SENT, MATCHED, FILLED, PRINT])) == []
    assert list(verdict.stock_faults([SENT, MATCHED, FILLED, FILLED, PRINT])) == ["C-T1 has 2 outcomes"]
    assert list(verdict.stock_faults([SENT, MATCHED, PRINT])) == [
        "C-T1 has 0 outcomes",
        "C-X1 printed without its stock",
    ]


def test_stored_events_that_the_journal_does_not_give_are_found():
    record = records.JournalRecord(1, 5, [inputs.ListSeries("C", ()), inputs.Halt("C", True)])
    [(position, data)] = records.event_messages(records.START, record, Engine().apply(5, record.inputs), None)
    stored = [records.EventRecord(position, [records.read_part(1, data, None)[1]])]

    assert list(verdict.replays_differently([record], stored)) == []
    assert list(verdict.replays_differently([replace(record, inputs=record.inputs[:1])], stored)) == [
        "journal record 1 replays to other events than those stored"
    ]
