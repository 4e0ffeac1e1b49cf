"""Which strategies a change could make something happen to. All the others are not looked at again."""

from legato_engine.core.rules.lifecycle import recoa_timers
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.instruments import Series, Stock
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import ABSENT, EXACT, MARKET, NOTHING
from legato_engine.core.state.strategy import Strategy


def add_affected(oc: OptionClass, book: Book, stirred: list[Strategy]) -> None:
    if isinstance(book, Series):
        for strategy in book.strategies:
            _consider(oc, strategy, stirred)
    elif isinstance(book, Stock):
        for side in book.buyers.woken_by(-book.asks.best) + book.sellers.woken_by(-book.bids.best):
            assert isinstance(side.book, Strategy)
            _consider(oc, side.book, stirred)
    elif isinstance(book, Strategy) and not book.stirred:
        book.stirred = True
        stirred.append(book)


def is_near_an_event(oc: OptionClass, strategy: Strategy) -> bool:
    """Whether an order is held, crossed, marketable or in reach of a re-COA.

    A stock-option strategy is also told to its stock, with the price at which that would become so.
    """
    reach = oc.settings.recoa_ticks * oc.settings.tick if recoa_timers.is_armed(oc, strategy) else 0
    bids_are_near = _is_near(strategy, strategy.bids, reach)
    asks_are_near = _is_near(strategy, strategy.asks, reach)
    if strategy.is_crossed():
        if strategy.stock is not None:
            strategy.stock.buyers.wake_at(strategy.bids, MARKET)
        return True
    return bids_are_near or asks_are_near or strategy.held_orders > 0


def _consider(oc: OptionClass, strategy: Strategy, stirred: list[Strategy]) -> None:
    if not strategy.stirred and is_near_an_event(oc, strategy):
        strategy.stirred = True
        stirred.append(strategy)


def _is_near(strategy: Strategy, side: Side, reach: int) -> bool:
    if side.best == NOTHING:
        return False
    options = dnm.options_far_side(strategy, side.buy)
    if options == ABSENT:
        return False
    left_for_stock = (side.best + reach) * EXACT - options
    stock = strategy.stock
    if stock is None:
        return left_for_stock >= 0
    cost = left_for_stock // strategy.shares
    (stock.buyers if side.buy else stock.sellers).wake_at(side, cost)
    return -stock.side(not side.buy).best <= cost
