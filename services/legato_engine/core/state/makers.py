"""Those that an order is about to trade with at one price."""

from legato_engine.core.state.crowd import FEW, Crowd, crowd_of
from legato_engine.core.state.level import Level
from legato_engine.core.state.members import Trader
from legato_engine.core.state.order import QUOTE, RESPONSE, Order, oldest_first


class Makers:
    """A few `orders`, oldest first, or else a `crowd`."""

    def __init__(self, orders: list[Order], crowd: Crowd | None) -> None:
        self.orders = orders
        self.crowd = crowd

    def size(self) -> int:
        return sum([order.open for order in self.orders]) if self.crowd is None else self.crowd.open

    def are_all_quotes(self) -> bool:
        if self.crowd is None:
            return all(order.role == QUOTE for order in self.orders)
        return self.crowd.quotes == len(self.crowd.seats)

    def all_of(self, trader: Trader) -> list[Order]:
        """Oldest first. Here and in the next two, a member's responses do not count."""
        if self.crowd is None:
            return [order for order in self.orders if order.trader is trader and order.role != RESPONSE]
        own = self.crowd.own.get(trader)
        return [] if own is None else oldest_first(list(own.orders.items.values()))

    def oldest_of(self, trader: Trader) -> Order | None:
        if self.crowd is not None and trader in self.crowd.own:
            return self.crowd.own[trader].orders.first()
        orders = self.all_of(trader)
        return orders[0] if orders else None

    def size_of(self, trader: Trader) -> int:
        if self.crowd is not None and trader in self.crowd.own:
            return self.crowd.own[trader].open
        return sum([order.open for order in self.all_of(trader)])


def makers_at(level: Level, lead: str) -> Makers:
    """`lead` is the lead market maker."""
    return Makers(level.free_orders(), None) if level.free <= FEW else Makers([], crowd_of([level], lead))
