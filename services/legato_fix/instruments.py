"""Series, stocks and legs, in each of the ways that FIX clients spell them."""

import re
from datetime import date
from decimal import Decimal
from typing import Final, Literal

from legato import commands as cmd
from legato import limits, prices, symbols
from legato_fix import values
from legato_fix.values import Invalid
from legato_fix_session.message import Block
from legato_fix_session.tags import Tag

_Right = Literal["C", "P"]
_PUT_OR_CALL: Final[dict[str, _Right]] = {"0": "P", "1": "C"}
_CFI_RIGHTS: Final[dict[str, _Right]] = {"OP": "P", "OC": "C"}
_REVERSED: Final = {"1": False, "B": False, "2": True, "C": True}


def series(message: Block) -> str:
    """A simple order's symbol, as the exchange writes it."""
    expiry = message.get(Tag.MATURITY_DATE) or message.get(Tag.MATURITY_MONTH_YEAR)
    if expiry and len(expiry) == 6 and Tag.MATURITY_DAY in message:
        expiry += message[Tag.MATURITY_DAY].zfill(2)
    right = values.optional_choice(message, Tag.PUT_OR_CALL, _PUT_OR_CALL) or _right(message, Tag.CFI_CODE)
    strike = _strike(message, Tag.STRIKE_PRICE)
    return _symbol(values.required(message, Tag.SYMBOL), expiry, right, strike, "541 (or 200 and 205), 201 and 202")


def is_reversed(message: Block) -> bool:
    """Whether a multileg order sells the strategy that its legs define."""
    return bool(values.optional_choice(message, Tag.SIDE, _REVERSED))


def legs(message: Block) -> tuple[cmd.Leg, ...]:
    """What the member buys and sells, whichever way round it was written."""
    entries = message.groups[Tag.NO_LEGS]
    if len(entries) > limits.MAX_LEGS:
        raise Invalid(f"an order has at most {limits.MAX_LEGS} legs, not {len(entries)}")
    reverse = is_reversed(message)
    found = []
    for number, entry in enumerate(entries, 1):
        try:
            found.append(_leg(entry, reverse))
        except Invalid as error:
            raise Invalid(f"leg {number}: {error}") from None
    return tuple(found)


def class_named(message: Block) -> str:
    """The underlying of a mass cancel or a mass status request."""
    name = message.get(Tag.UNDERLYING_SYMBOL) or message.get(Tag.SYMBOL)
    if name is None or symbols.is_option(name):
        raise Invalid("name the underlying stock in tag 311 or 55")
    try:
        return symbols.parse_stock(name)
    except ValueError as error:
        raise Invalid(str(error)) from None


def _leg(entry: Block, reverse: bool) -> cmd.Leg:
    expiry, right = entry.get(Tag.LEG_MATURITY_DATE), _right(entry, Tag.LEG_CFI_CODE)
    symbol = _symbol(entry[Tag.LEG_SYMBOL], expiry, right, _strike(entry, Tag.LEG_STRIKE_PRICE), "608, 611 and 612")
    side = values.choice(entry, Tag.LEG_SIDE, values.LEG_SIDES)
    if reverse:
        side = "sell" if side == "buy" else "buy"
    one_contract = symbols.is_option(symbol) and Tag.LEG_RATIO_QTY not in entry
    ratio = 1 if one_contract else values.quantity(entry, Tag.LEG_RATIO_QTY, limits.MAX_SHARES)
    return cmd.Leg(symbol, side, ratio, values.optional_choice(entry, Tag.LEG_POSITION_EFFECT, values.POSITIONS))


def _right(block: Block, cfi_code: Tag) -> _Right | None:
    return _CFI_RIGHTS.get(block.get(cfi_code, "")[:2].upper())


def _strike(block: Block, tag: Tag) -> Decimal | None:
    """Some engines give a stock leg a strike of zero."""
    return (Decimal(values.price(block, tag)) / prices.DOLLAR or None) if tag in block else None


def _symbol(name: str, expiry: str | None, right: _Right | None, strike: Decimal | None, tags: str) -> str:
    try:
        if symbols.is_option(name):
            option = symbols.parse_option(name)
            same_expiry = f"{option.expiry:%Y%m%d}".startswith(expiry or "")
            if not same_expiry or right not in (None, option.right) or strike not in (None, option.strike):
                raise Invalid(f"tags {tags} describe another series than {option}")
            return str(option)
        root = symbols.parse_stock(name)
        if (expiry, right, strike) == (None, None, None):
            return root
        if expiry is None or right is None or strike is None:
            raise Invalid(f"an option named by its root needs tags {tags}")
        if not re.fullmatch(r"[0-9]{8}", expiry):
            raise Invalid(f"the expiry {expiry:.20} is not a whole date such as 20270115")
        return str(symbols.Option(root, date.fromisoformat(expiry), right, strike))
    except ValueError as error:
        raise Invalid(str(error)) from None
