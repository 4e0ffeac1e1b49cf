"""The indexes of a deep book change no outcome, and the check of the engine's state finds damage to them."""

import random

import pytest

from legato_engine.core import invariants
from tests.comparison.lockstep import Lockstep, run_flow
from tests.engine.growth.shapes import ALLOCATIONS, open_market
from tests.engine.growth.venue import CALL, PAIR, Venue, cents, legs, put


@pytest.mark.parametrize("seed", range(6))
def test_the_model_agrees_when_every_level_is_indexed(seed, few):
    few(0)
    assert run_flow(seed, 400).total() > 400


def crowded_flow(chance, settings):
    """Many orders of every kind at one price in a series and one in a strategy, and orders of any size against them."""
    members = {f"M{n}": "market_maker" for n in range(12)} | {"C": "customer", "F": "broker_dealer"}
    yield {"type": "list_series", "class": "XYZ", "series": [CALL, put(0)]}
    yield {"type": "configure", "class": "XYZ", "settings": {"profile": "cboe", **settings}}
    yield from ({"type": "admit", "member": member, "capacity": capacity} for member, capacity in members.items())
    sides = {"bid": "1.00", "bid_size": 900, "ask": "1.30", "ask_size": 900}
    yield from ({"from": "M1", "type": "quote", "symbol": symbol, **sides} for symbol in (CALL, put(0)))
    for number in range(220):
        takes = number > 110 and chance.random() < 0.5
        qty = chance.choice([1, 1, 2, 3, 7, 20, 45] if takes else [1, 2, 10, 10, 10, 30, 200])
        order = {"from": chance.choice(list(members)), "id": f"o{number}", "qty": qty}
        if takes and chance.random() < 0.2:
            order["self_trade"] = chance.choice(["cancel_newest", "cancel_oldest"])
        if number % 2:
            order |= {"display": 2} if qty > 2 and not takes and chance.random() < 0.2 else {}
            yield order | {"type": "order", "symbol": CALL, "side": "buy" if takes else "sell", "price": "1.20"}
        else:
            sign, coa = 1 if takes else -1, takes and chance.random() < 0.5
            yield order | {
                "type": "complex_order",
                "legs": legs(*PAIR, sign=sign),
                "price": cents(sign * 220),
                "coa": coa,
            }


@pytest.mark.parametrize("name", ALLOCATIONS)
def test_the_model_agrees_on_the_shares_of_a_deep_level(name):
    lockstep = Lockstep()
    for number, command in enumerate(crowded_flow(random.Random(name), ALLOCATIONS[name])):
        lockstep.send({"at": number / 50, **command})
    lockstep.finish()
    oc = lockstep.simulation.engine.classes["XYZ"]
    [strategy] = oc.strategies.values()
    assert oc.series[CALL].asks.levels[-1].crowd is not None
    assert strategy.asks.levels[-1].crowd is not None


def drifting_flow(shift, bid, offer, step, settings):
    """Two calls and a put, 3.00 to 3.60 at first. The call is quoted for one, so nothing legs, and moves by cents."""
    yield {"type": "list_series", "class": "XYZ", "series": [CALL, put(0)]}
    yield {"type": "configure", "class": "XYZ", "settings": {"profile": "cboe", "width_check": [], **settings}}
    yield {"type": "admit", "member": "MM", "capacity": "market_maker"}
    quote = {"from": "MM", "type": "quote", "bid": "1.00", "bid_size": 1, "ask": "1.20", "ask_size": 1}
    yield from (quote | {"symbol": symbol} for symbol in (CALL, put(0)))
    for sign, price in ((1, bid), (-1, offer)):
        if price is not None:
            order = {"from": "MM", "type": "complex_order", "id": f"o{sign}", "qty": 1, "coa": False}
            yield order | {"legs": legs((CALL, 2), (put(0), 1), sign=sign), "price": cents(sign * (price + shift))}
    for moves in range(1, 25):
        yield quote | {"symbol": CALL, "bid": cents(100 + step[0] * moves), "ask": cents(120 + step[1] * moves)}


DRIFTS = {
    "crossed above the legs": ("matched", 410, 400, (1, 1), {}),
    "crossed below the legs": ("matched", 260, 250, (-1, -1), {}),
    "crossed until a leg is wide": ("held", 900, 890, (-1, 0), {"width_check": ["limit"]}),
    "marketable until it is near": ("auction_started", 399, None, (1, 1), {}),
}


@pytest.mark.parametrize("shift", range(5))
@pytest.mark.parametrize("name", DRIFTS)
def test_a_strategy_that_cannot_trade_wakes_at_the_very_cent(name, shift):
    caused, *story = DRIFTS[name]
    lockstep = Lockstep()
    flow = drifting_flow(shift, *story)
    events = [lockstep.send({"at": number / 50, **command}) for number, command in enumerate(flow)]
    first = next(number for number, each in enumerate(events) if caused in [event["type"] for event in each])
    assert first > 20


def add(thing, field):
    setattr(thing, field, getattr(thing, field) + 1)


DAMAGE = {
    "the free orders are linked": lambda side, strategy: add(side.levels[-1], "free"),
    "a crowd seats": lambda side, strategy: side.levels[-1].crowd.seats.popitem(),
    "a crowd's counts": lambda side, strategy: add(side.levels[-1].crowd, "open"),
    "a pool ranks": lambda side, strategy: add(side.levels[-1].crowd.others.rankings[0], "total"),
    "depth sums the levels": lambda side, strategy: side.depth.add(side.best, 1),
    "on a gauge are in order": lambda side, strategy: add(strategy.watches.triggers, "highest"),
    "each watch is its strategy's": lambda side, strategy: setattr(strategy, "watches", None),
    "resting orders is watched": lambda side, strategy: strategy.drop_watches(),
}


@pytest.mark.parametrize("what", DAMAGE)
def test_damage_to_an_index_is_found(what):
    v = Venue(40)
    open_market(v)
    for i in v.n:
        v.order("F", "sell", 10, 110)
        v.order("F", "sell", 1, 111 + i)
    v.order("C", "buy", 1, 110)
    v.order("C", "buy", 999_999, 200, tif="fok")
    v.buy("C", PAIR, 1, 150)
    engine = v.exchange.engine
    invariants.check(engine)
    DAMAGE[what](engine.classes["XYZ"].series[CALL].asks, *engine.classes["XYZ"].strategies.values())
    with pytest.raises(invariants.Broken, match=what):
        invariants.check(engine)
