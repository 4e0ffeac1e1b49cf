"""The two ways in which a service gives up what it is doing."""

from typing import Final, Literal, TypeAlias, get_args

Reason: TypeAlias = Literal[
    "disagreement",
    "broken_chain",
    "missing_records",
    "unknown_edition",
    "unreadable_record",
    "oversized_record",
    "engine_raised",
]
REASONS: Final = get_args(Reason)


class Halted(Exception):
    """Going on could do harm, and a restart would not help: the operator must look."""

    def __init__(self, reason: Reason, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class StartOver(Exception):
    """What is in memory no longer holds, so the service begins again from what is stored."""


class Deposed(StartOver):
    """Another instance has taken the duty."""
