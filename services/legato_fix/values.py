"""Reads single fields of a member's message, and says in the member's terms what is wrong with one."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Final, TypeVar

from legato import limits, prices
from legato.commands import Capacity, LegSide, Position, Side
from legato_fix_session.message import Block
from legato_fix_session.tags import Tag

T = TypeVar("T")

SIDES: Final[dict[str, Side]] = {"1": "buy", "2": "sell"}
LEG_SIDES: Final[dict[str, LegSide]] = {**SIDES, "5": "short", "6": "short_exempt"}
POSITIONS: Final[dict[str, Position]] = {"O": "open", "C": "close"}
CAPACITIES: Final[dict[str, Capacity]] = {
    "C": "customer",
    "F": "broker_dealer",
    "B": "broker_dealer",
    "U": "broker_dealer",
    "M": "market_maker",
    "N": "market_maker",
}


class Invalid(Exception):
    """The message is sound FIX, but no command can be made of it."""


def required(block: Block, tag: Tag) -> str:
    if tag not in block:
        raise Invalid(f"tag {tag:d} is missing")
    return block[tag]


def choice(block: Block, tag: Tag, meanings: Mapping[str, T]) -> T:
    value = required(block, tag)
    if value not in meanings:
        raise Invalid(f"tag {tag:d} must be one of {', '.join(meanings)}, not {value:.20}")
    return meanings[value]


def optional_choice(block: Block, tag: Tag, meanings: Mapping[str, T]) -> T | None:
    return choice(block, tag, meanings) if tag in block else None


def quantity(block: Block, tag: Tag, most: int = limits.MAX_QTY) -> int:
    """FIX quantities are decimals, and many engines write ten as 10.0."""
    value = Decimal(required(block, tag))
    if not 1 <= value <= most or value != int(value):
        raise Invalid(f"tag {tag:d} must be a whole number from 1 to {most:,}, not {block[tag]:.20}")
    return int(value)


def price(block: Block, tag: Tag) -> int:
    try:
        return prices.parse(required(block, tag))
    except ValueError as error:
        raise Invalid(f"tag {tag:d}: {error}") from None


def label(block: Block, tag: Tag) -> str | None:
    """Text of the member's choosing that comes back in reports."""
    value = block.get(tag)
    if value and not (len(value) <= limits.MAX_ID_LENGTH and value.isascii() and value.isprintable()):
        raise Invalid(f"tag {tag:d} must be at most {limits.MAX_ID_LENGTH} printable ASCII characters")
    return value
