"""Resting orders by price and time. The EBook and the complex order book are both made of these."""

from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import MARKET, NOTHING
from legato_internal.stored import inputs


class Level:
    """The orders at one price, linked oldest to newest so that any of them can leave at once."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.oldest: Order | None = None
        self.newest: Order | None = None
        self.size = 0
        self.hidden = 0
        self.customer_size = 0

    def orders(self) -> list[Order]:
        found = []
        order = self.oldest
        while order is not None:
            found.append(order)
            order = order.newer
        return found

    def resize(self, order: Order, open_: int, hidden: int) -> None:
        self._count(order, open_ - order.open, hidden - order.hidden)
        order.open = open_
        order.hidden = hidden

    def link(self, order: Order) -> None:
        newer: Order | None = None
        older = self.newest
        while older is not None and older.time > order.time:
            newer, older = older, older.older
        self._join(older, order)
        self._join(order, newer)
        order.level = self
        self._count(order, order.open, order.hidden)

    def unlink(self, order: Order) -> None:
        self._join(order.older, order.newer)
        order.older = order.newer = None
        order.level = None
        self._count(order, -order.open, -order.hidden)

    def _join(self, older: Order | None, newer: Order | None) -> None:
        if older is None:
            self.oldest = newer
        else:
            older.newer = newer
        if newer is None:
            self.newest = older
        else:
            newer.older = older

    def _count(self, order: Order, size: int, hidden: int) -> None:
        self.size += size
        self.hidden += hidden
        if order.customer:
            self.customer_size += size


class Side:
    def __init__(self, book: "Book", buy: bool) -> None:
        self.book = book
        self.buy = buy
        self.levels: list[Level] = []  # best last, where a list changes cheaply
        self.best = NOTHING
        self._top: Level | None = None
        self.away = NOTHING  # the best price at other exchanges
        self.published_price = NOTHING
        self.published_text: str | None = None
        self.published_size = 0
        self.wakes_at = NOTHING  # for a stock-option strategy: where it is in its stock's `Triggers`
        self.stopped_orders = 0  # of a series: how many SAL auctions run for this side
        self.latest_legs: tuple[inputs.Leg, ...] = ()  # of a strategy: orders that are sent alike share one copy
        self._spare: Level | None = None  # a quote that moves empties one level and needs another

    def opposite(self) -> "Side":
        return self.book.asks if self.buy else self.book.bids

    def signed(self, price: int) -> int:
        """What a simple order on this side pays, from its price as sent."""
        return price if self.buy or price == MARKET else -price

    def national_best(self) -> int:
        return max(self.best, self.away)

    def displayed(self) -> int:
        """The size shown at the best price."""
        return 0 if self._top is None else self._top.size - self._top.hidden

    def level_at(self, price: int) -> Level | None:
        index = self._index(price)
        return self.levels[index] if index < len(self.levels) and self.levels[index].price == price else None

    def best_free(self) -> Order | None:
        """The best-priced, oldest order that is neither held nor being auctioned."""
        for index in range(len(self.levels) - 1, -1, -1):
            order = self.levels[index].oldest
            while order is not None:
                if order.is_free():
                    return order
                order = order.newer
        return None

    def orders_down_to(self, price: int) -> list[Order]:
        """Those at that price or better, best first and then oldest first."""
        found: list[Order] = []
        for index in range(len(self.levels) - 1, self._index(price) - 1, -1):
            found += self.levels[index].orders()
        return found

    def add(self, order: Order) -> None:
        levels = self.levels
        index = self._index(order.price)
        if index == len(levels):
            self._top = self._new_level(order.price)
            levels.append(self._top)
            self.best = order.price
        elif levels[index].price != order.price:
            levels.insert(index, self._new_level(order.price))
        levels[index].link(order)

    def remove(self, order: Order, level: Level) -> None:
        level.unlink(order)
        if level.oldest is not None:
            return
        levels = self.levels
        if level.price == self.best:
            levels.pop()
            self._top = levels[len(levels) - 1] if levels else None
            self.best = NOTHING if self._top is None else self._top.price
        else:
            levels.pop(self._index(level.price))
        self._spare = level

    def _new_level(self, price: int) -> Level:
        level, self._spare = self._spare, None
        if level is None:
            return Level(price)
        level.price = price
        return level

    def _index(self, price: int) -> int:
        """Where the level at this price is, or belongs."""
        low, high = 0, len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.levels[middle].price < price:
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
        bid, ask = self.bids.best_free(), self.asks.best_free()
        if bid is None or ask is None or bid.price + ask.price < 0:
            return None
        return bid if bid.time > ask.time else ask

    def best_price_moved(self) -> bool:
        """On either side, since market data last went out."""
        return self.bids.best != self.bids.published_price or self.asks.best != self.asks.published_price
