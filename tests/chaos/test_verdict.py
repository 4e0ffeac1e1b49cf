"""The chaos run's judge must find each fault that it is there to find."""

import random
import re
from collections import Counter

import pytest
from msgspec.structs import replace

from legato import events as ev
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs
from legato_runtime.bus import records
from tests.chaos import havoc, verdict
from tests.chaos.outcomes import Outcome, table

ACCEPTED = ev.Accepted(0, "C", 1, "ANN", 1, "a", 5, "1.00", "customer")
RESTED = ev.Rested(0, "C", 2, "ANN", 2, "a", 5, "1.00")
SENT = ev.StockSent(0, "C", 3, "C-T1", "C", 500, "10.10", "ANN", "BOB", True, "builtin")
MATCHED = ev.Matched(0, "C", 4, "C-X1", 5, "9.05", "ANN", "a", "BOB", "b", (), (), "C-T1")
FILLED = ev.StockFilled(0, "C", 5, "C-T1")
CLOSED = ev.DayClosed(0, "C", 7, "2027-01-14")
PRINT = ev.Trade(0, "C", 6, "C-X1", "C270115C00010000", 5, "1.05", True)


def test_an_order_that_is_lost_or_doubled_is_found():
    counts = [len(list(verdict.broken_promises({("ANN", "C", "a")}, [ACCEPTED] * times))) for times in (0, 1, 2)]
    assert counts == [1, 0, 1]


def test_an_order_that_is_accepted_again_after_a_close_is_found():
    assert list(verdict.doubled([ACCEPTED, CLOSED, replace(ACCEPTED, id="b"), replace(ACCEPTED, member="BOB")])) == []
    assert list(verdict.doubled([CLOSED, ACCEPTED, CLOSED, ACCEPTED])) == [
        "('ANN', 'C', 'a') was accepted again, 1 closes later"
    ]


def test_a_command_that_overtakes_another_in_its_class_is_found():
    sent = {"ANN": [("order", "C", "a"), ("order", "D", "x"), ("order", "C", "b"), ("cancel", "C", "a")]}
    a, x, b = (inputs.NewOrder(class_, "ANN", id, "", True, 1, 100) for _, class_, id in sent["ANN"][:3])
    cancel = inputs.Cancel("C", "ANN", "a")

    def faults(*journal):
        return list(verdict.reordered(sent, [records.JournalRecord(1, 0, [each]) for each in journal]))

    assert faults(x, a, b, a, cancel, b) == []
    assert faults(b, a, cancel) == ["ANN's ('order', 'C', 'b') overtook its ('order', 'C', 'a')"]
    assert faults(a, cancel, b) == ["ANN's ('cancel', 'C', 'a') overtook its ('order', 'C', 'b')"]


def test_an_order_that_an_earlier_cancel_all_takes_is_found():
    old, own = (ev.CancelRejected(0, "C", 2, "ANN", 2, mark, "unknown_order", "") for mark in ("old", "own"))
    taken = ev.Cancelled(0, "C", 3, "ANN", 3, "a", 5, 0, "requested", "")
    assert list(verdict.swept_too_soon({"a": "own"}, [old, ACCEPTED, own, taken])) == []
    assert list(verdict.swept_too_soon({"a": "own"}, [ACCEPTED, replace(taken, reason="day_closed")])) == []
    assert list(verdict.swept_too_soon({"a": "own"}, [old, ACCEPTED, old, taken, own])) == [
        "ANN's a was taken by a cancel_all from before it, at C 3"
    ]


STOP = {"alerts": ("LegatoDiskFull",), "failing": ("engine-0-a/readyz",), "firing": ("LegatoDiskFull",)}


@pytest.mark.parametrize(
    ("seen", "faults"),
    [
        ({"traded": 10}, []),
        ({"traded": 10.1}, ["trading took 10.1 s while it was in force"]),
        ({}, ["nothing traded while it was in force"]),
        (STOP | {"alerts": ()}, ["nothing traded while it was in force"]),
        ({"is_brief": True}, []),
        ({"is_brief": True, "traded_again": 11}, ["trading took 11.0 s once it had healed"]),
        (STOP, []),
        (STOP | {"failing": ()}, ["a silent stop"]),
        (STOP | {"firing": ()}, ["a silent stop"]),
        (STOP | {"firing": ("LegatoFeedStale",)}, ["a silent stop"]),
        (STOP | {"traded_again": None}, ["nothing traded once it had healed"]),
        ({"traded": 1, "unwell": ("engine-0-a/readyz",)}, ["these did not recover: engine-0-a/readyz"]),
    ],
)
def test_late_trading_and_a_silent_stop_are_found(seen, faults):
    outcome = Outcome("kind", "victim", **{"traded_again": 1} | seen)
    assert [re.split("[,;]", fault)[0] for fault in outcome.faults()] == faults


def test_each_kind_has_its_count_and_its_median_and_slowest_times():
    seen = [Outcome("pause", "", traded=seconds, traded_again=seconds / 10) for seconds in (9, 1, 2)]
    _, *rows = table([*seen, Outcome("full", "", traded_again=3, **STOP)])
    assert [" ".join(row.split()) for row in rows] == ["pause 3 0 2.0 9.0 0.2 0.9", "full 1 1 - 3.0 3.0"]


def test_the_full_run_has_each_kind_eight_times_and_a_short_one_has_each_once():
    short, full = (Counter(havoc.plan(havoc.MIX, count, random.Random(1))) for count in (len(havoc.MIX), 300))
    assert short == dict.fromkeys(havoc.MIX, 1)
    assert full == havoc.MIX and min(full.values()) >= 8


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


def test_a_record_of_a_deposed_writer_is_found():
    old, new, other = (f"Nats-Msg-Id: {writer}-1" for writer in ("aa", "bb", "cc"))
    claims = [f"{writer}\r\nLegato-Duty: order-entry 00" for writer in (old, new)]
    headers = [claims[0], old, claims[1], new, other]
    assert list(verdict.unfenced(headers)) == []
    assert list(verdict.unfenced([*headers, old])) == [
        "journal record 6 was stored by a deposed instance of order-entry"
    ]
