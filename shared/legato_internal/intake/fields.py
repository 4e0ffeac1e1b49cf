"""Reads the values of a command that its types alone do not settle. Each function raises `Refused` with the cause."""

import re
from decimal import Decimal
from typing import Final

from legato import limits, prices, subjects, symbols
from legato.reasons import Reason
from legato_internal.directory import OPTION, STOCK, Directory, Listing
from legato_internal.intake.refused import Refused, malformed
from legato_internal.quoting import quoted

_CACHED: Final = 65_536
_MOST_CLASSES_SEARCHED: Final = 100
_LEG_ID: Final = re.compile(r"(.*)/[0-9]+")

# A market uses few distinct prices and spellings, and parsing one costs more than all the rest of an order.
_texts: Final[dict[str, int]] = {}
_spellings: Final[dict[str, str]] = {}


def price(value: object, field: str) -> int:
    """A signed price in ten-thousandths."""
    if isinstance(value, str):
        known = _texts.get(value)
        if known is not None:
            return known
    elif isinstance(value, Decimal):
        known = _texts.get(str(value))
        if known is not None:
            return known
    elif type(value) is not int:
        raise malformed(f"`{field}` must be a decimal string or a number")
    try:
        parsed = prices.parse(value)
    except ValueError as error:
        raise malformed(f"`{field}`: {error}") from None
    text = str(value)
    # The number 1E+2 is a price but the string is not, so only plain spellings are shared.
    if "E" not in text and len(text) <= 20:
        if len(_texts) >= _CACHED:
            _texts.clear()
        _texts[text] = parsed
    return parsed


def positive_price(value: object, field: str) -> int:
    parsed = price(value, field)
    if parsed <= 0:
        raise malformed(f"`{field}` must be above zero, not {prices.show(parsed)}")
    return parsed


def quote_side(value: object, size: int | None, side: str) -> tuple[int, int]:
    """The price and size of `bid` or `ask`; both zero if it is left out."""
    if value is None and size is None:
        return 0, 0
    if value is None or size is None:
        raise malformed(f"`{side}` and `{side}_size` go together: send both, or neither to withdraw that side")
    return positive_price(value, side), size


def is_id(text: str) -> bool:
    return 0 < len(text) <= limits.MAX_ID_LENGTH and text.isascii() and text.isprintable()


def is_known_id(text: str) -> bool:
    """Whether it can name an order: a member's own id, or the exchange's for one leg of it."""
    if is_id(text):
        return True
    leg = _LEG_ID.fullmatch(text) if len(text) <= limits.MAX_ID_LENGTH + 3 else None
    return leg is not None and is_id(leg[1])


def known_id(text: str, field: str = "id") -> str:
    if not is_known_id(text):
        raise _no_id(text, field)
    return text


def new_id(text: str, field: str = "id") -> str:
    if not is_id(text):
        raise _no_id(text, field)
    if "/" in text and _LEG_ID.fullmatch(text):
        raise malformed(f"`{field}` {quoted(text)} ends in / and digits, as only the exchange's ids for legs may")
    return text


def _no_id(text: str, field: str) -> Refused:
    return malformed(f"`{field}` must be 1 to {limits.MAX_ID_LENGTH} printable ASCII characters, not {quoted(text)}")


def name(text: str, field: str) -> str:
    """A member's, a venue's or a broker-dealer's."""
    try:
        return subjects.checked_name(text)
    except ValueError as error:
        raise malformed(f"`{field}`: {error}") from None


def stock_name(text: str, field: str) -> str:
    try:
        return symbols.parse_stock(text)
    except ValueError as error:
        raise malformed(f"`{field}`: {error}") from None


def admitted(directory: Directory, member: str) -> str:
    if not directory.is_admitted(member):
        raise Refused(Reason.UNKNOWN_MEMBER.value, f"{quoted(member)} has not been admitted as a member", "2", True)
    return member


def find(directory: Directory, symbol: str) -> Listing | None:
    """A symbol's listing, however it is spelt."""
    listing = directory.find(_spellings.get(symbol, symbol))
    if listing is None:
        listing = directory.find(symbols.compact(symbol))
        if listing is not None:
            if len(_spellings) >= _CACHED:
                _spellings.clear()
            _spellings[symbol] = listing.symbol
    return listing


def listed(directory: Directory, symbol: str) -> Listing:
    listing = find(directory, symbol)
    if listing is None:
        if len(symbol) <= 15:
            raise _unknown_name(directory, symbol, "series, stock or convertible")
        raise _unknown_symbol(_why_unlisted(symbol), True)
    return listing


def listed_series(directory: Directory, symbol: str) -> Listing:
    listing = listed(directory, symbol)
    if listing.kind != OPTION:
        raise _unknown_symbol(f"{listing.symbol} is no option series: stock trades here only as a leg", False)
    return listing


def listed_class(directory: Directory, class_: str) -> str:
    listing = find(directory, class_)
    if listing is None:
        raise _unknown_name(directory, class_, "class")
    if listing.kind != STOCK:
        raise _unknown_symbol(f"{listing.symbol} is not a class: it is listed in {listing.class_}", False)
    return listing.class_


def _why_unlisted(symbol: str) -> str:
    try:
        option = symbols.parse_option(symbol)
    except ValueError as error:
        return str(error)
    right = "call" if option.right == "C" else "put"
    return f"{option}, the {option.strike:f} {right} of {option.expiry}, is not a listed series"


def _unknown_name(directory: Directory, text: str, kind: str) -> Refused:
    typo = (text, directory.classes()) if directory.count_classes() <= _MOST_CLASSES_SEARCHED else None
    return Refused(Reason.UNKNOWN_SYMBOL.value, f"{quoted(text)} is not a listed {kind}", "2", True, typo)


def _unknown_symbol(text: str, missed: bool) -> Refused:
    return Refused(Reason.UNKNOWN_SYMBOL.value, text, "2", missed)
