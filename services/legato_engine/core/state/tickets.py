"""What waits for a broker's answer."""

from legato_engine.core.state.order import Order
from legato_engine.core.state.timers import Timer


class LegPrice:
    """`qty` is the contracts or shares of one unit that trade at `price`. A split leg has two of these."""

    def __init__(self, symbol: str, qty: int, price: int) -> None:
        self.symbol = symbol
        self.qty = qty
        self.price = price


class Match:
    """A trade between two strategies, with its prices fixed. `price` is the taker's."""

    def __init__(self, trade: str, taker: Order, maker: Order, qty: int, price: int, options: list[LegPrice]) -> None:
        self.trade = trade
        self.taker = taker
        self.maker = maker
        self.qty = qty
        self.price = price
        self.options = options
        self.stock: LegPrice | None = None

    def legs(self) -> list[LegPrice]:
        return self.options if self.stock is None else [self.stock, *self.options]


class Ticket:
    """The stock of a match, or with no match the unpaired stock order of Rulebook 7.5."""

    def __init__(self, id_: str, taker: Order, match: Match | None, shares: int, price: int, sent: int) -> None:
        self.id = id_
        self.taker = taker
        self.match = match
        self.shares = shares
        self.price = price  # unpaired: the NBBO when it was sent
        self.sent = sent
        self.timer: Timer | None = None  # None once overdue


class Route:
    """A simple order at another exchange."""

    def __init__(self, order: Order, qty: int, price: int) -> None:
        self.order = order
        self.qty = qty
        self.price = price
