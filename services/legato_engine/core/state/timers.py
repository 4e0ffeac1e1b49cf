"""Rulebook 12: timers fire when due, and those due together in the order they were set."""

import heapq
from typing import Final

from legato_engine.core.state.prices import ABSENT

_DEAD_WORTH_SWEEPING: Final = 1024


class Timer:
    def __init__(self, due: int, number: int, kind: str, class_: str, owner: object) -> None:
        self.due = due
        self.number = number
        self.kind = kind  # auction, recoa or ticket
        self.class_ = class_
        self.owner = owner
        self.live = True


class Timers:
    def __init__(self) -> None:
        self.count = 0
        self.next_due = ABSENT
        self.awaited = 0  # how many of those that run are for an auction or a ticket
        self._heap: list[tuple[int, int, Timer]] = []
        self._dead = 0

    def set(self, due: int, kind: str, class_: str, owner: object) -> Timer:
        self.count += 1
        return self.add(Timer(due, self.count, kind, class_, owner))

    def add(self, timer: Timer) -> Timer:
        heapq.heappush(self._heap, (timer.due, timer.number, timer))
        self.next_due = min(self.next_due, timer.due)
        self.awaited += int(timer.kind != "recoa")
        return timer

    def cancel(self, timer: Timer | None) -> None:
        if timer is None or not timer.live:
            return
        timer.live = False
        timer.owner = None
        self.awaited -= int(timer.kind != "recoa")
        self._dead += 1
        if self._dead > max(_DEAD_WORTH_SWEEPING, len(self._heap) // 2):
            self._heap = [entry for entry in self._heap if entry[2].live]
            heapq.heapify(self._heap)
            self._dead = 0
        while self._heap and not self._heap[0][2].live:
            heapq.heappop(self._heap)
            self._dead -= 1
        self.next_due = self._heap[0][0] if self._heap else ABSENT

    def first(self) -> Timer | None:
        return self._heap[0][2] if self._heap else None

    def running(self) -> list[Timer]:
        return [timer for _, _, timer in self._heap if timer.live]
