"""A sender's own text in a message about it, and the valid name that it may have meant."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import Final

_LONGEST_QUOTED: Final = 40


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
