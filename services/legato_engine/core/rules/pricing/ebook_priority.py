"""Rulebook 5.5: a strategy does not trade ahead of customers who rest in every option leg."""

from legato_engine.core.state.book import Side
from legato_engine.core.state.strategy import Strategy


def applies(strategy: Strategy, buy: bool) -> bool:
    """Whether customers rest for a whole unit at the prices that a buyer of the strategy, or a seller, would get."""
    for leg in strategy.options:  # noqa: SIM110  (a generator is slow when compiled)
        if customer_size(leg.taken_by(buy)) < leg.ratio:
            return False
    return True


def customer_size(side: Side) -> int:
    return side.levels[-1].customer_size if side.levels else 0
