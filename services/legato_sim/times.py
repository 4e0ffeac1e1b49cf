"""The `at` of a replay file's line, in microseconds since 1970. It never passes through a float."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Final

import msgspec

from legato_sim.lines import BadLine

_SECOND_US: Final = 1_000_000
_LAST_SECOND: Final = 7_258_118_400  # the start of the year 2200, which also catches times given in milliseconds
_EPOCH: Final = datetime.fromtimestamp(0, UTC)
_MICROSECOND: Final = timedelta(microseconds=1)


def microseconds(at: object) -> int:
    """Raises `BadLine`."""
    if isinstance(at, str):
        time_us = (_moment(at) - _EPOCH) // _MICROSECOND
    elif isinstance(at, Decimal):
        time_us = round(at * _SECOND_US) if 0 <= at < _LAST_SECOND else -1
    elif type(at) is int:
        time_us = at * _SECOND_US
    else:
        raise BadLine("`at` must be seconds since 1970 or an RFC 3339 time")
    if not 0 <= time_us < _LAST_SECOND * _SECOND_US:
        raise BadLine(f"`at` must lie between the years 1970 and 2199: from 0 to {_LAST_SECOND:,} seconds")
    return time_us


def in_seconds(time_us: int) -> str:
    return f"{Decimal(time_us).scaleb(-6).normalize():f}"


def _moment(text: str) -> datetime:
    try:
        moment = msgspec.convert(text, datetime)
    except ValueError:
        example = "a number of seconds, without quotes, nor a time such as 2027-01-04T09:30:00-05:00"
        raise BadLine(f"`at` {text[:40]!a} is neither {example}") from None
    if moment.tzinfo is None:
        raise BadLine(f"`at` {text[:40]!a} has no time zone: end it with Z or an offset such as -05:00")
    return moment
