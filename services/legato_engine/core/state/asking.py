"""What an ending auction's responses ask, by price. The order that is ending it counts as one of them."""

from bisect import bisect_left

from legato_engine.core.state.crowd import Crowd
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, NOTHING


class Asking:
    def __init__(self, interest: list[tuple[Order, int]]) -> None:
        self._orders: dict[int, list[Order]] = {}  # with some that have nothing left
        for order, asked in interest:
            self._orders.setdefault(asked, []).append(order)
        self._bids = sorted([-asked for asked in self._orders])  # negated, so that the best is last

        # Those at one price may be seated in a crowd.
        self.crowd: Crowd | None = None
        self.seated: list[Order] = []
        self.seated_at = ABSENT
        self.seated_below = NOTHING

    def best_from(self, least: int) -> int:
        """The lowest price from `least` up at which anything is left, or ABSENT."""
        for index in range(bisect_left(self._bids, 1 - least) - 1, -1, -1):
            asked = -self._bids[index]
            orders = self._orders[asked]
            while orders and not orders[-1].open:
                orders.pop()
            if orders:
                return asked
            del self._orders[asked]
            del self._bids[index]
        return ABSENT

    def at(self, price: int, below: int) -> list[Order]:
        """Those that ask this price, and all that ask less than `below`."""
        prices = [-bid for bid in self._bids[bisect_left(self._bids, 1 - below) :]]
        if price in self._orders:
            prices.append(price)
        for asked in prices:
            self._orders[asked] = [order for order in self._orders[asked] if order.open]
        return [order for asked in prices for order in self._orders[asked]]

    def seat(self, crowd: Crowd, orders: list[Order], price: int, below: int) -> None:
        self.crowd, self.seated, self.seated_at, self.seated_below = crowd, orders, price, below
        for order in orders:
            crowd.update(order)

    def unseat(self) -> None:
        if self.crowd is not None:
            for order in self.seated:
                self.crowd.seat(order, 0, 0)
            self.crowd, self.seated = None, []
