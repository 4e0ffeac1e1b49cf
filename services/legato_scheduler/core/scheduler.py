"""Turns each engine's next timer into a `Tick` in its journal.

An engine fires its due timers on any record, so a tick that is late, lost or repeated never changes an outcome. That is
also why nothing is saved: the latest record of each event stream says all there is to know.
"""

from typing import Final

from legato_internal.retry import Retry

# A tick that the server's clock stamped too early fires nothing, so the next one follows soon.
_FIRST_PAUSE_US: Final = 10_000


class _Timer:
    def __init__(self, due_us: int, kind: str) -> None:
        self.due_us = due_us
        self.kind = kind
        self.ticks = Retry(due_us, _FIRST_PAUSE_US)


class Scheduler:
    def __init__(self) -> None:
        self._timers: dict[int, _Timer] = {}

    def follow(self, partition: int, time_us: int, next_timer: tuple[int, str] | None) -> tuple[str, int] | None:
        """Takes the time of a record, and the engine's next timer after it.

        If that record fired the timer that was waited for, returns its kind and how many microseconds late it was.
        """
        waiting = self._timers.get(partition)
        if next_timer is None:
            self._timers.pop(partition, None)
        elif waiting is not None and waiting.due_us == next_timer[0]:
            return None
        else:
            self._timers[partition] = _Timer(next_timer[0], next_timer[1])
        if waiting is None or time_us < waiting.due_us:
            return None
        return waiting.kind, time_us - waiting.due_us

    def next_wake(self) -> int | None:
        """When `due` will next have something."""
        return min([timer.ticks.at_us for timer in self._timers.values()]) if self._timers else None

    def overdue_us(self, partition: int, now_us: int) -> int:
        timer = self._timers.get(partition)
        return 0 if timer is None else max(now_us - timer.due_us, 0)

    def due(self, now_us: int) -> list[int]:
        """The partitions to journal a `Tick` in now. Each comes up again until its engine has moved on."""
        return [partition for partition, timer in self._timers.items() if timer.ticks.take(now_us)]
