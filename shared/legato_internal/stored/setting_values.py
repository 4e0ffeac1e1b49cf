"""Readers for the values of settings. Each returns the value as the exchange shows it, or raises ValueError."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Final, TypeAlias

from legato import prices, subjects

Reader: TypeAlias = Callable[[object], object]

_CLOCK: Final = re.compile(r"(?:[01][0-9]|2[0-3]):[0-5][0-9]|24:00")
_MOST_TIERS: Final = 32


def flag(value: object) -> object:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def name(value: object) -> object:
    try:
        return subjects.checked_name(value if isinstance(value, str) else "")
    except ValueError:
        raise ValueError("a name of 1 to 32 of A-Z a-z 0-9 _ -") from None


def whole(least: int, most: int) -> Reader:
    def read(value: object) -> object:
        if type(value) is not int or not least <= value <= most:
            raise ValueError(f"a whole number from {least:,} to {most:,}")
        return value

    return read


def amount(least: str, most: str) -> Reader:
    """Dollars, shown as a price."""
    return lambda value: prices.show(_between(value, least, most, "an amount"))


def number(least: str, most: str) -> Reader:
    """Shown as a whole number if it is one, else as a decimal string."""

    def read(value: object) -> object:
        scaled = _between(value, least, most, "a number")
        return prices.show(scaled).rstrip("0") if scaled % prices.DOLLAR else scaled // prices.DOLLAR

    return read


def whole_cents(value: object) -> object:
    scaled = _between(value, "0.01", "100", "whole cents")
    if scaled % prices.CENT:
        raise ValueError("whole cents from 0.01 to 100")
    return prices.show(scaled)


def one_of(*choices: str) -> Reader:
    def read(value: object) -> object:
        if value not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return value

    return read


def some_of(*choices: str) -> Reader:
    def read(value: object) -> object:
        if not isinstance(value, list) or any(each not in choices for each in value):
            raise ValueError(f"a list of any of {', '.join(choices)}")
        return [choice for choice in choices if choice in value]

    return read


def optional(reader: Reader) -> Reader:
    def read(value: object) -> object:
        try:
            return None if value is None else reader(value)
        except ValueError as wanted:
            raise ValueError(f"null or {wanted}") from None

    return read


def amounts_at_least(floors: list[str]) -> Reader:
    def read(value: object) -> object:
        try:
            if isinstance(value, list):
                return [amount(floor, "10000")(each) for floor, each in zip(floors, value, strict=True)]
        except ValueError:
            pass
        raise ValueError(f"{len(floors)} amounts, at least {', '.join(floors)} and at most 10000")

    return read


def ticks_or_tiers(value: object) -> object:
    ticks = whole(0, 1_000_000)
    if not isinstance(value, list):
        return ticks(value)
    try:
        tiers = [(prices.parse(tier[0]), ticks(tier[1])) for tier in value if isinstance(tier, list) and len(tier) == 2]
    except ValueError:
        tiers = []
    starts = [-1] + [tier[0] for tier in tiers]
    if not 0 < len(tiers) == len(value) <= _MOST_TIERS or any(low >= high for low, high in pairwise(starts)):
        raise ValueError(f"1 to {_MOST_TIERS} tiers [from, ticks], with `from` rising from zero or more")
    return [[prices.show(tier[0]), tier[1]] for tier in tiers]


def hours(value: object) -> object:
    times = value if isinstance(value, list) and len(value) == 2 else [None]
    if not all(isinstance(time, str) and _CLOCK.fullmatch(time) for time in times) or str(times[0]) >= str(times[1]):
        raise ValueError('a start and a later end, such as ["09:45", "15:45"]')
    return times


def _between(value: object, least: str, most: str, kind: str) -> int:
    try:
        scaled = prices.parse(value)
        if prices.parse(least) <= scaled <= prices.parse(most):
            return scaled
    except ValueError:
        pass
    raise ValueError(f"{kind} from {least} to {most}, with at most 4 decimal places")
