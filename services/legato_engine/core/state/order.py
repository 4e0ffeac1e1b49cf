"""An order of any kind: simple or complex, a side of a quote, a response, or half of a cross."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from legato_engine.core.state import order_life
from legato_engine.core.state.members import Trader
from legato_engine.core.state.prices import ABSENT, MARKET, show
from legato_engine.core.state.refusal import Refusal
from legato_internal.stored import inputs

if TYPE_CHECKING:
    from legato_engine.core.state.auction import Auction
    from legato_engine.core.state.book import Side
    from legato_engine.core.state.level import Level

# Roles
ORDER: Final = 0
QUOTE: Final = 1
RESPONSE: Final = 2
AGENCY: Final = 3
CONTRA: Final = 4

# Exposure. Each of these can happen to an order only once, or it could go round for ever.
UNEXPOSED: Final = 0
EXPOSED: Final = 1  # it has been through SAL, HAL or a group timer
ROUTED_AWAY: Final = 2  # it has been to another exchange, and that counts as exposure too


class Instructions:
    """The journal's `Terms`, which compiled code reads far more slowly."""

    def __init__(self, terms: inputs.Terms) -> None:
        self.terms = terms
        self.account = terms.account
        self.position = terms.position
        self.manual = terms.manual
        self.self_trade = terms.self_trade or ""
        self.display = terms.display
        self.no_route = terms.no_route


USUAL: Final = Instructions(inputs.Terms())


def instructions(terms: inputs.Terms | None) -> Instructions:
    return USUAL if terms is None else Instructions(terms)


class Order:
    def __init__(
        self, trader: Trader, id_: str, side: Side, qty: int, price: int, capacity: str, tif: str, asks: Instructions
    ) -> None:
        self.trader = trader
        self.id = id_
        self.role = ORDER
        self.side = side  # where it rests, or would
        self.legs: tuple[inputs.Leg, ...] = ()  # as sent; a simple order has none
        self.price = price
        self.capacity = capacity
        self.tif = tif
        self.instructions = asks
        # Flags stand together, so that a compiled order is no larger than it must be.
        self.customer = capacity == "customer"
        self.wants_auction = False
        self.priced_by_effect = False
        self.legged = False  # some of it went on as separate legs, which Rulebook 7.5 allows once

        self.qty = qty
        self.open = qty  # free to trade or be cancelled
        self.hidden = 0  # the part of `open` that a resting reserve order does not display
        self.reserved = 0  # promised to a ticket, a route or a SAL stop
        self.filled = 0

        self.state = order_life.UNPLACED  # changed only by `move`
        self.level: Level | None = None  # while it is in a book, with its neighbours there
        self.older: Order | None = None
        self.newer: Order | None = None
        self.auction: Auction | None = None
        self.time = 0  # its turn among the class's arrivals
        self.withdrawn_for: Refusal | None = None  # once set, reserved quantity that comes back is cancelled

        # What has happened to it since it last arrived from its sender. `start_afresh` forgets all of it.
        self.exposure = UNEXPOSED
        self.first_price = ABSENT  # from which drill-through is measured (Rulebook 4.3)
        self.has_rested = False
        self.turner = False  # it bettered the best price when it came to rest (Rulebook 3.2)
        self.traded_at_credit = False  # for Rulebook 8.6

    def move(self, move: int) -> None:
        self.state = order_life.after(self.state, move)

    def join(self, auction: Auction) -> None:
        self.move(order_life.JOIN_AUCTION)
        self.auction = auction
        if self.level is not None:
            self.side.park(self, self.level)

    def respond_to(self, auction: Auction) -> None:
        self.move(order_life.RESPOND)
        self.auction = auction

    def leave_auction(self) -> None:
        self.move(order_life.LEAVE_AUCTION)
        self.auction = None
        if self.level is not None:
            self.side.unpark(self, self.level)

    def route_to(self, desk: str) -> None:
        self.move(order_life.ROUTE_TO_PAR if desk == "par" else order_life.ROUTE_TO_BOOTH)

    def desk(self) -> str:
        """Where it is in manual handling, as the protocol names it. Empty if it is not."""
        return "par" if self.state == order_life.ON_PAR else "booth" if self.state == order_life.IN_BOOTH else ""

    def is_in_manual_handling(self) -> bool:
        return self.state == order_life.ON_PAR or self.state == order_life.IN_BOOTH

    def needs_a_place(self) -> bool:
        """Whether it has quantity left that no rule has yet rested, auctioned or routed."""
        return self.state == order_life.UNPLACED and self.open > 0

    def is_held(self) -> bool:
        return self.state == order_life.HELD

    def is_exposed(self) -> bool:
        return self.exposure != UNEXPOSED

    def is_market(self) -> bool:
        return self.price == MARKET

    def is_free(self) -> bool:
        """Whether a resting order may trade now."""
        return self.state == order_life.RESTING

    def leaves(self) -> int:
        return self.open + self.reserved

    def show(self, price: int) -> str:
        """A price in this order's own terms: a net price is signed, a simple order's is not."""
        return show(-price if price < 0 and not self.legs else price)

    def note_execution(self, price: int) -> None:
        self.traded_at_credit = self.traded_at_credit or price < 0
        if self.first_price == ABSENT:
            self.first_price = price

    def start_afresh(self) -> None:
        self.exposure = UNEXPOSED
        self.has_rested = False
        self.turner = False
        self.first_price = ABSENT
        self.traded_at_credit = False


def oldest_first(orders: list[Order]) -> list[Order]:
    if len(orders) > 1:
        orders.sort(key=time_of)
    return orders


def time_of(order: Order) -> int:
    return order.time
