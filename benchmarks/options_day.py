"""A day in one class: 85% quotes, 5% stock quotes, and 10% complex and stock-option orders with their auctions.

The chain is made up, at the size of a real SPY chain. Of the 10%, about half are new orders and the rest are the
responses, cancels and broker-dealer's answers that they bring about.
"""

import random
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial

from benchmarks import simple_flow, simple_orders, venue
from benchmarks.rows import Row, Run, cpu_seconds, in_turns
from benchmarks.venue import CENT, CLASS
from legato import events, prices
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs, notices

SERIES = 3_716
OPERATIONS = 200_000
_STRIKES = range(50, 150)
_RESTING = 1_000
_RECORD_US = 5_000


class Day:
    """Makes the flow, with an engine of its own to see which auctions and tickets there are to answer."""

    def __init__(self, series: int = SERIES) -> None:
        self.rng = random.Random(series)
        self.terms = [(expiry, right, strike) for expiry in range(600) for strike in _STRIKES for right in "CP"][
            :series
        ]
        self.symbols = {terms: venue.symbol(*terms) for terms in self.terms}
        self.stock = 10_000  # cents
        self.opening: list[inputs.Input] = [self._stock_quote()]
        self.opening += [self._quote(terms, maker) for terms in self.terms for maker in venue.MAKERS[:2]]
        self.engine = self.open()
        self.follow_ups: list[inputs.Input] = []
        self.resting: list[tuple[str, str]] = []
        self.seen: Counter[str] = Counter()
        self.ids = 0

    def open(self) -> Engine:
        engine = venue.new_engine("cboe", self.symbols.values())
        venue.prepare(engine, self.opening)
        return engine

    def records(self, operations: int) -> list[venue.Record]:
        records: list[venue.Record] = []
        for number in range(1, operations // venue.RECORD + 1):
            records.append((number * _RECORD_US, [self._operation() for _ in range(venue.RECORD)]))
            for event in self.engine.apply(*records[-1]):
                self._see(event)
        return records

    def _operation(self) -> inputs.Input:
        dice = self.rng.random()
        if dice < 0.85:
            return self._quote(self.rng.choice(self.terms), self.rng.choice(venue.MAKERS[:2]))
        if dice < 0.90:
            self.stock = min(10_005, max(9_995, self.stock + self.rng.choice((-1, 0, 1))))
            return self._stock_quote()
        return self.follow_ups.pop(0) if self.follow_ups else self._complex_order()

    def _worth(self, terms: tuple[int, str, int]) -> int:
        """In cents. It follows the stock by half a cent for each cent."""
        expiry, right, strike = terms
        move = (self.stock - 10_000) // 2
        intrinsic = (100 - strike) * 100 if right == "C" else (strike - 100) * 100
        return max(intrinsic, 0) + 150 + 10 * expiry - abs(intrinsic) // 50 + (move if right == "C" else -move)

    def _quote(self, terms: tuple[int, str, int], maker: str) -> inputs.NewQuote:
        worth, number = self._worth(terms), self.rng.randint
        bid, ask = (worth - number(4, 7)) * CENT, (worth + number(4, 7)) * CENT
        return inputs.NewQuote(CLASS, maker, self.symbols[terms], bid, number(10, 99), ask, number(10, 99))

    def _stock_quote(self) -> inputs.VenueQuote:
        return inputs.VenueQuote(CLASS, "NYSE", CLASS, (self.stock - 1) * CENT, 500, (self.stock + 1) * CENT, 500)

    def _complex_order(self) -> inputs.NewComplexOrder:
        """A buy-write or a call vertical, either way round, priced from well away from the market to marketable."""
        expiry, _, strike = self.rng.choice(self.terms)
        low, high = (expiry, "C", max(strike - 1, _STRIKES[0])), (expiry, "C", max(strike, _STRIKES[1]))
        bought, sold, sign = ("buy", "sell", 1) if self.rng.random() < 0.5 else ("sell", "buy", -1)
        if self.rng.random() < 0.4:
            first, worth = inputs.Leg(CLASS, bought, 100), self.stock
        else:
            first, worth = inputs.Leg(self.symbols[low], bought, 1), self._worth(low)
        legs = (first, inputs.Leg(self.symbols[high], sold, 1))
        price = (sign * (worth - self._worth(high)) + self.rng.randint(-20, 10)) * CENT
        if price * sign < 0:
            price = 0  # the wrong sign would only be rejected, which is less work
        member = self.rng.choice(venue.CUSTOMERS)
        return inputs.NewComplexOrder(CLASS, member, self._id(), legs, self.rng.randint(1, 20), price)

    def _see(self, event: object) -> None:
        self.seen[type(event).__name__] += 1
        if isinstance(event, events.AuctionStarted) and event.price and self.rng.random() < 0.4:
            price, maker = -prices.parse(event.price), self.rng.choice(venue.MAKERS)
            self.follow_ups.append(inputs.NewResponse(CLASS, maker, self._id(), event.auction, event.qty, price))
        elif isinstance(event, notices.TicketOpened):
            self.follow_ups.append(inputs.TicketAnswer(CLASS, event.ticket, True))
        elif isinstance(event, events.Rested):
            self.resting.append((event.member, event.id))
            if len(self.resting) > _RESTING:
                self.follow_ups.append(inputs.Cancel(CLASS, *self.resting.pop(0)))

    def _id(self) -> str:
        self.ids += 1
        return str(self.ids)


@cache
def _day(series: int) -> tuple[Day, list[venue.Record]]:
    day = Day(series)
    records = day.records(OPERATIONS)
    if not all(day.seen[kind] for kind in ("AuctionEnded", "Trade", "StockFilled")):
        raise RuntimeError(f"the day did not reach auctions, trades and tickets: {day.seen}")
    return day, records


def through_the_core(series: int) -> Run:
    """It is compared with other work, so there is no volume to agree on."""
    day, records = _day(series)
    seconds, _ = cpu_seconds(partial(venue.play, day.open(), records))
    return Run(OPERATIONS / seconds, None)


def rows(turns: int) -> Iterator[Row]:
    def simple() -> Run:
        return Run(simple_orders.through_the_core(simple_flow.flow(1_000)).figure, None)

    rates = in_turns(partial(through_the_core, SERIES), simple, turns)
    yield Row(f"an options day, {SERIES:,} series", "ops/s", *rates, "simple orders", 0.33)
