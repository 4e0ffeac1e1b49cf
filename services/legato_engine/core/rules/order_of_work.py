"""Rulebook 14: what follows every input and every timer."""

from legato_engine.core.rules import market_data, watch_list
from legato_engine.core.rules.checks import guards, market_width
from legato_engine.core.rules.complex import cob, leftovers, legging, recoa
from legato_engine.core.rules.lifecycle import manual_handling, recoa_timers
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.book import Side
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order, oldest_first
from legato_engine.core.state.strategy import Strategy


def settle(oc: OptionClass, as_if_prices_moved: bool = False) -> None:
    stirred = oc.stirred
    if oc.over_quote_risk:
        guards.withdraw_quotes_over_risk(oc)
    while not oc.halted and _look_at_changes(oc, stirred):
        if not (_trade_crossed(oc, stirred) or _leg_resting(oc, stirred) or _auction_marketable(oc, stirred)):
            break
    if stirred or oc.halted:
        _clear_recoa_timers(oc)
        _start_recoas(oc, stirred, as_if_prices_moved)
    market_data.publish(oc)


def _look_at_changes(oc: OptionClass, stirred: list[Strategy]) -> bool:
    """Adds to the strategies that need a look, and returns whether there are any."""
    index = 0
    while index < len(oc.changed):
        book = oc.changed[index]
        if book.unexamined and book.is_crossed() and isinstance(book, Series):
            simple_orders.uncross(oc, book)
            guards.withdraw_quotes_over_risk(oc)
            index = 0
            continue
        if book.unexamined:
            book.unexamined = False
            watch_list.add_affected(oc, book, stirred)
        index += 1
    for strategy in stirred:
        if strategy.held_orders:
            market_width.release(oc, strategy)
    return bool(stirred)


def _trade_crossed(oc: OptionClass, stirred: list[Strategy]) -> bool:
    """The later of the best two is the incoming order. Returns whether anything happened, as the next two do."""
    takers: list[Order] = []
    for strategy in stirred:
        if strategy.is_crossed() and strategy.can_trade() and (later := strategy.later_of_crossed()) is not None:
            takers.append(later)
    seq = oc.seq
    for order in oldest_first(takers):
        strategy = _strategy_of(order)
        if not market_width.stops(oc, strategy, order) and cob.trade(oc, strategy, order):
            why = leftovers.blocked(oc, strategy, order)
            if why is not None:
                manual_handling.route(oc, order, why)
        if oc.seq != seq:
            guards.withdraw_quotes_over_risk(oc)
            return True
    return False


def _leg_resting(oc: OptionClass, stirred: list[Strategy]) -> bool:
    """Rulebook 5.2: of the best orders that can leg, the oldest does."""
    order: Order | None = None
    for strategy in stirred:
        order = recoa.older(
            order, recoa.older(_if_it_legs(strategy, strategy.bids), _if_it_legs(strategy, strategy.asks))
        )
    if order is None:
        return False
    strategy = _strategy_of(order)
    while order.open and (price := legging.next_price(strategy, order)) <= order.price:
        if market_width.stops(oc, strategy, order):
            break
        legging.leg(oc, strategy, order, price, order.open)
        if strategy.is_crossed():
            break  # the legs have moved, so the order that it crosses may be within reach now
    guards.withdraw_quotes_over_risk(oc)
    return True


def _if_it_legs(strategy: Strategy, side: Side) -> Order | None:
    order = side.best_free()
    return order if order is not None and legging.next_price(strategy, order) <= order.price else None


def _auction_marketable(oc: OptionClass, stirred: list[Strategy]) -> bool:
    orders = [order for strategy in stirred if (order := recoa.marketable_order(oc, strategy)) is not None]
    for order in oldest_first(orders):
        recoa.auction_marketable(oc, _strategy_of(order), order)
    return bool(orders)


def _clear_recoa_timers(oc: OptionClass) -> None:
    for book in oc.changed:
        if isinstance(book, Strategy) and book.best_price_moved():
            recoa_timers.clear(oc, book)


def _start_recoas(oc: OptionClass, stirred: list[Strategy], as_if_prices_moved: bool) -> None:
    orders = [order for strategy in stirred if (order := recoa.order_near_the_market(oc, strategy)) is not None]
    for order in oldest_first(orders):
        strategy = _strategy_of(order)
        if as_if_prices_moved or dnm.has_moved(strategy):
            recoa.auction_again(oc, strategy, order)
    for strategy in stirred:
        strategy.stirred = False
        if strategy.stock is not None:
            watch_list.is_near_an_event(oc, strategy)  # for the price at which its stock is to wake it
    stirred.clear()


def _strategy_of(order: Order) -> Strategy:
    strategy = order.side.book
    assert isinstance(strategy, Strategy)
    return strategy
