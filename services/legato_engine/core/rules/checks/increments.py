"""Rulebook 13: the prices at which orders may be entered."""

from legato.reasons import Reason
from legato_engine.core.state.prices import DOLLAR, MARKET, show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.settings import Settings


def of_simple_order(settings: Settings, price: int) -> int:
    return settings.increment_below_3 if price < 3 * DOLLAR else settings.increment_from_3


def off_increment(price: int, increment: int) -> Refusal | None:
    if price % increment == 0 or price == MARKET:
        return None
    return Refusal(Reason.BAD_INCREMENT, "2", f"{show(price)} is not a multiple of {show(increment)}.")


def worse_by(settings: Settings, price: int, steps: int) -> int:
    """A simple order's signed price, that many increments worse for it."""
    for _ in range(steps):
        price += of_simple_order(settings, price if price > 0 else -price - 1)
        if not price:
            break
    return price
