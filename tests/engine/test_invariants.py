"""The check of the engine's state can fail, and an order cannot make a move that its life does not have."""

import pytest

from legato_engine.core import invariants, snapshot
from legato_engine.core.state import order_life
from tests.engine.market import BUY_WRITE, C45, VERTICAL, mirror


def add(thing, field, amount=1):
    setattr(thing, field, getattr(thing, field) + amount)


DAMAGE = {
    "no work is left over": lambda oc, live: oc.note_change(oc.series[C45]),
    "levels are in order of price": lambda oc, live: oc.series[C45].bids.levels.reverse(),
    "at its own price": lambda oc, live: add(live["resting"], "price"),
    "a level's sizes": lambda oc, live: add(live["resting"], "open", -1),
    "the best price is published": lambda oc, live: add(oc.series[C45].bids, "published_size"),
    "on PAR only if found there": lambda oc, live: oc.manual.clear(),
    "open quantity has a place": lambda oc, live: add(live["pending"], "open"),
    "what is reserved": lambda oc, live: add(live["pending"], "reserved"),
    "more than its size": lambda oc, live: add(live["resting"], "filled"),
    "its member can reach it": lambda oc, live: live.pop("resting"),
    "a live order's id": lambda oc, live: oc.traders["CUST"].void_ids.add("resting"),
    "counts its live orders": lambda oc, live: add(oc.series[C45], "live_orders"),
    "no auction runs in a halt": lambda oc, live: setattr(oc, "halted", True),
    "knows of it": lambda oc, live: setattr(live["auctioned"].side.book, "auction", None),
    "each leg wakes its strategy": lambda oc, live: oc.series[C45].strategies.clear(),
    "held orders are listed": lambda oc, live: setattr(live["auctioned"].side.book, "held", {live["auctioned"]: None}),
    "each timer is its owner's": lambda oc, live: oc.floor.timers.cancel(live["auctioned"].auction.timer),
    "not past": lambda oc, live: add(oc.floor, "now", 10**9),
}


@pytest.fixture
def engine(quoted):
    """A copy, so that the damage does not reach the story."""
    quoted.broker("silent")
    quoted.order("CUST", "buy", 5, "3.90", id="resting")
    quoted.complex("CUST2", mirror(BUY_WRITE), 5, "-9.00")
    quoted.complex("CUST", BUY_WRITE, 5, "9.00", id="pending")
    quoted.complex("CUST", BUY_WRITE, 5, "market", id="routed")
    quoted.configure(coa=True)
    quoted.complex("CUST", VERTICAL, 5, "1.90", id="auctioned")
    return snapshot.load(snapshot.save(quoted.exchange.engine))


@pytest.mark.parametrize("what", DAMAGE)
def test_damage_is_found(engine, what):
    invariants.check(engine)
    DAMAGE[what](engine.classes["XYZ"], engine.classes["XYZ"].traders["CUST"].live)
    with pytest.raises(invariants.Broken, match=what):
        invariants.check(engine)


def test_a_move_that_is_not_in_the_table_stops_the_engine(engine):
    with pytest.raises(AssertionError, match="an order that is on PAR cannot book"):
        engine.classes["XYZ"].traders["CUST"].live["routed"].move(order_life.BOOK)
