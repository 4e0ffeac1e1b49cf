"""What an operation costs as the books grow."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice

from benchmarks import options_day, simple_flow, simple_orders, venue
from benchmarks.rows import Row, Run, cpu_seconds, in_turns
from benchmarks.venue import CENT, CLASS
from legato import events
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs

_OPERATIONS = 50_000
_CALLS = [venue.symbol(expiry, "C", strike) for expiry in range(50) for strike in range(50, 150)]


def rows(turns: int) -> Iterator[Row]:
    def row(name: str, peer_name: str, cost: Callable[[int], Run], large: int, small: int, target: float) -> Row:
        costs = in_turns(partial(cost, large), partial(cost, small), turns)
        return Row(name, "µs", *costs, peer_name, target, at_most=True)

    yield row("a quote in 20 strategies, 20,000 resting", "only those 20", _quote, 20_000, 20, 1.5)
    yield row("a stock tick, 5,000 strategies resting", "50 resting", _stock_tick, 5_000, 50, 3.0)
    yield row("a simple order, 10,000 resting", "1,000 resting", _simple_order, 10_000, 1_000, 1.5)
    yield row("the options day, 37,160 series", "3,716 series", _day, 37_160, 3_716, 1.5)
    yield row("a 1-lot order under UMA, 100,000 at its price", "1,000 there", _one_lot, 100_000, 1_000, 2.0)
    yield row("each of 14,000 strategies that one quote legs", "each of 1,400", _legging, 14_000, 1_400, 2.0)


def quoted_engine() -> Engine:
    engine = venue.new_engine("cboe", _CALLS)
    quotes = [inputs.NewQuote(CLASS, "MM0", symbol, 500 * CENT, 50, 510 * CENT, 50) for symbol in _CALLS]
    venue.prepare(engine, [*quotes, _stock_at(10_000)])
    return engine


def spreads(count: int) -> list[inputs.Input]:
    """Each in a strategy of its own and far from trading. The first 20 have the first series as a leg."""
    pairs = [*((_CALLS[0], other) for other in _CALLS[100:120]), *islice(combinations(_CALLS[1::7], 2), count - 20)]
    legs = [(inputs.Leg(one, "buy", 1), inputs.Leg(other, "sell", 2)) for one, other in pairs]
    return [_resting(number, each, -600) for number, each in enumerate(legs)]


def _quote(strategies: int) -> Run:
    quotes = [
        inputs.NewQuote(CLASS, "MM0", _CALLS[0], (500 + number % 5) * CENT, 50, (510 + number % 5) * CENT, 50)
        for number in range(_OPERATIONS)
    ]
    return _cost_of(spreads(strategies), list(quotes))


def _stock_tick(strategies: int) -> Run:
    legs = [(inputs.Leg(CLASS, "buy", 100), inputs.Leg(call, "sell", 1)) for call in _CALLS[:strategies]]
    orders = [_resting(number, each, 9_400 - number % 500) for number, each in enumerate(legs)]
    return _cost_of(orders, [_stock_at(10_000 + number % 5) for number in range(_OPERATIONS)])


def _simple_order(resting: int) -> Run:
    return Run(1e6 / simple_orders.through_the_core(simple_flow.flow(resting)).figure, None)


def _day(series: int) -> Run:
    return Run(1e6 / options_day.through_the_core(series).figure, None)


def _one_lot(resting: int) -> Run:
    def order(member: str, id_: str, buy: bool, qty: int) -> inputs.Input:
        return inputs.NewOrder(CLASS, member, id_, _CALLS[0], buy, qty, 500 * CENT)

    engine, taker = venue.new_engine("cboe", _CALLS[:1]), venue.CUSTOMERS[0]
    book = [order(venue.MAKERS[number % 4], f"order-{number}", False, 100) for number in range(resting)]
    venue.prepare(engine, [*book, order(taker, "first", True, 1)])  # which has the level indexed
    takers = [order(taker, f"order-{number}", True, 1) for number in range(_OPERATIONS)]
    seconds, _ = cpu_seconds(partial(venue.play, engine, venue.in_records(takers)))
    return Run(1e6 * seconds / len(takers), None)


def _legging(strategies: int) -> Run:
    puts = [venue.symbol(number // 500, "P", 1 + number % 500) for number in range(strategies)]
    engine = venue.new_engine("cboe", [_CALLS[0], *puts])
    quotes = [inputs.NewQuote(CLASS, "MM0", each, 100 * CENT, 10**6, 110 * CENT, 10**6) for each in [*puts, _CALLS[0]]]
    legs = [(inputs.Leg(_CALLS[0], "buy", 1), inputs.Leg(put, "buy", 1)) for put in puts]
    venue.prepare(engine, [*quotes[:-1], *(_resting(number, each, 220) for number, each in enumerate(legs))])
    seconds, _ = cpu_seconds(partial(venue.play, engine, [(0, quotes[-1:])]))
    if engine.classes[CLASS].strategies:
        raise RuntimeError("not all of the benchmark's orders legged")
    return Run(1e6 * seconds / strategies, None)


def _cost_of(orders: list[inputs.Input], operations: list[inputs.Input]) -> Run:
    engine = quoted_engine()
    if sum(isinstance(event, events.Rested) for event in venue.prepare(engine, orders)) != len(orders):
        raise RuntimeError("not all of the benchmark's orders rested")
    seq = engine.classes[CLASS].seq
    seconds, _ = cpu_seconds(partial(venue.play, engine, venue.in_records(operations)))
    return Run(1e6 * seconds / len(operations), engine.classes[CLASS].seq - seq)


def _resting(number: int, legs: tuple[inputs.Leg, ...], cents: int) -> inputs.Input:
    return inputs.NewComplexOrder(CLASS, "FIRM0", f"order-{number}", legs, 10, cents * CENT, coa=False)


def _stock_at(cents: int) -> inputs.VenueQuote:
    return inputs.VenueQuote(CLASS, "NYSE", CLASS, (cents - 1) * CENT, 500, (cents + 1) * CENT, 500)
