"""The orders that rest at one price."""

from bisect import bisect_left

from legato_engine.core.state.crowd import FEW, Crowd
from legato_engine.core.state.depth import Depth
from legato_engine.core.state.order import Order, oldest_first, time_of


class Level:
    """The free orders are linked oldest to newest, so that any of them can leave at once.

    One that is held or being auctioned is *parked*: it counts in the sizes, but nothing has to step over it.
    """

    def __init__(self, price: int) -> None:
        self.price = price
        self.oldest: Order | None = None
        self.newest: Order | None = None
        self.free = 0  # how many are linked
        self.size = 0
        self.hidden = 0
        self.customer_size = 0
        self.parked: dict[Order, None] | None = None
        self.crowd: Crowd | None = None
        self.depth: Depth | None = None  # its side's
        self.by_time: list[Order] | None = None  # the free orders, once one has had to be put far from the end

    def orders(self) -> list[Order]:
        return self.free_orders() if self.parked is None else oldest_first([*self.free_orders(), *self.parked])

    def free_orders(self) -> list[Order]:
        found = []
        order = self.oldest
        while order is not None:
            found.append(order)
            order = order.newer
        return found

    def resize(self, order: Order, open_: int, hidden: int) -> None:
        self.count(order, open_ - order.open, hidden - order.hidden)
        order.open = open_
        order.hidden = hidden
        if self.crowd is not None and order.is_free():
            self.crowd.update(order)

    def count(self, order: Order, size: int, hidden: int) -> None:
        self.size += size
        self.hidden += hidden
        if order.customer:
            self.customer_size += size
        if self.depth is not None:
            self.depth.add(self.price, size)

    def link(self, order: Order) -> None:
        newest = self.newest
        if newest is None:
            self.oldest = self.newest = order
        elif newest.time < order.time:
            newest.newer = self.newest = order
            order.older = newest
        else:
            newer = self._first_after(order.time, newest)
            self._join(newer.older, order)
            self._join(order, newer)
        self.free += 1
        if self.by_time is not None:
            self.by_time.insert(bisect_left(self.by_time, order.time, key=time_of), order)
        if self.crowd is not None:
            self.crowd.update(order)

    def unlink(self, order: Order) -> None:
        self._join(order.older, order.newer)
        order.older = order.newer = None
        self.free -= 1
        if self.by_time is not None:
            del self.by_time[bisect_left(self.by_time, order.time, key=time_of)]
        if self.crowd is not None:
            self.crowd.seat(order, 0, 0)

    def park(self, order: Order) -> None:
        self.unlink(order)
        if self.parked is None:
            self.parked = {}
        self.parked[order] = None

    def unpark(self, order: Order) -> None:
        assert self.parked is not None
        del self.parked[order]
        if not self.parked:
            self.parked = None
        self.link(order)

    def drop_indexes(self) -> None:
        """For a level that is empty, and may serve again at another price."""
        self.by_time = None
        if self.crowd is not None:
            self.crowd.let_go(self)

    def _first_after(self, time: int, newer: Order) -> Order:
        """For an order that comes with an earlier time, as from an auction or a refused ticket."""
        if self.free > FEW:
            if self.by_time is None:
                self.by_time = self.free_orders()
            return self.by_time[bisect_left(self.by_time, time, key=time_of)]
        while newer.older is not None and newer.older.time > time:
            newer = newer.older
        return newer

    def _join(self, older: Order | None, newer: Order | None) -> None:
        if older is None:
            self.oldest = newer
        else:
            older.newer = newer
        if newer is None:
            self.newest = older
        else:
            newer.older = older
