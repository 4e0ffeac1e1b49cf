"""What an engine does in place of an input or a timer that is set aside."""

import json
import random

import msgspec
import pytest

from legato import events as ev
from legato.audit import Auditor
from legato_engine import raised
from legato_engine.core import invariants, snapshot
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs
from legato_runtime.bus.records import JournalRecord
from legato_sim.exchange import Simulation
from legato_sim.player import play_lines
from tests.support.flows.flow import Flow

CALL = "XYZ270115C00010000"
LEGS = (inputs.Leg("XYZ", "buy", 100), inputs.Leg(CALL, "sell", 1))


@pytest.fixture
def engine():
    engine = Engine()
    working = [
        inputs.NewOrder("XYZ", "A", "live", CALL, True, 1, 5000),
        inputs.NewQuote("XYZ", "A", CALL, 4000, 1, 0, 0),
    ]
    engine.apply(0, [inputs.ListSeries("XYZ", ((CALL, 100),)), inputs.Admit("A", "market_maker"), *working])
    return engine


@pytest.mark.parametrize(
    ("sent", "told"),
    [
        (inputs.NewOrder("XYZ", "A", "new", CALL, True, 1, 5000), [(ev.Rejected, "new")]),
        (inputs.NewOrder("XYZ", "A", "live", CALL, True, 1, 5000), [(ev.Duplicate, "live")]),
        (inputs.NewComplexOrder("XYZ", "A", "new", LEGS, 1, 90_000), [(ev.Rejected, "new")]),
        (inputs.NewResponse("XYZ", "A", "new", "XYZ-1", 1, 90_000), [(ev.Rejected, "new")]),
        (
            inputs.NewCross("XYZ", "A", "new", "aim", LEGS, 1, 90_000, inputs.Contra("other", -90_000)),
            [(ev.Rejected, "new"), (ev.Rejected, "other")],
        ),
        (inputs.NewQuote("XYZ", "A", CALL, 0, 0, 0, 0), [(ev.Rejected, f"quote:{CALL}")]),
        (inputs.Cancel("XYZ", "A", "live"), [(ev.CancelRejected, "live")]),
        (inputs.Replace("XYZ", "A", "live", "new", 6000), [(ev.CancelRejected, "live")]),
        (inputs.Manual("XYZ", "A", "live", "cancel", False), [(ev.CancelRejected, "live")]),
        (inputs.CancelAll(None, "A"), [(ev.CancelRejected, "live"), (ev.CancelRejected, f"quote:{CALL}")]),
        (inputs.Status("XYZ", "A"), [(ev.Rejected, None)]),
        (inputs.Manual("XYZ", "A", "live", "cancel", True), []),
        (inputs.Halt("XYZ", True), []),
        (inputs.CloseDay("2027-01-15"), []),
        (inputs.TicketAnswer("XYZ", "XYZ-T1", True), []),
    ],
)
def test_the_sender_and_the_operator_are_told_and_orders_work_on(engine, sent, told):
    to_operator, *reports = engine.apply(1, [inputs.Skipped("0/2/input/1", sent)])
    assert (type(to_operator), to_operator.member, to_operator.id) == (ev.Rejected, None, "0/2/input/1")
    assert [(type(report), report.id) for report in reports] == told
    assert {getattr(each, "reason", "set_aside") for each in (to_operator, *reports)} == {"set_aside"}
    assert list(engine.classes["XYZ"].traders["A"].live) == ["live"]
    invariants.check(engine)


def test_a_set_aside_shows_even_in_a_message_that_is_a_repeat(engine):
    heading = inputs.Tick(inputs.Numbered("A", "session", 1, 1))
    engine.apply(1, [heading, inputs.Halt("XYZ", False)])
    [event] = engine.apply(2, [heading, inputs.Skipped("0/3/input/2", inputs.Halt("XYZ", False))])
    assert event.id == "0/3/input/2"


def test_a_timer_that_raises_is_named(engine):
    market = inputs.VenueQuote("XYZ", "NYSE", "XYZ", 100_500, 100, 101_500, 100)
    quote = inputs.NewQuote("XYZ", "A", CALL, 10_000, 10, 12_000, 10)
    engine.apply(1, [market, quote, inputs.NewComplexOrder("XYZ", "A", "bw", LEGS, 1, 91_400, coa=True)])
    engine.floor.timers.first().owner = "nothing that a rule takes"
    record = JournalRecord(3, 10**9, [inputs.Tick()])
    with pytest.raises(AssertionError):
        engine.apply(record.time_us, record.inputs)
    assert raised.named(record, engine.working_on) == ("timer 1 (of the kind auction, in class XYZ)", "--timer 1")
    again = JournalRecord(3, 10**9, [inputs.SkippedTimers({1: "0/3/timer/1"}), inputs.Tick()])
    assert raised.named(again, engine.working_on)[1] is None


@pytest.mark.parametrize("seed", range(6))
def test_the_books_stay_sound_whatever_is_set_aside(seed):
    """Every seventh input of a member, and half of the timers."""
    journal, flow = [], Flow(seed)
    simulation = Simulation(on_record=lambda time_us, batch, _: journal.append((time_us, batch)))
    for caused in play_lines((json.dumps(each).encode() for each in flow.commands(400)), "flow", simulation):
        flow.observe(msgspec.json.decode(msgspec.json.encode(caused)))

    engine, outputs = Engine(), []
    timers = inputs.SkippedTimers(dict.fromkeys(random.Random(seed).sample(range(1, 2000), 1000), "timer"))
    for seq, (time_us, batch) in enumerate(journal):
        skips = seq % 7 == 0 and isinstance(batch[0], inputs.MemberInput)
        taken = [inputs.Skipped("input", batch[0]), *batch[1:]] if skips else batch
        # The broker-dealers' answers were to other tickets than there are now.
        taken = [each for each in taken if not isinstance(each, inputs.TicketAnswer | inputs.RouteAnswer)]
        outputs += engine.apply(time_us, [timers, *taken])
        invariants.check(engine)
    snapshot.load(snapshot.save(engine))
    assert {"input", "timer"} & {each.id for each in outputs if isinstance(each, ev.Rejected)}
    auditor = Auditor()
    for event in outputs:
        if isinstance(event, ev.Event):
            auditor.observe(event)
    assert auditor.finish(running=True) == []


def test_a_replay_refuses_a_set_aside():
    [event] = Simulation().send(None, {"type": "set_aside", "partition": 0, "record": 1, "input": 1})
    assert event.reason == "too_late"
