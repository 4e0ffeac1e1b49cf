"""Strategies by what would have to become of a leg before anything could happen to them.

A quote moves the derived net market of every strategy that has its series or stock as a leg. This index lets it wake
only those that care.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from legato_engine.core.state.book import Side
    from legato_engine.core.state.strategy import Strategy

# Gauges. One above zero reads what that many contracts cost on a side.
PRICE: Final = 1
RETREAT: Final = -1  # reads the side's best price, which falls as it gets worse
UNFIT: Final = -2  # reads 1 while a series is too wide or a stock's NBBO is unusable, and otherwise 0
FIT: Final = -3  # reads the opposite


class Watch:
    """Wakes its strategy once a gauge reads `at` or less."""

    def __init__(self, strategy: Strategy, triggers: Triggers, at: int) -> None:
        self.strategy = strategy
        self.triggers = triggers
        self.at = at
        self.place = 0  # in `triggers.watches`
        self.next: Watch | None = None  # of the same strategy


class Triggers:
    """The watches on one gauge. It is in `listed`, its instrument's list, for as long as it has any."""

    def __init__(self, listed: list[Triggers], side: Side, gauge: int) -> None:
        self.side = side
        self.gauge = gauge
        self.highest = 0  # the reading that wakes the first watch
        self.watches: list[Watch] = []  # a binary heap, with the highest first
        self._listed = listed
        listed.append(self)

    def add(self, watch: Watch) -> None:
        self.watches.append(watch)
        self._settle(watch, len(self.watches) - 1)

    def remove(self, watch: Watch) -> None:
        last = self.watches.pop()
        if last is not watch:
            self._settle(last, watch.place)
        elif not self.watches:
            self._listed.remove(self)

    def _settle(self, watch: Watch, place: int) -> None:
        """Moves a watch up or down from an empty place to where it belongs."""
        watches = self.watches
        while place and watches[(place - 1) >> 1].at < watch.at:
            self._put(watches[(place - 1) >> 1], place)
            place = (place - 1) >> 1
        while (child := 2 * place + 1) < len(watches):
            if child + 1 < len(watches) and watches[child + 1].at > watches[child].at:
                child += 1
            if watches[child].at <= watch.at:
                break
            self._put(watches[child], place)
            place = child
        self._put(watch, place)
        self.highest = watches[0].at

    def _put(self, watch: Watch, place: int) -> None:
        self.watches[place] = watch
        watch.place = place
