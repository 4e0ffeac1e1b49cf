"""Puts one class's events in order. A subscriber gets reports and market data from different services."""

from collections.abc import Iterator
from typing import Final, TypeAlias

from legato import events

Numbered: TypeAlias = events.ClassEvent | events.Rejected

MAX_EARLY: Final = 100_000  # how many events may overtake one before it counts as missing
REMEMBERED: Final = 2_000  # a repeat from further back is dropped without being compared


class Sequence:
    def __init__(self) -> None:
        self._last = 0
        self._early: dict[int, Numbered] = {}
        self._recent: dict[int, Numbered] = {}

    def earlier_copy(self, seq: int) -> Numbered | None:
        return self._early.get(seq) or self._recent.get(seq)

    def has_passed(self, seq: int) -> bool:
        return seq <= self._last

    def add(self, seq: int, event: Numbered) -> None:
        self._early[seq] = event

    def ready(self, at_end: bool) -> Iterator[tuple[int, Numbered]]:
        """The events whose turn has come."""
        while self._early:
            seq = self._last + 1
            if seq not in self._early:
                if not at_end and len(self._early) < MAX_EARLY:
                    return
                seq = min(self._early)
            self._last = seq
            event = self._recent[seq] = self._early.pop(seq)
            if len(self._recent) > 2 * REMEMBERED:
                self._recent = {n: kept for n, kept in self._recent.items() if n > seq - REMEMBERED}
            yield seq, event
