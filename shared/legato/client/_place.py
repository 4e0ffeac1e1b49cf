"""A member's place in one class's reports, and whether the exchange still has what lies behind it.

An exchange that is restored from a backup, or begins on new data, gives out the same numbers again. A number cannot
show that, but the time of the report that bears it can.
"""

from typing import TypeAlias

from legato.client._sequence import ReportSequence
from legato.client._wire import UnknownEvent
from legato.events import AnyEvent

Report: TypeAlias = AnyEvent | UnknownEvent


class Place:
    def __init__(self, position: int = 0, time: int | None = None) -> None:
        self.sequence: ReportSequence[Report] = ReportSequence(position)
        self.time = time  # of the report at `position`, if that is known
        self.is_in_doubt = False  # the client was away, and has not seen since that the exchange is the same
        self.checks_behind = 0  # how many times running the exchange has counted fewer reports,
        self.count = 0  # and its latest count
        self._is_proving = False
        self._had = 0, 0  # the position and the time at which the exchange was found to have gone back

    @property
    def position(self) -> int:
        """The last report that was handed on."""
        return self.sequence.position + self._is_proving

    def prove(self) -> None:
        """Takes the last report for missing. So it is asked for again, and later ones wait until it has come."""
        self.is_in_doubt = False
        if self.time is not None and self.position and not self._is_proving:
            self.sequence.position -= 1
            self._is_proving = True

    def is_contradicted_by(self, number: int, time: int) -> bool:
        if number > self.position:
            return False
        if self.time is None:
            return self.checks_behind > 0 and number > self.count
        return time > self.time or (number == self.position and time != self.time)

    def take(self, number: int, report: Report) -> list[Report]:
        """The reports that can be handed on now."""
        if self.is_in_doubt:
            self.prove()
        ready = self.sequence.take(number, report)
        if not ready:
            return ready
        self.time = ready[-1].time
        if self._is_proving:
            self._is_proving, self.checks_behind = False, 0
            return ready[1:]
        if number <= self._had[0]:
            numbered = enumerate(ready, number)
            return [each for at, each in numbered if at > self._had[0] or each.time > self._had[1]]
        return ready

    def skip_gap(self) -> tuple[range, list[Report]]:
        """Gives up on the first run of missing reports. Returns their numbers, and the reports that were waiting."""
        first, ready = self.position + 1, self.sequence.skip_gap()
        self.time, self._is_proving = ready[-1].time if ready else None, False
        return range(first, self.position - len(ready) + 1), ready

    def anew(self) -> "Place":
        """A place before the first report, which passes over those from before the exchange went back."""
        place = Place()
        place._had = max(self._had, (self.position, self.time or 0), key=lambda had: had[1])
        return place
