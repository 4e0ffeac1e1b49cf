"""What the order of work (Rulebook 14) has yet to do for the current input or timer."""

from legato_engine.core.state.order import Order
from legato_engine.core.state.ranked import Ranked
from legato_engine.core.state.strategy import Strategy


class Agenda:
    """What is listed for a step could take it when its strategy was looked at, and is checked again in its turn."""

    def __init__(self) -> None:
        self.stirred: list[Strategy] = []  # all that have been woken
        self.awake: list[Strategy] = []  # those of them that need a look, or another
        self.crossed: Ranked[Order] = Ranked()  # by time, as is the next
        self.legging: Ranked[Order] = Ranked()
        self.marketable: dict[Strategy, None] = {}

    def wake(self, strategy: Strategy) -> None:
        if not strategy.awake:
            strategy.awake = True
            self.awake.append(strategy)
        if not strategy.stirred:
            strategy.stirred = True
            self.stirred.append(strategy)

    def has_steps(self) -> bool:
        return len(self.crossed.items) + len(self.legging.items) + len(self.marketable) > 0
