"""Option symbols in the OSI form, and the names of stocks."""

import re
from datetime import date
from decimal import Decimal
from typing import Final, Literal, NamedTuple

from legato import prices

_OPTION: Final = re.compile(r"([A-Z0-9.]{1,6}) {0,5}([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_STOCK: Final = re.compile(r"[A-Z0-9][A-Z0-9./_-]{0,14}")


class Option(NamedTuple):
    """One option series. `str()` of it is its compact symbol."""

    root: str
    expiry: date
    right: Literal["C", "P"]
    strike: Decimal

    def __str__(self) -> str:
        thousandths, rest = divmod(prices.parse(self.strike), 10)
        if rest or not 0 < thousandths < 10**8:
            raise ValueError(f"a strike is from 0.001 to 99999.999, with at most 3 places, not {self.strike}")
        if not 2000 <= self.expiry.year < 2100:
            raise ValueError(f"an option symbol can only hold a year from 2000 to 2099, not {self.expiry.year}")
        return f"{self.root}{self.expiry:%y%m%d}{self.right}{thousandths:08}"


def parse_option(symbol: str) -> Option:
    """Reads an OSI symbol, padded or compact, in any letter case. Raises ValueError with the cause."""
    found = _OPTION.fullmatch(symbol.upper()) if symbol.isascii() else None
    if not found:
        raise ValueError(f"{symbol!r:.40} is not an option symbol such as XYZ270115C00010000")
    root, year, month, day, right, strike = found.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"the expiry {year}{month}{day} in {symbol!r} is not a date") from None
    if not int(strike):
        raise ValueError(f"the strike in {symbol!r} is zero")
    return Option(root, expiry, "C" if right == "C" else "P", Decimal(strike) / 1000)


def parse_stock(symbol: str) -> str:
    """A stock's or a class's name in upper case. Raises ValueError with the cause."""
    if not (symbol.isascii() and _STOCK.fullmatch(symbol.upper())):
        raise ValueError(f"{symbol!r:.40} is not a stock symbol: 1 to 15 letters, digits and . / _ -")
    return symbol.upper()


def compact(symbol: str) -> str:
    """Any symbol as the exchange writes it: upper case, and an option's root without its padding."""
    if not symbol.isascii():
        return symbol
    upper = symbol.upper()
    return upper.replace(" ", "") if _OPTION.fullmatch(upper) else upper


def is_option(symbol: str) -> bool:
    """Whether a symbol has the form of an option's."""
    return _OPTION.fullmatch(symbol.upper()) is not None
