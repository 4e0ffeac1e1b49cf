"""Why a command is turned away before it reaches the journal."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Final

from legato.reasons import Reason

_LONGEST_QUOTED: Final = 40


class Refused(Exception):
    """`missed` is true if a directory that had followed the journal further might have let the command in."""

    def __init__(self, reason: str, text: str, rule: str | None = None, missed: bool = False) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
        self.rule = rule
        self.missed = missed


def malformed(text: str) -> Refused:
    return Refused(Reason.MALFORMED.value, text, "2")


def quoted(text: str) -> str:
    """A sender's own text, made short and safe to show."""
    return ascii(text) if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]!a}..."


def suggestion(text: str, names: Iterable[str]) -> str:
    """The end of a sentence that offers the nearest valid name, if one is near."""
    by_lower_case = {name.lower(): name for name in names}
    nearest = get_close_matches(text[:_LONGEST_QUOTED].lower(), list(by_lower_case), 1)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
