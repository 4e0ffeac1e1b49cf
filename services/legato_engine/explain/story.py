"""The steps of a story, and what its reader may know of other members' orders."""

from collections.abc import Sequence
from typing import Final, Literal, NamedTuple, TypeAlias

from msgspec import Struct

from legato._text import words
from legato_engine.core.state.order import AGENCY, CONTRA, QUOTE, RESPONSE, Order
from legato_engine.core.state.prices import show
from legato_engine.core.state.strategy import Strategy

MAX_STEPS: Final = 500
MAX_LISTED: Final = 8  # other orders named in one step

Kind: TypeAlias = Literal["report", "market", "checks", "auction", "allocation", "leg_prices", "broker", "omitted"]

_ROLES: Final = {QUOTE: "quote", RESPONSE: "response", AGENCY: "agency order", CONTRA: "contra order"}


class Note(NamedTuple):
    kind: Kind
    text: str
    rule: str | None = None
    details: Sequence[str] = ()


class Step(Struct, frozen=True):
    """An item of the `explain` query. `id` is the order's at that moment, or that of one of its legs."""

    time: int
    id: str
    kind: Kind
    text: str
    rule: str | None
    details: list[str]


class Reader:
    """A member is told only what the market was shown, and what traded. The operator is told everything."""

    def __init__(self, member: str, is_operator: bool) -> None:
        self.member = member
        self.is_operator = is_operator

    def knows(self, order: Order) -> bool:
        return self.is_operator or order.trader.name == self.member

    def name(self, order: Order, subject: Order) -> str:
        if order is subject:
            return "this order"
        role = _ROLES.get(order.role, "order")
        if not self.knows(order):
            return f"a customer's {role}" if order.customer else f"another member's {role}"
        whose = f"{'customer ' if order.customer else ''}{order.trader.name}'s {role}"
        return whose if order.role == QUOTE else f'{whose} "{order.id}"'

    def size(self, order: Order) -> int | None:
        """None where that is a secret, as it is for whatever does not rest in a book."""
        if self.knows(order):
            return order.open
        return None if order.level is None else order.open - order.hidden

    def listed(self, orders: Sequence[Order], subject: Order) -> list[str]:
        """A line for each order, with its size and its price. Secret ones are left out."""
        return at_most(
            [
                f"{sentence(self.name(order, subject))}: {size:,} at {price_in(order, order.price)}."
                for order in orders
                if (size := self.size(order))
            ]
        )


def at_most(lines: list[str]) -> list[str]:
    return lines if len(lines) <= MAX_LISTED else [*lines[:MAX_LISTED], f"And {len(lines) - MAX_LISTED:,} more."]


def price_in(order: Order, price: int) -> str:
    """What an order pays: a net price is signed, and the price of one series is not."""
    return show(price if isinstance(order.side.book, Strategy) else abs(price))


def terms(order: Order) -> str:
    if isinstance(order.side.book, Strategy):
        return words.complex_order(order.open, order.legs, show(order.price))
    side = "buy" if order.side.buy else "sell"
    return words.simple_order(side, order.open, order.side.book.name, price_in(order, order.price))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
