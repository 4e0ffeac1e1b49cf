"""Finds the series that a trader's words mean, among those that the exchange lists."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Final

from legato import symbols
from legato._text.strategy_names import RIGHTS, strike
from legato.client import Session
from legato.symbols import Option
from legato_cli.errors import CommandError
from legato_cli.send.phrases import Wanted

MONTHS: Final = "january february march april may june july august september october november december"
MAX_SHOWN: Final = 12


class Listing:
    def __init__(self, class_: str, options: Iterable[Option]) -> None:
        self.class_ = class_
        self._options = list(options)

    @classmethod
    async def of(cls, session: Session, legs: Sequence[Wanted]) -> "Listing":
        """The listing of the class that the legs name, by its stock or by the root of its options."""
        names = {symbols.parse_option(leg.name).root if _is_series(leg.name) else leg.name for leg in legs}
        classes = [item["class"] for item in await session.query("classes")]
        for class_ in sorted(classes, key=lambda class_: class_ not in names):
            options = [symbols.parse_option(item["symbol"]) for item in await session.query("series", class_)]
            if class_ in names or any(option.root in names for option in options):
                return cls(class_, options)
        raise CommandError(f"{min(names)!r:.40} is not listed. The classes are: {_some(classes) or 'none yet'}")

    def symbol(self, leg: Wanted) -> str:
        if leg.strike is None:
            return leg.name
        options = [option for option in self._options if leg.name in (self.class_, option.root)]
        if not options:
            raise CommandError(f"{leg.name!r:.40} has no options in the class {self.class_}")
        expiry = _expiry(leg, sorted({option.expiry for option in options}))
        options = [option for option in options if (option.expiry, option.right) == (expiry, leg.right)]
        found = [option for option in options if option.strike == leg.strike]
        if not found:
            wanted = leg.strike
            nearest = sorted(sorted({option.strike for option in options}, key=lambda each: abs(each - wanted))[:4])
            series = f"{leg.name} {expiry} {strike(wanted)} {RIGHTS[leg.right or 'C']}"
            raise CommandError(f"{series} is not listed. The nearest strikes: {_some(map(strike, nearest)) or 'none'}")
        found = [option for option in found if option.root == leg.name] or found
        if len(found) > 1:
            raise CommandError(f"that could be {' or '.join(map(str, found))}: give the symbol")
        return str(found[0])


def _is_series(name: str) -> bool:
    try:
        symbols.parse_option(name)
    except ValueError:
        return False
    return True


def _expiry(leg: Wanted, listed: list[date]) -> date:
    meant = [expiry for expiry in listed if leg.expiry is None or re.sub("[ -]", "", leg.expiry) in _spellings(expiry)]
    if len(meant) == 1:
        return meant[0]
    if meant:
        raise CommandError(f"say which expiry of {leg.name}: {_some(meant)}")
    raise CommandError(f"{leg.expiry!r:.40} is not an expiry of {leg.name}, which has: {_some(listed)}")


def _spellings(expiry: date) -> set[str]:
    """2027-01-15, 2027-01, jan, jan 2027, 15 jan 2027 and jan 15 2027. Not jan 27, which may be a day or a year."""
    month = MONTHS.split()[expiry.month - 1]
    forms = ["{m}", "{m}{y}", "{d}{m}{y}", "{m}{d}{y}"]
    named = {form.format(m=name, d=expiry.day, y=expiry.year) for form in forms for name in (month, month[:3])}
    return named | {f"{expiry:%Y%m%d}", f"{expiry:%Y%m}"}


def _some(items: Iterable[object]) -> str:
    shown = [str(item) for item in items]
    return ", ".join(shown[:MAX_SHOWN]) + (f" and {len(shown) - MAX_SHOWN} more" if len(shown) > MAX_SHOWN else "")
