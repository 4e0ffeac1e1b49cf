"""How vendors name an option and its stock."""

import re
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Final, NamedTuple

from legato import symbols
from legato.symbols import Option

# Cboe's oldest download: "13 Dec 245.00 (AAPL1321L245-A)" is root, year, day, month letter, strike and exchange.
_OLD_CBOE: Final = re.compile(
    r"(?:.*\()?([A-Z0-9.]{1,6})([0-9]{2})([0-9]{2})([A-X])([0-9]{1,5}(?:[.,][0-9]{1,3})?)(?:-([A-Z0-9]{1,2}))?\)?"
)
# Roots that differ from their underlying's symbol, for files that name only the root.
_UNDERLYINGS: Final = {
    "SPXW": "SPX",
    "SPXQ": "SPX",
    "SPXPM": "SPX",
    "NDXP": "NDX",
    "RUTW": "RUT",
    "VIXW": "VIX",
    "DJXW": "DJX",
    "BRKB": "BRK.B",
    "BFB": "BF.B",
}
_SECOND_ROOT_ENDINGS: Final = ("W", "Q", "P", "PM", "AM")


class Code(NamedTuple):
    """`exchange` is set on a row that holds one exchange's quote instead of the best of all."""

    symbol: str
    option: Option
    exchange: str | None = None


def read_code(text: str) -> Code | None:
    """An OSI symbol or one of Cboe's old codes, or None if the text is neither."""
    text = text.upper().removeprefix("O:")
    try:
        if symbols.is_option(text):
            return Code(symbols.compact(text), symbols.parse_option(text))
        found = _OLD_CBOE.fullmatch(text) if "(" in text and len(text) < 80 else None
        if not found:
            return None
        root, year, day, letter, strike, exchange = found.groups()
        is_put, month = divmod(ord(letter) - ord("A"), 12)
        expiry = date(2000 + int(year), month + 1, int(day))
        option = Option(root, expiry, "P" if is_put else "C", Decimal(strike.replace(",", ".")))
        return Code(str(option), option, exchange)
    except ValueError:
        return None


def class_name(text: str) -> str:
    """A stock's symbol without the sign that vendors put before an index: ^SPX, _SPX, $SPX.X. Raises ValueError."""
    return symbols.parse_stock(text.removesuffix(".X")[1:] if text.startswith(("^", "_", "$", ".")) else text)


def root_of(class_: str) -> str:
    """The usual root of a stock's options: BRKB for BRK.B."""
    return re.sub(r"[^A-Z0-9]", "", class_)


def underlying_of(root: str, roots: Collection[str]) -> str:
    """The stock that a root stands for, among the roots of one file."""
    for ending in _SECOND_ROOT_ENDINGS:
        if root.endswith(ending) and root.removesuffix(ending) in roots:
            root = root.removesuffix(ending)
            break
    return _UNDERLYINGS.get(root, root)
