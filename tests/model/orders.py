"""Rulebook 1: prices, legs and orders.

Every price is in cents, an int or a Fraction. An order's `price` is what it pays, so a simple sale's is negative and
higher is always more aggressive. A market order pays up to infinity.
"""

import functools
import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

MARKET = math.inf
BUY, SELL = 1, -1


@functools.cache
def cents(dollars):
    if dollars == "market":
        return MARKET
    exact = Decimal(str(dollars)) * 100
    return int(exact) if exact == int(exact) else Fraction(exact)


@functools.cache
def dollars(price):
    if price == MARKET:
        return "market"
    whole, rest = divmod(abs(int(price * 100)), 10_000)
    return f"{'-' if price < 0 else ''}{whole}.{f'{rest:04}'.rstrip('0'):0<2}"


def side_name(side):
    return "buy" if side == BUY else "sell"


class Leg(NamedTuple):
    symbol: str
    side: int
    ratio: int

    @property
    def is_stock(self):
        return len(self.symbol) < 16

    @property
    def weight(self):
        """How far the net price moves with this leg's price (1.3)."""
        return self.side * (Fraction(self.ratio, 100) if self.is_stock else self.ratio)

    @property
    def expiry(self):
        return self.symbol[-15:-9]

    @property
    def right(self):
        return self.symbol[-9]

    @property
    def strike(self):
        return Fraction(int(self.symbol[-8:]), 10)


def read_symbol(text):
    return text.upper().replace(" ", "")


def read_legs(legs):
    return tuple(Leg(read_symbol(x["symbol"]), BUY if x["side"] == "buy" else SELL, x.get("ratio", 1)) for x in legs)


def show_legs(legs):
    return [{"symbol": leg.symbol, "side": side_name(leg.side), "ratio": leg.ratio} for leg in legs]


def mirror(legs):
    return tuple(Leg(leg.symbol, -leg.side, leg.ratio) for leg in legs)


def strategy_of(legs):
    """The strategy as `cob` shows it, and whether these legs buy or sell that."""
    ordered = tuple(sorted(legs, key=lambda leg: (not leg.is_stock, leg.symbol)))
    return (ordered, BUY) if ordered[0].side == BUY else (mirror(ordered), SELL)


@dataclass(eq=False)
class Order:
    """An order, a response or one side of a quote."""

    member: str
    id: str
    book: object  # a symbol, or a strategy
    side: int
    price: object
    open: int  # neither filled, reserved nor cancelled
    capacity: str
    legs: tuple = ()  # as sent; none in a simple order
    kind: str = "order"  # or quote, response, agency or contra
    tif: str = "day"
    manual: str = "par"
    self_trade: str | None = None
    display: int | None = None
    no_route: bool = False
    coa: bool | None = None
    sale: str = "sell"  # how its sale of stock is marked
    sent_with_effect: bool = False

    time: int = 0
    filled: int = 0
    reserved: int = 0
    shown: int = 0  # of a reserve order
    resting: bool = False
    desk: str | None = None  # par or booth
    held: bool = False
    turner: bool = False
    cancelled: bool = False
    legged: bool = False
    traded_at_credit: bool = False
    exposed: bool = False  # it has had its one SAL, HAL or group
    was_routed: bool = False  # to another exchange
    first_price: object = None

    @property
    def total(self):
        return self.open + self.reserved + self.filled

    @property
    def displayed(self):
        return min(self.shown, self.open) if self.display else self.open

    @property
    def is_market(self):
        return self.price == MARKET

    @property
    def is_customer(self):
        return self.capacity == "customer"

    @property
    def is_crossing(self):
        return self.kind in ("agency", "contra") and not self.desk

    @property
    def stock(self):
        return next((leg for leg in self.legs if leg.is_stock), None)

    @property
    def shown_price(self):
        return dollars(self.price if self.legs else abs(self.price))


def by_time(orders):
    return sorted(orders, key=lambda order: order.time)


def by_priority(orders):
    return sorted(orders, key=lambda order: (-order.price, order.time))
