"""Stock-option strategies by the stock price at which something could happen to them.

A stock tick moves the derived net market of every one of them. This index lets it wake only those that care.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING

from legato_engine.core.state.prices import CENT, NOTHING, round_up

if TYPE_CHECKING:
    from legato_engine.core.state.strategy import Strategy


class Triggers:
    """For one side of a stock. A cost is what that side pays for a share, so a seller's is negative."""

    def __init__(self) -> None:
        self._costs: list[int] = []
        self._waiting: dict[int, dict[str, Strategy]] = {}
        self._cost_of: dict[str, int] = {}

    def wake_at(self, strategy: Strategy, cost: int) -> None:
        """Waking a strategy early is harmless, so it moves only if it must wake sooner."""
        if cost <= self._cost_of.get(strategy.name, NOTHING):
            return
        self.forget(strategy)
        cost = self._cost_of[strategy.name] = round_up(cost, CENT)
        if cost not in self._waiting:
            self._waiting[cost] = {}
            insort(self._costs, cost)
        self._waiting[cost][strategy.name] = strategy

    def forget(self, strategy: Strategy) -> None:
        cost = self._cost_of.pop(strategy.name, None)
        if cost is None:
            return
        del self._waiting[cost][strategy.name]
        if not self._waiting[cost]:
            del self._waiting[cost]
            del self._costs[bisect_left(self._costs, cost)]

    def woken_by(self, cost: int) -> list[Strategy]:
        """Takes out those that wait for this cost or a higher one."""
        woken: list[Strategy] = []
        while self._costs and self._costs[-1] >= cost:
            woken += self._waiting.pop(self._costs.pop()).values()
        for strategy in woken:
            del self._cost_of[strategy.name]
        return woken
