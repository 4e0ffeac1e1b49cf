"""A column of expiry dates, in the spellings of vendors and spreadsheets. Day and month are never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Final

from legato.chains._sheet import Cell, Unreadable

# How each month begins in English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS: Final = (
    ("jan", "ene", "gen"),
    ("feb", "fev"),
    ("mar", "mrz", "maa", "mrt", "mae"),
    ("apr", "avr", "abr"),
    ("may", "mai", "mag", "mei"),
    ("jun", "juin", "giu"),
    ("jul", "juil", "lug"),
    ("aug", "aou", "ago"),
    ("sep", "set"),
    ("oct", "okt", "ott", "out"),
    ("nov",),
    ("dec", "dez", "dic"),
)
_TIME_OF_DAY: Final = re.compile(r"[t ,]+[0-9]{1,2}:[0-9]{2}.*")
_YEAR_FIRST: Final = re.compile(r"([0-9]{4})(?:\W{1,2}|年)?([0-9]{1,2})(?:\W{1,2}|月)?([0-9]{1,2})[.日]?")
_YEAR_LAST: Final = re.compile(r"([0-9]{1,2})([/.-]) ?([0-9]{1,2})\2 ?([0-9]{4}|(?<!-)[0-9]{2})")
_SPREADSHEET_DAY_ZERO: Final = date(1899, 12, 30)
_UNIX_DAY_ZERO: Final = date(1970, 1, 1)


def read_expiries(cells: Iterable[Cell]) -> dict[str, date]:
    """The date that each text means. One date such as 01/15/2027 settles the order for the whole column."""
    firsts: dict[str, Cell] = {}
    for cell in cells:
        firsts.setdefault(cell.text, cell)
    readings = {cell: _readings(cell) for cell in firsts.values()}
    orders = {"day first", "month first"}
    for cell, dates in readings.items():
        orders &= dates.keys()
        if not orders:
            raise Unreadable(
                cell.place, f"the expiry {cell.text!r:.40} has day and month the other way round than above"
            )
    for cell, dates in readings.items():
        if len(meant := sorted({dates[order] for order in orders})) > 1:
            raise Unreadable(
                cell.place, f"the expiry {cell.text!r:.40} may be {meant[0]} or {meant[1]}: write it as YYYY-MM-DD"
            )
    return {cell.text: dates[min(orders)] for cell, dates in readings.items()}


def _readings(cell: Cell) -> dict[str, date]:
    """The date under each order of day and month that makes it one."""
    text = "".join(c for c in unicodedata.normalize("NFKD", cell.text.lower()) if not unicodedata.combining(c))
    text = _TIME_OF_DAY.sub("", text)
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        # Nobody who writes dates with points puts the month first, unless the day shows it.
        month_first = None if found[2] == "." and second <= 12 else _date(year, first, second)
        candidates = {"day first": _date(year, second, first), "month first": month_first}
    else:
        candidates = dict.fromkeys(("day first", "month first"), _plain_date(text))
    if dates := {order: day for order, day in candidates.items() if day}:
        return dates
    raise Unreadable(
        cell.place, f"the expiry {cell.text!r:.40} is not a full date from 2000 to 2099, such as 2027-01-15"
    )


def _plain_date(text: str) -> date | None:
    if count := re.fullmatch(r"([0-9]+)(?:[.,][0-9]+)?", text):
        return _counted_date(count[1])
    if found := _YEAR_FIRST.fullmatch(text):
        return _date(int(found[1]), int(found[2]), int(found[3])) if len(text) >= 8 and not text[4].isdigit() else None
    words, numbers = re.findall(r"[a-z]+", text), re.findall(r"[0-9]{1,9}", text)
    months = [number for word in words for number, starts in enumerate(_MONTHS, 1) if word.startswith(starts)]
    if not months or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    # The last, because a Tuesday ("mardi", "martes") looks like March and comes before the month.
    return _date(int(year), months[-1], int(day)) if len(year) in (2, 4) else None


def _counted_date(digits: str) -> date | None:
    """20270115, a spreadsheet's day number, or seconds or milliseconds since 1970."""
    if len(digits) == 8:
        return _date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    if len(digits) == 5:
        day = _SPREADSHEET_DAY_ZERO + timedelta(days=int(digits))
    elif len(digits) in (10, 13):
        day = _UNIX_DAY_ZERO + timedelta(seconds=int(digits[:10]))
    else:
        return None
    return _date(day.year, day.month, day.day)


def _date(year: int, month: int, day: int) -> date | None:
    year += 2000 if year < 100 else 0
    try:
        return date(year, month, day) if 2000 <= year < 2100 else None
    except ValueError:
        return None
