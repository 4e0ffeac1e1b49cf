"""Stock-option strategies by the stock price at which something could happen to them.

A stock tick moves the derived net market of every one of them. This index lets it wake only those that care.
"""

from bisect import bisect_left, insort

from legato_engine.core.state.book import Side
from legato_engine.core.state.prices import CENT, NOTHING, round_up


class Triggers:
    """The sides of strategies that buy one stock, or that sell it. A cost is what they pay for a share."""

    def __init__(self) -> None:
        self._costs: list[int] = []
        self._waiting: dict[int, dict[Side, None]] = {}

    def wake_at(self, side: Side, cost: int) -> None:
        """Waking early is harmless, so a side moves only if it must wake sooner."""
        if cost <= side.wakes_at:
            return
        self.forget(side)
        cost = side.wakes_at = round_up(cost, CENT)
        if cost not in self._waiting:
            self._waiting[cost] = {}
            insort(self._costs, cost)
        self._waiting[cost][side] = None

    def forget(self, side: Side) -> None:
        cost, side.wakes_at = side.wakes_at, NOTHING
        if cost == NOTHING:
            return
        del self._waiting[cost][side]
        if not self._waiting[cost]:
            del self._waiting[cost]
            del self._costs[bisect_left(self._costs, cost)]

    def woken_by(self, cost: int) -> list[Side]:
        """Takes out those that wait for this cost or a higher one."""
        woken: list[Side] = []
        while self._costs and self._costs[-1] >= cost:
            woken += self._waiting.pop(self._costs.pop())
        for side in woken:
            side.wakes_at = NOTHING
        return woken
