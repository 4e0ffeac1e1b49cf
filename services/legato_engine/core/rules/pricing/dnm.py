"""Rulebook 1.4: the derived net market. Its prices are exact, and ABSENT where a leg lacks the side they need."""

from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, EXACT, MARKET, NOTHING
from legato_engine.core.state.strategy import Strategy


def far_side(strategy: Strategy, buy: bool) -> int:
    """What a buyer of the strategy, or a seller, would pay at the legs' best prices. Its near side is the mirror's."""
    total = 0
    for leg in strategy.options:
        best = leg.taken_by(buy).best
        if best == NOTHING:
            return ABSENT
        total -= leg.ratio * best
    if strategy.stock is None:
        return total * EXACT
    best = strategy.stock.side(not buy).best
    return ABSENT if best == NOTHING else total * EXACT - strategy.shares * best


def far_side_for_checks(strategy: Strategy, buy: bool, widening: int = 0) -> int:
    """As Rulebook 8.4 and 8.5 read it: a missing option bid is zero, and the stock's NBBO may be widened."""
    total = 0
    for leg in strategy.options:
        side = leg.taken_by(buy)
        if side.best != NOTHING:
            total -= leg.ratio * side.best * EXACT
        elif not side.buy:
            return ABSENT
    if strategy.stock is not None:
        total += strategy.shares * (widening - strategy.stock.side(not buy).best)
    return total


def is_marketable(strategy: Strategy, order: Order) -> bool:
    return order.price == MARKET or order.price * EXACT >= far_side(strategy, order.side.buy)


def has_moved(strategy: Strategy) -> bool:
    """Whether either side's price differs from what it was before the current input or timer."""
    return any(far_side(strategy, buy) != _far_side_before(strategy, buy) for buy in (True, False))


def _far_side_before(strategy: Strategy, buy: bool) -> int:
    weighted = [(leg.ratio * EXACT, leg.taken_by(buy)) for leg in strategy.options]
    if strategy.stock is not None:
        weighted.append((strategy.shares, strategy.stock.side(not buy)))
    total = 0
    for weight, side in weighted:
        if side.published_price == NOTHING:
            return ABSENT
        total -= weight * side.published_price
    return total
