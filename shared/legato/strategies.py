"""The legs of the usual strategies, each as bought. `mirror` gives the legs that sell one.

An expiry is a date or "YYYY-MM-DD". A strike is a whole number, a decimal string or a Decimal. The options' root is
the stock's name without punctuation unless `root` says otherwise, as it must for SPXW. Bad terms raise ValueError.
"""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Literal, TypeAlias

from msgspec.structs import replace

from legato import prices, symbols
from legato.commands import Leg, Side

__all__ = ["butterfly", "buy_write", "collar", "condor", "married_put", "mirror", "option", "straddle", "vertical"]

Expiry: TypeAlias = date | str
Strike: TypeAlias = int | str | Decimal
Right: TypeAlias = Literal["call", "put"]
Legs: TypeAlias = tuple[Leg, ...]


def option(stock: str, expiry: Expiry, strike: Strike, right: Right, *, root: str | None = None) -> str:
    """One series' symbol: `option("XYZ", "2027-01-15", 50, "call")` is XYZ270115C00050000."""
    if right not in ("call", "put"):
        raise ValueError(f'an option is a "call" or a "put", not {right!r:.40}')
    root = (root or re.sub("[./_-]", "", symbols.parse_stock(stock))).upper()
    symbol = str(symbols.Option(root, _date(expiry), "C" if right == "call" else "P", _strike(strike)))
    if not symbols.is_option(symbol):
        raise ValueError(f"{root!r:.40} cannot be an option's root, which is 1 to 6 letters and digits: pass root=")
    return symbol


def buy_write(stock: str, expiry: Expiry, strike: Strike, *, root: str | None = None) -> Legs:
    """Buy 100 shares and sell a call."""
    return _shares(stock), Leg(option(stock, expiry, strike, "call", root=root), "sell")


def married_put(stock: str, expiry: Expiry, strike: Strike, *, root: str | None = None) -> Legs:
    """Buy 100 shares and a put."""
    return _shares(stock), Leg(option(stock, expiry, strike, "put", root=root), "buy")


def collar(stock: str, expiry: Expiry, put: Strike, call: Strike, *, root: str | None = None) -> Legs:
    """Buy 100 shares and a put, and sell a call at the same strike or a higher one."""
    if _strike(put) > _strike(call):
        raise ValueError(f"a collar's put is not above its call, but {put} is above {call}")
    return *married_put(stock, expiry, put, root=root), Leg(option(stock, expiry, call, "call", root=root), "sell")


def vertical(stock: str, expiry: Expiry, low: Strike, high: Strike, right: Right, *, root: str | None = None) -> Legs:
    """The debit spread: buy the low call and sell the high one, or buy the high put and sell the low one."""
    legs = _spread("vertical", stock, expiry, right, root, (low, 1), (high, -1))
    return legs if right == "call" else mirror(legs)


def butterfly(
    stock: str, expiry: Expiry, low: Strike, middle: Strike, high: Strike, right: Right, *, root: str | None = None
) -> Legs:
    """Buy one at each outer strike and sell two at the middle one. The wings may be uneven."""
    return _spread("butterfly", stock, expiry, right, root, (low, 1), (middle, -2), (high, 1))


def condor(
    stock: str,
    expiry: Expiry,
    lowest: Strike,
    low: Strike,
    high: Strike,
    highest: Strike,
    right: Right,
    *,
    root: str | None = None,
) -> Legs:
    """Buy the two outer strikes and sell the two inner ones."""
    return _spread("condor", stock, expiry, right, root, (lowest, 1), (low, -1), (high, -1), (highest, 1))


def straddle(stock: str, expiry: Expiry, strike: Strike, *, root: str | None = None) -> Legs:
    """Buy a call and a put at one strike."""
    rights: tuple[Right, Right] = ("call", "put")
    return tuple(Leg(option(stock, expiry, strike, right, root=root), "buy") for right in rights)


def mirror(legs: Iterable[Leg]) -> Legs:
    """The other side of a strategy. Its net price changes sign too: to sell at 2.10, send -2.10."""
    return tuple(replace(leg, side="sell" if leg.side == "buy" else "buy") for leg in legs)


def _shares(stock: str) -> Leg:
    return Leg(symbols.parse_stock(stock), "buy", 100)


def _spread(name: str, stock: str, expiry: Expiry, right: Right, root: str | None, *held: tuple[Strike, int]) -> Legs:
    strikes = [strike for strike, _ in held]
    if any(_strike(lower) >= _strike(higher) for lower, higher in pairwise(strikes)):
        raise ValueError(f"a {name}'s strikes go from low to high, none twice, not {'/'.join(map(str, strikes))}")
    legs = []
    for strike, ratio in held:
        side: Side = "buy" if ratio > 0 else "sell"
        legs.append(Leg(option(stock, expiry, strike, right, root=root), side, None if abs(ratio) == 1 else abs(ratio)))
    return tuple(legs)


def _strike(strike: Strike) -> Decimal:
    try:
        return Decimal(prices.show(prices.parse(strike)))
    except ValueError as error:
        raise ValueError(f"the strike {error}") from None


def _date(expiry: Expiry) -> date:
    try:
        return expiry if isinstance(expiry, date) else date.fromisoformat(expiry)
    except (TypeError, ValueError):
        raise ValueError(f"the expiry {expiry!r:.40} is not a date such as 2027-01-15") from None
