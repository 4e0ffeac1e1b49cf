"""A running auction, whatever its mechanism."""

from typing import Final

from legato import events
from legato_engine.core.state.asking import Asking
from legato_engine.core.state.book import Side
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.ranked import Ranked, largest_then_oldest
from legato_engine.core.state.timers import Timer

COA: Final = "coa"
MARKETABLE: Final = "marketable"
RECOA: Final = "recoa"
AIM: Final = "aim"
SAM: Final = "sam"
SAL: Final = "sal"
HAL: Final = "hal"
GROUP: Final = "group"  # the group timer is an auction that nobody is told about


class Band:
    """The acceptable derived net market, as exact prices in the taker's terms, and the widened NBBO of the stock."""

    def __init__(self, near: int, far: int, stock_bid: int, stock_ask: int) -> None:
        self.near = near
        self.far = far
        self.stock_bid = stock_bid
        self.stock_ask = stock_ask


class Auction:
    def __init__(self, id_: str, kind: str, side: Side, price: int, began: int) -> None:
        self.id = id_
        self.kind = kind
        self.side = side
        self.price = price  # the start or stop price; MARKET if there is none
        self.began = began  # its turn among the class's arrivals
        self.legs: tuple[events.Leg, ...] = ()
        self.timer: Timer | None = None
        self.orders: dict[Order, None] = {}  # in the order they are filled
        self.by_limit: Ranked[Order] | None = None  # the same, once the best has been asked for
        self.responses: dict[Order, None] = {}
        self.filled = 0

        # Fixed at the start
        self.first_limit = 0
        self.band: Band | None = None
        self.far_side = ABSENT  # as Rulebook 8.4 reads it

        self.contra: Order | None = None
        self.auto_match = False
        self.stops: list[tuple[Order, int]] = []  # the resting orders that guarantee a SAL, and for how much

        # An opposite order that is ending a COA, and what it asks.
        self.ender: Order | None = None
        self.ender_price = 0
        self._asking: Asking | None = None

    def add(self, order: Order) -> None:
        self.orders[order] = None
        if self.by_limit is not None:
            self.by_limit.put(largest_then_oldest(order.price, order.time), order)

    def remove(self, order: Order) -> None:
        del self.orders[order]
        if self.by_limit is not None:
            self.by_limit.drop(largest_then_oldest(order.price, order.time))

    def first(self) -> Order:
        return next(iter(self.orders))

    def best_limit(self) -> int:
        if self.by_limit is None:
            self.by_limit = Ranked()
            for order in self.orders:
                self.by_limit.put(largest_then_oldest(order.price, order.time), order)
        return self.by_limit.first().price

    def asking(self) -> Asking | None:
        """For an auction that has stopped taking responses. None if nobody takes part unseen."""
        if self._asking is None and (self.responses or self.ender is not None):
            interest = [(response, -response.price) for response in self.responses]
            if self.ender is not None:
                interest.append((self.ender, self.ender_price))
            self._asking = Asking(interest)
        return self._asking

    def unseat(self) -> None:
        if self._asking is not None:
            self._asking.unseat()

    def other_side(self) -> list[Order]:
        """The responses, and the contra order if there is one."""
        return list(self.responses) + ([] if self.contra is None else [self.contra])
