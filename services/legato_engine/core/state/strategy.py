"""A strategy and its complex order book.

Its legs are held in one standard form: stock first, then by symbol, turned so that the first is a buy. `bids` are
the orders for that form, and `asks` those for its mirror.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from legato import events
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.instruments import Instrument, Series, Stock
from legato_engine.core.state.order import Order
from legato_engine.core.state.triggers import Triggers, Watch

if TYPE_CHECKING:
    from legato_engine.core.state.auction import Auction
    from legato_engine.core.state.timers import Timer


class OptionLeg:
    def __init__(self, series: Series, buy: bool, ratio: int) -> None:
        self.series = series
        self.buy = buy
        self.ratio = ratio
        self.place = 0  # its strategy's, in `series.strategies`
        self._for_buyer = series.side(not buy)
        self._for_seller = series.side(buy)

    def taken_by(self, buy: bool) -> Side:
        """The side of this leg's book that a buyer of the strategy, or a seller, would trade with."""
        return self._for_buyer if buy else self._for_seller


class Strategy(Book):
    def __init__(self, name: str, stock: Stock | None, shares: int, options: list[OptionLeg]) -> None:
        super().__init__(name)
        self.stock = stock
        self.shares = shares
        self.options = options
        self.shown_legs = tuple(
            ([] if stock is None else [events.Leg(stock.name, "buy", shares)])
            + [events.Leg(leg.series.name, "buy" if leg.buy else "sell", leg.ratio) for leg in options]
        )

        self.auction: Auction | None = None
        self.had_auction = False  # one has ended during this input or timer
        self.held: dict[Order, None] | None = None  # None while there are none, to save room
        self.stirred = False  # these two say which of the agenda's lists it is on
        self.awake = False
        self.watches: Watch | None = None  # the first of a chain

        self.recoa_count = 0
        self.recoa_interval: Timer | None = None
        self.recoa_sleep: Timer | None = None
        self.own_settings: dict[str, int] = {}

    def can_trade(self) -> bool:
        """Rulebook 11: not while its stock's NBBO is one-sided or crossed."""
        return self.stock is None or self.stock.is_usable()

    def attach(self) -> None:
        for leg in self.options:
            leg.place = len(leg.series.strategies)
            leg.series.strategies.append(self)

    def detach(self) -> None:
        for leg in self.options:
            last = leg.series.strategies.pop()
            if last is not self:
                leg.series.strategies[leg.place] = last
                next(each for each in last.options if each.series is leg.series).place = leg.place
        self.drop_watches()

    def watch(self, side: Side, gauge: int, at: int) -> None:
        """It is to be woken once this gauge of a leg's side reads `at` or less."""
        watch = Watch(self, _triggers_of(side, gauge), at)
        watch.triggers.add(watch)
        watch.next, self.watches = self.watches, watch

    def drop_watches(self) -> None:
        while (watch := self.watches) is not None:
            watch.triggers.remove(watch)
            self.watches = watch.next


def _triggers_of(side: Side, gauge: int) -> Triggers:
    instrument = side.book
    assert isinstance(instrument, Instrument)
    for triggers in instrument.triggers:
        if triggers.side is side and triggers.gauge == gauge:
            return triggers
    return Triggers(instrument.triggers, side, gauge)
