"""In random trading, what the client and the export make of the reports is what the engine says is open."""

import json
from collections import defaultdict

import msgspec
import pytest

from legato import events as ev
from legato._text import words
from legato.client._blotter import Blotter
from legato.commands import Status
from legato_cli.export.tables import Tables
from legato_sim.exchange import Simulation
from legato_sim.player import play_lines
from tests.support.flows import Flow

STATUS = {"resting": "resting", "held": "resting", "par": "routed", "booth": "routed"}


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 8])  # in flow 4 every strategy has too many legs
def test_orders_agree_with_the_engine_after_every_command(seed):
    flow, simulation, tables = Flow(seed), Simulation(), Tables()
    blotters, orders = defaultdict(lambda: Blotter(None)), []
    for events in play_lines((json.dumps(command).encode() for command in flow.commands(200)), "flow", simulation):
        flow.observe(msgspec.json.decode(msgspec.json.encode(events)))
        for event in events:
            assert not words.describe(event).startswith("{")
            tables.add(event)
            if isinstance(event, ev.Accepted) and "/" not in event.id:
                orders += [(event.member, *blotters[event.class_, event.member].open([event.id], event.qty))]
            if isinstance(event, ev.Report):
                blotters[event.class_, event.member].apply(event)

        truth = {
            (answer.class_, member, order.id): order
            for member in {member for member, _ in orders}
            for answer in simulation.send(member, Status())
            if isinstance(answer, ev.OpenOrders)
            for order in answer.orders
        }
        followed = {
            (each.class_, member, each.id): each
            for member, order in orders
            for each in (order, *order.children)
            if each.leaves
        }
        exported = {(row.class_, row.member, row.id): row.leaves for row in tables.all()[1].rows if row.leaves}
        assert {key: order.leaves for key, order in followed.items()} == exported
        assert exported == {key: order.leaves for key, order in truth.items()}
        for key, order in followed.items():
            status = "working" if truth[key].reserved else STATUS.get(truth[key].state, "working")
            # No report tells a resting order that it is being auctioned again, or is the stop of a SAL auction.
            unannounced = order.status == "resting" and (truth[key].state == "auction" or truth[key].symbol)
            assert order.status == status or unannounced, (order.reports, truth[key])
    assert orders
