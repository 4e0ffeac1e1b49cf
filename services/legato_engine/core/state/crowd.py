"""The free orders at one price, indexed so that a trade need not look at those that get nothing.

A level gets a crowd when an order first meets more than a few others there, and keeps it up until it is empty. While
an auction ends, the responses at that price sit in it too.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from legato_engine.core.state.breath import breathe
from legato_engine.core.state.members import Trader
from legato_engine.core.state.order import QUOTE, RESPONSE, Order
from legato_engine.core.state.pool import Pool, Seat
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.ranked import Ranked

if TYPE_CHECKING:
    from legato_engine.core.state.level import Level

FEW: Final = 32  # looking at each of so many orders costs less than keeping an index of them


class Own:
    """One member's orders in a crowd, without its responses."""

    def __init__(self) -> None:
        self.orders: Ranked[Order] = Ranked()
        self.open = 0


class Crowd:
    def __init__(self, lead: str) -> None:
        self.lead = lead
        self.levels: dict[Level, None] = {}  # several only where Rulebook 5.4 moves them to one price
        self.seats: dict[Order, Seat] = {}
        self.open = 0
        self.quotes = 0

        # Each seat is in one of the pools.
        self.began = ABSENT
        self.during = Pool()  # those that came after `began`
        self.leads = Pool()
        self.others = Pool()

        self.customers: Ranked[Seat] = Ranked()
        self.turners: Ranked[Order] = Ranked()  # and some that have been replaced, and so are turners no more
        self.non_customers: dict[str, int] = {}  # how many such orders each member has
        self.own: dict[Trader, Own] = {}

    def covers(self, levels: list[Level]) -> bool:
        return len(levels) == len(self.levels) and all(level.crowd is self for level in levels)

    def take_in(self, level: Level) -> None:
        if level.crowd is not None:
            level.crowd.let_go(level)
        level.crowd = self
        self.levels[level] = None
        for order in level.free_orders():
            self.update(order)

    def let_go(self, level: Level) -> None:
        level.crowd = None
        del self.levels[level]
        for order in level.free_orders():
            self.seat(order, 0, 0)

    def update(self, order: Order) -> None:
        self.seat(order, order.open - order.hidden, order.hidden)

    def seat(self, order: Order, size: int, hidden: int) -> None:
        """An order that displays nothing has no seat."""
        breathe()
        old = self.seats.get(order)
        if old is not None:
            if old.size == size and old.hidden == hidden:
                return
            self._remove(old)
        if size:
            self._add(Seat(order, size, hidden))

    def split_at(self, began: int) -> None:
        """Sets apart those that came after an auction began, or with ABSENT nobody. No response is seated yet."""
        if began == self.began:
            return
        earlier, self.during, self.began = self.during, Pool(), ABSENT
        for seat in earlier.seats.items.values():
            self.pool_of(seat).add(seat)
        for level in self.levels:
            order = level.newest
            while order is not None and order.time > began:
                self.pool_of(self.seats[order]).remove(self.seats[order])
                self.during.add(self.seats[order])
                order = order.older
        self.began = began

    def pool_of(self, seat: Seat) -> Pool:
        if seat.time > self.began:
            return self.during
        return self.leads if seat.order.trader.name == self.lead else self.others

    def other_members(self, member: str) -> int:
        """How many members besides this one have non-customer interest."""
        return len(self.non_customers) - int(member in self.non_customers)

    def _add(self, seat: Seat) -> None:
        order = seat.order
        self.seats[order] = seat
        self.pool_of(seat).add(seat)
        self._count(seat, 1)
        if order.customer:
            self.customers.put(seat.time, seat)
        if order.turner:
            self.turners.put(seat.time, order)
        if order.role != RESPONSE:
            own = self.own.get(order.trader)
            if own is None:
                own = self.own[order.trader] = Own()
            own.orders.put(seat.time, order)
            own.open += seat.size + seat.hidden

    def _remove(self, seat: Seat) -> None:
        order = seat.order
        del self.seats[order]
        self.pool_of(seat).remove(seat)
        self._count(seat, -1)
        self.customers.drop(seat.time)
        self.turners.drop(seat.time)
        if order.role != RESPONSE:
            own = self.own[order.trader]
            own.orders.drop(seat.time)
            own.open -= seat.size + seat.hidden
            if not own.open:
                del self.own[order.trader]

    def _count(self, seat: Seat, sign: int) -> None:
        order = seat.order
        self.open += sign * (seat.size + seat.hidden)
        self.quotes += sign if order.role == QUOTE else 0
        if not order.customer:
            count = self.non_customers.pop(order.trader.name, 0) + sign
            if count:
                self.non_customers[order.trader.name] = count


def crowd_of(levels: list[Level], lead: str) -> Crowd:
    """The fullest level keeps the crowd that it has, and the others join it. `lead` is the lead market maker."""
    crowd: Crowd | None = None
    most = 0
    for level in levels:
        if level.free > most:
            crowd, most = level.crowd, level.free
    if crowd is None or crowd.lead != lead:
        crowd = Crowd(lead)
    if not crowd.covers(levels):
        wanted = set(levels)
        for level in [each for each in crowd.levels if each not in wanted]:
            crowd.let_go(level)
        for level in levels:
            if level.crowd is not crowd:
                crowd.take_in(level)
    return crowd
