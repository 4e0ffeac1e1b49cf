"""Resting orders by price and time. The EBook and the complex order book are both made of these."""

from __future__ import annotations

from typing import TYPE_CHECKING

from legato_engine.core.state.depth import Depth
from legato_engine.core.state.level import Level
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, MARKET, NOTHING
from legato_internal.stored import inputs

if TYPE_CHECKING:
    from legato_engine.core.state.auction import Auction


class Side:
    def __init__(self, book: Book, buy: bool) -> None:
        self.book = book
        self.buy = buy
        self.levels: list[Level] = []  # best last, where a list changes cheaply
        self.best = NOTHING
        self._top: Level | None = None
        self.away = NOTHING  # the best price at other exchanges
        self.published_price = NOTHING
        self.published_text: str | None = None
        self.published_size = 0
        self.sals: list[Auction] | None = None  # of a series: those that run for this side, oldest and so dearest first
        self.depth: Depth | None = None  # of a series, from when `size_down_to` is first asked until it is empty
        self._free_levels: list[Level] | None = None  # kept apart once an order has been parked
        self.latest_legs: tuple[inputs.Leg, ...] = ()  # of a strategy: orders that are sent alike share one copy
        self._spare: Level | None = None  # a quote that moves empties one level and needs another

    def opposite(self) -> Side:
        return self.book.asks if self.buy else self.book.bids

    def signed(self, price: int) -> int:
        """What a simple order on this side pays, from its price as sent."""
        return price if self.buy or price == MARKET else -price

    def national_best(self) -> int:
        return max(self.best, self.away)

    def displayed(self) -> int:
        """The size shown at the best price."""
        return 0 if self._top is None else self._top.size - self._top.hidden

    def cost_of(self, qty: int) -> int:
        """What a taker would pay for so many in all, or ABSENT."""
        if qty == 1:
            return -self.best
        cost, index = 0, len(self.levels)
        while qty and index:
            index -= 1
            taken = min(qty, self.levels[index].size)
            cost -= taken * self.levels[index].price
            qty -= taken
        return ABSENT if qty else cost

    def size_down_to(self, price: int) -> int:
        """Of a series: how much rests at that price or better."""
        if self.depth is None:
            self.depth = Depth()
            for level in self.levels:
                level.depth = self.depth
                self.depth.add(level.price, level.size)
        return self.depth.down_to(price)

    def level_at(self, price: int) -> Level | None:
        index = index_of(self.levels, price)
        return self.levels[index] if index < len(self.levels) and self.levels[index].price == price else None

    def free_levels(self) -> list[Level]:
        """Those with an order that is neither held nor being auctioned, best last."""
        return self.levels if self._free_levels is None else self._free_levels

    def best_free(self) -> Order | None:
        """The best-priced, oldest order that is neither held nor being auctioned."""
        levels = self.free_levels()
        return levels[len(levels) - 1].oldest if levels else None

    def free_down_to(self, price: int) -> list[Order]:
        """As `orders_down_to`, but only the free ones."""
        levels = self.free_levels()
        return [order for level in reversed(levels[index_of(levels, price) :]) for order in level.free_orders()]

    def levels_down_to(self, price: int) -> list[Level]:
        """Those at that price or better, best first."""
        return self.levels[index_of(self.levels, price) :][::-1]

    def orders_down_to(self, price: int) -> list[Order]:
        """Those at that price or better, best first and then oldest first."""
        return [order for level in self.levels_down_to(price) for order in level.orders()]

    def add(self, order: Order) -> None:
        levels = self.levels
        index = index_of(levels, order.price)
        if index == len(levels):
            self._top = self._new_level(order.price)
            levels.append(self._top)
            self.best = order.price
        elif levels[index].price != order.price:
            levels.insert(index, self._new_level(order.price))
        level = order.level = levels[index]
        level.link(order)
        level.count(order, order.open, order.hidden)
        if self._free_levels is not None and level.free == 1:
            self._list_as_free(level)

    def remove(self, order: Order, level: Level) -> None:
        if level.parked is not None and order in level.parked:
            self.unpark(order, level)
        level.unlink(order)
        level.count(order, -order.open, -order.hidden)
        order.level = None
        if level.free:
            return
        if self._free_levels is not None:
            self._unlist_as_free(level)
        if level.parked is not None:
            return
        level.drop_indexes()
        levels = self.levels
        if level.price == self.best:
            levels.pop()
            self._top = levels[len(levels) - 1] if levels else None
            if self._top is None:
                self.best, self.depth = NOTHING, None
            else:
                self.best = self._top.price
        else:
            levels.pop(index_of(levels, level.price))
        self._spare = level

    def park(self, order: Order, level: Level) -> None:
        """For a resting order that is free no more."""
        if self._free_levels is None:
            self._free_levels = list(self.levels)
        level.park(order)
        if not level.free:
            self._unlist_as_free(level)

    def unpark(self, order: Order, level: Level) -> None:
        level.unpark(order)
        if level.free == 1:
            self._list_as_free(level)

    def _list_as_free(self, level: Level) -> None:
        levels = self.free_levels()
        levels.insert(index_of(levels, level.price), level)

    def _unlist_as_free(self, level: Level) -> None:
        levels = self.free_levels()
        levels.pop(index_of(levels, level.price))

    def _new_level(self, price: int) -> Level:
        level, self._spare = self._spare, None
        if level is None:
            level = Level(price)
        level.price, level.depth = price, self.depth
        return level


def index_of(levels: list[Level], price: int) -> int:
    """Where the level at this price is, or belongs."""
    low, high = 0, len(levels)
    while low < high:
        middle = (low + high) >> 1
        if levels[middle].price < price:
            low = middle + 1
        else:
            high = middle
    return low


class Book:
    """Anything with two sides: a series, a strategy or a stock."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.bids = Side(self, True)
        self.asks = Side(self, False)
        self.changed = False  # since market data last went out
        self.unexamined = False  # changed since the order of work last looked
        self.live_orders = 0

    def side(self, buy: bool) -> Side:
        return self.bids if buy else self.asks

    def is_crossed(self) -> bool:
        return self.bids.best >= -self.asks.best

    def later_of_crossed(self) -> Order | None:
        """If the best free bid and offer cross, the later of the two, which trades as the incoming order."""
        if not self.is_crossed():
            return None
        bid, ask = self.bids.best_free(), self.asks.best_free()
        if bid is None or ask is None or bid.price + ask.price < 0:
            return None
        return bid if bid.time > ask.time else ask

    def best_price_moved(self) -> bool:
        """On either side, since market data last went out."""
        return self.bids.best != self.bids.published_price or self.asks.best != self.asks.published_price
