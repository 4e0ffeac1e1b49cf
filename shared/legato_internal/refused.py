"""Why a command is turned away before it reaches the journal."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import Final, TypeAlias

from legato.reasons import Reason

Typo: TypeAlias = tuple[str, list[str]]  # what was sent, and the names that would have been understood

_LONGEST_QUOTED: Final = 40


class Refused(Exception):
    """`missed` is true if a directory that had followed the journal further might have let the command in.

    A `typo` is kept as it is, since finding the nearest name costs as much as reading a hundred orders.
    """

    def __init__(
        self, reason: str, text: str, rule: str | None = None, missed: bool = False, typo: Typo | None = None
    ) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
        self.rule = rule
        self.missed = missed
        self.typo = typo


def malformed(text: str, typo: Typo | None = None) -> Refused:
    return Refused(Reason.MALFORMED.value, text, "2", False, typo)


def with_suggestion(refused: Refused) -> str:
    typo: Typo | None = refused.typo
    return refused.text if typo is None else refused.text + suggestion(typo[0], typo[1])


def quoted(text: str) -> str:
    """A sender's own text, made short and safe to show."""
    return ascii(text) if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]!a}..."


def suggestion(text: str, names: Iterable[str]) -> str:
    """The end of a sentence that offers the nearest valid name, if one is near."""
    return _suggestion(text[:_LONGEST_QUOTED].lower(), tuple(names))


@lru_cache(maxsize=256)
def _suggestion(lower_case: str, names: tuple[str, ...]) -> str:
    by_lower_case = {name.lower(): name for name in names}
    nearest = get_close_matches(lower_case, list(by_lower_case), 1)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
