"""Prices: decimal text on the wire, whole ten-thousandths of a dollar inside, and never a float."""

import re
from decimal import Decimal
from typing import Final

from legato.limits import MAX_PRICE_DOLLARS

DOLLAR: Final = 10_000
CENT: Final = 100

_MOST_DOLLARS_SHOWN: Final = 10**20  # far above any sum of legs, and within what a Decimal holds exactly
_DECIMAL: Final = re.compile(r"[+-]?(?:[0-9]{1,20}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})")


def parse(value: object) -> int:
    """A decimal string, a whole number or a Decimal, in ten-thousandths. Raises ValueError with the cause."""
    return _scaled(value, MAX_PRICE_DOLLARS)


def read(value: object) -> int:
    """As `parse`, for a price that the exchange gave. A strategy's is a sum, and can pass the limit on what is sent."""
    return _scaled(value, _MOST_DOLLARS_SHOWN)


def _scaled(value: object, most_dollars: int) -> int:
    if isinstance(value, float):
        raise ValueError(f"{value!r} is a float, which cannot hold a price exactly: use a string or a Decimal")
    if type(value) is int or (isinstance(value, str) and _DECIMAL.fullmatch(value)):
        value = Decimal(value)
    if not isinstance(value, Decimal) or not value.is_finite():
        raise ValueError(f"{value!r:.40} is not a decimal number")
    if value.copy_abs() > most_dollars:
        raise ValueError(f"{value!s:.40} is beyond the limit of {most_dollars:,}")
    rounded = round(value, 4)
    if rounded != value:
        raise ValueError(f"{value!s:.40} has more than 4 decimal places")
    return int(rounded * DOLLAR)


def show(price: int) -> str:
    """Ten-thousandths as a decimal string with two to four places."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    places = f"{fraction:04}".rstrip("0")
    return f"{'-' if price < 0 else ''}{dollars}.{places:0<2}"
