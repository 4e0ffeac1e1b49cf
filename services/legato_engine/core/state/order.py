"""An order of any kind: simple or complex, a side of a quote, a response, or half of a cross."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from legato_engine.core.state.members import Trader
from legato_engine.core.state.prices import ABSENT, MARKET, show
from legato_engine.core.state.refusal import Refusal
from legato_internal.stored import inputs

if TYPE_CHECKING:
    from legato_engine.core.state.auction import Auction
    from legato_engine.core.state.book import Level, Side

# Roles
ORDER: Final = 0
QUOTE: Final = 1
RESPONSE: Final = 2
AGENCY: Final = 3
CONTRA: Final = 4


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
        self.customer = capacity == "customer"
        self.tif = tif
        self.instructions = asks
        self.wants_auction = False
        self.priced_by_effect = False

        self.qty = qty
        self.open = qty  # free to trade or be cancelled
        self.hidden = 0  # the part of `open` that a resting reserve order does not display
        self.reserved = 0  # promised to a ticket, a route or a SAL stop
        self.filled = 0

        # Where its open quantity is. An order that is auctioned from the COB has both a level and an auction.
        self.level: Level | None = None
        self.older: Order | None = None
        self.newer: Order | None = None
        self.auction: Auction | None = None
        self.desk = ""  # par or booth

        self.time = 0  # its turn among the class's arrivals
        self.held = False
        self.turner = False
        self.withdrawn_for: Refusal | None = None  # once set, reserved quantity that comes back is cancelled

        # What has happened to it since it last arrived from its sender.
        self.first_price = ABSENT
        self.has_rested = False
        self.traded_at_credit = False
        self.exposed = False  # it has been through SAL, HAL or a group timer, or to another exchange
        self.routed_away = False
        self.legged = False

    def is_market(self) -> bool:
        return self.price == MARKET

    def is_free(self) -> bool:
        """Whether a resting order may trade now."""
        return self.auction is None and not self.held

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
        self.turner = self.has_rested = self.traded_at_credit = self.exposed = self.routed_away = False
        self.first_price = ABSENT


def oldest_first(orders: list[Order]) -> list[Order]:
    if len(orders) > 1:
        orders.sort(key=_time)
    return orders


def _time(order: Order) -> int:
    return order.time
