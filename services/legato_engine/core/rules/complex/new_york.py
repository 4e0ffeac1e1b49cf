"""New York time by the daylight saving rule of 2007.

A time zone database can differ between two machines, and then two engines would disagree.
"""

from datetime import date
from typing import Final

_DAY: Final = 24 * 60
_EPOCH: Final = date(1970, 1, 1).toordinal()


def minute_of_day(time_us: int) -> int:
    standard = time_us // 60_000_000 - 5 * 60
    year = date.fromordinal(min(_EPOCH + standard // _DAY, date.max.toordinal())).year
    is_summer = _sunday_from(date(year, 3, 8)) + 120 <= standard < _sunday_from(date(year, 11, 1)) + 60
    return (standard + (60 if is_summer else 0)) % _DAY


def _sunday_from(day: date) -> int:
    """The start of the first Sunday on or after a day, in minutes since 1970."""
    return (day.toordinal() + 6 - day.weekday() - _EPOCH) * _DAY
