"""Puts one class's reports in order by `report_seq`, and knows when some are missing."""

from typing import Final, Generic, TypeVar

MAX_HELD: Final = 10_000

T = TypeVar("T")


class ReportSequence(Generic[T]):
    def __init__(self, position: int = 0) -> None:
        self.position = position  # the last report handed on
        self.latest = position  # the last that is known to exist
        self._held: dict[int, T] = {}

    @property
    def has_gap(self) -> bool:
        return self.latest > self.position

    def expect(self, number: int) -> None:
        self.latest = max(self.latest, number)

    def take(self, number: int, report: T) -> list[T]:
        """The reports that can be handed on now: none for a repeat, or for one that is ahead of a gap."""
        self.expect(number)
        # One that does not fit is no loss: it comes again with those that fill the gap.
        if number == self.position + 1 or (number > self.position and len(self._held) < MAX_HELD):
            self._held[number] = report
        return self._ready()

    def skip_gap(self) -> list[T]:
        """Gives up on the first run of missing reports."""
        self.position = min(self._held, default=self.latest + 1) - 1
        return self._ready()

    def _ready(self) -> list[T]:
        ready = []
        while self.position + 1 in self._held:
            self.position += 1
            ready.append(self._held.pop(self.position))
        return ready
