"""Numbers as spreadsheets write them in any country: 1234.5, 1,234.5, 1.234,5, 1 234,5, $1234.50 or 1.2345E+3."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from legato.chains._sheet import Cell, Unreadable
from legato.limits import MAX_AWAY_SIZE

_BLANKS: Final = {"", "-", "--", "---", "\u2013", "\u2014", "n/a", "#n/a", "na", "<na>", "nan", "null", "none"}
_CURRENCY: Final = re.compile(r"^(?:US\$|USD|\$) ?| ?(?:USD|\$)$")
_EXPONENT: Final = r"(?:[eE][+-]?[0-9]{1,3})?"
_FORMS: Final = {
    mark: re.compile(
        rf"\+?(?:(?:[0-9]{{1,20}}|[1-9][0-9]{{0,2}}(?:[{group} '\u2019][0-9]{{3}}){{1,5}})(?:[{mark}][0-9]{{0,60}})?"
        rf"|[{mark}][0-9]{{1,60}}){_EXPONENT}"
    )
    for mark, group in ((".", ","), (",", "."))
}


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def _readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark that makes sense of the text."""
    text = _CURRENCY.sub("", text)
    return {
        mark: Decimal(re.sub(rf"[^0-9eE+{mark}-]", "", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


class Numbers:
    """Reads the numbers of one table. Only a text such as 1,250 needs the others, to show which mark is decimal."""

    def __init__(self, texts: Iterable[str], usual_mark: str | None) -> None:
        self._known = {text: _readings(text) for text in set(texts)}
        shown = {next(iter(readings)) for readings in self._known.values() if len(readings) == 1}
        self.mark = usual_mark if not shown else shown.pop() if len(shown) == 1 else None

    def read(self, cell: Cell, what: str) -> Decimal:
        """Zero for a blank."""
        place, text = cell
        if is_blank(text):
            return Decimal(0)
        readings = self._known.get(text) or _readings(text)
        if not readings:
            kind = "negative" if _readings(text.lstrip("-\u2212")) else "not a number"
            raise Unreadable(place, f"the {what} {text!r:.40} is {kind}")
        if self.mark in readings:
            value = readings[self.mark]
        elif len(values := sorted(set(readings.values()))) == 1:
            value = values[0]
        else:
            raise Unreadable(
                place,
                f"the {what} {text!r} may be {values[0].normalize():f} or {values[1]}, and the other numbers do not "
                "settle which: save the file with one decimal mark and no thousands separators",
            )
        if value > MAX_AWAY_SIZE:
            raise Unreadable(place, f"the {what} {text!r:.40} is too large")
        return value

    def whole(self, cell: Cell, what: str) -> int:
        value = self.read(cell, what)
        if value != int(value):
            raise Unreadable(cell.place, f"the {what} {cell.text!r:.40} is not a whole number")
        return int(value)
