"""The services' cores under seeded faults. For a longer run: LEGATO_FAULT_SEEDS=0-500 pytest tests/faults"""

import functools
import itertools
import os
from collections import Counter, defaultdict

import pytest

from legato import events
from legato.audit import audit
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs, notices
from tests.chaos import verdict
from tests.faults import careful
from tests.faults.storm import DESK, Storm

COMMANDS = 600
USUAL_SEEDS = range(12)


def seeds():
    first, _, last = os.environ.get("LEGATO_FAULT_SEEDS", "").partition("-")
    return range(int(first), int(last or first) + 1) if first else USUAL_SEEDS


@functools.lru_cache(len(USUAL_SEEDS))
def storm_of(seed):
    return Storm(seed, COMMANDS)


@pytest.fixture(scope="module", params=seeds(), ids="seed{}".format)
def storm(request):
    return storm_of(request.param)


def deposed_writers_harm(storm):
    """To the careful member and feed, by kind."""
    told = [event for event in storm.outputs(events.ClassEvent) if event.class_ == careful.CLASS]
    written = (input_ for _, batch in storm.world.journal for input_ in batch)
    sizes = [each.bid_size for each in written if isinstance(each, inputs.VenueQuote) and each.venue == careful.VENUE]
    harm = {
        "an order doubled across a close": list(verdict.doubled(told)),
        "an old cancel_all took a later order": list(verdict.swept_too_soon(storm.marks, told)),
        "an old quote replaced a later one": [pair for pair in itertools.pairwise(sizes) if pair[0] > pair[1]],
    }
    return {kind: cases for kind, cases in harm.items() if cases}


def test_the_auditor_finds_nothing(storm):
    assert audit(storm.outputs(events.Event)) == []


def test_the_journal_replays_to_the_stored_events(storm):
    engine = Engine()
    assert [engine.apply(*record) for record in storm.world.journal] == [each.outputs for each in storm.world.stream]


def test_every_order_with_a_receipt_has_its_report(storm):
    orders = ("order", "complex_order", "response", "cross")
    promised = {(member, command["id"]) for member, command in storm.received if command["type"] in orders}
    reported = {(each.member, each.id) for each in storm.outputs(events.Accepted, events.Rejected, events.Duplicate)}
    assert promised - reported == set()


def test_no_id_makes_two_orders_in_a_day(storm):
    accepted = set()
    for event in storm.outputs(events.Accepted, events.DayClosed):
        if isinstance(event, events.DayClosed):
            accepted.clear()
        else:
            assert (event.member, event.id) not in accepted
            accepted.add((event.member, event.id))


def test_a_deposed_writer_doubles_and_undoes_nothing(storm):
    assert deposed_writers_harm(storm) == {}


def test_without_the_fence_the_storms_find_each_kind_of_harm():
    found = set()
    for seed in USUAL_SEEDS:
        if len(found) < 3:
            found |= deposed_writers_harm(Storm(seed, COMMANDS, is_fenced=False)).keys()
    assert len(found) == 3, found


def test_no_ticket_is_executed_twice(storm):
    outcomes = Counter(event.ticket for event in storm.outputs(events.StockFilled, events.StockRefused))
    assert [ticket for ticket, times in [*outcomes.items(), *storm.desk.executions.items()] if times > 1] == []


def test_the_options_print_exactly_when_the_desk_traded_the_stock(storm):
    overruled = {each.ticket for each in storm.outputs(notices.TicketClosed) if each.by_operator}
    at_desk = {each.ticket for each in storm.outputs(notices.TicketOpened) if each.broker == DESK} - overruled
    filled = {event.ticket for event in storm.outputs(events.StockFilled)}
    assert filled & at_desk == {ticket for ticket in at_desk if storm.desk.executions[ticket]}


def test_however_often_the_executor_restarts_a_ticket_has_one_answer(storm):
    answers = defaultdict(set)
    for _, batch in storm.world.journal:
        for input_ in batch:
            if isinstance(input_, inputs.TicketAnswer) and not input_.by_operator:
                answers[input_.ticket].add(input_)
    assert {ticket: given for ticket, given in answers.items() if len(given) > 1} == {}


def test_once_it_is_calm_only_a_silent_broker_dealers_tickets_stay_open(storm):
    closed = {each.ticket for each in storm.outputs(notices.TicketClosed)}
    left = [each for each in storm.outputs(notices.TicketOpened) if each.ticket not in closed]
    assert [each for each in left if (each.broker, each.mode) != ("builtin", "silent")] == []
    assert storm.executor.core.open_tickets() == len(left)
    assert len(storm.outputs(notices.RouteOpened)) == len(storm.outputs(notices.RouteClosed))
    assert [engine.core.busy() for engine in storm.engines] == [False, False]


def test_a_seed_gives_the_same_run_again():
    first, again = storm_of(0).world, Storm(0, COMMANDS).world
    assert (again.journal, again.stream, again.faults) == (first.journal, first.stream, first.faults)


def test_the_usual_seeds_meet_every_fault_and_every_way_to_trade():
    storms = [storm_of(seed) for seed in USUAL_SEEDS]
    writers = ("OrderEntry", "FeedDesk", "StockExecutor")
    services = (*writers, "Matcher", "MarketData", "Timekeeper")
    assert {fault for storm in storms for fault in storm.world.faults} == {
        *(f"{service} crashed" for service in services),
        *(f"{writer} {fate}" for writer in writers for fate in ("deposed", "fenced")),
        *("write lost", "write late", "write repeated", "acknowledgement lost", "clock went back", "process stalled"),
        *("snapshot taken", "snapshot torn", "fell back to an older snapshot"),
        *("desk silent", "desk refused", "desk said it twice", "ticket sent again"),
    }
    seen = [output for storm in storms for output in storm.outputs(object)]
    assert {type(each) for each in seen} >= {events.Duplicate, events.StockOverdue, events.StockRefused}
    assert {each.kind for each in seen if isinstance(each, events.AuctionStarted)} >= {"coa", "aim"}
    assert any(isinstance(each, events.Fill) and each.away for each in seen)
