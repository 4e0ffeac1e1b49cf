"""Why a command is turned away before it reaches the journal."""

from typing import TypeAlias

from legato.reasons import Reason
from legato_internal.quoting import suggestion

Typo: TypeAlias = tuple[str, list[str]]  # what was sent, and the names that would have been understood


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
