"""Rulebook 14: what follows every input and every timer.

The rule starts again from the top after each step. Here a strategy is looked at again only if it has changed or a leg
has woken it, and the agenda remembers what the others can do.
"""

from legato_engine.core.rules import market_data, watch_list
from legato_engine.core.rules.checks import guards, market_width
from legato_engine.core.rules.complex import cob, leftovers, legging, recoa
from legato_engine.core.rules.lifecycle import manual_handling, recoa_timers
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.agenda import Agenda
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.breath import breathe
from legato_engine.core.state.instruments import Series, Stock
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order, oldest_first
from legato_engine.core.state.strategy import Strategy


def settle(oc: OptionClass, as_if_prices_moved: bool = False) -> None:
    agenda = oc.floor.agenda
    if oc.over_quote_risk:
        guards.withdraw_quotes_over_risk(oc)
    if oc.halted:
        _clear_recoa_timers(oc)
    else:
        seen = _look_at_changes(oc, 0)
        if agenda.stirred:
            while _plan(oc, agenda) and (_trade_crossed(oc, agenda) or _leg(oc, agenda) or _auction(oc, agenda)):
                breathe()
                seen = _look_at_changes(oc, seen)
            _clear_recoa_timers(oc)
            _start_recoas(oc, agenda.stirred, as_if_prices_moved)
    market_data.publish(oc)


def _look_at_changes(oc: OptionClass, seen: int) -> int:
    """Wakes the strategies that need a look. Takes and returns how many of the changed books it has been through."""
    while True:
        if oc.changed_again:
            _look_at(oc, oc.changed_again.pop())
        elif seen < len(oc.changed):
            _look_at(oc, oc.changed[seen])
            seen += 1
        else:
            return seen


def _look_at(oc: OptionClass, book: Book) -> None:
    if isinstance(book, Series):
        while book.is_crossed():
            simple_orders.uncross(oc, book)
            guards.withdraw_quotes_over_risk(oc)
        if book.triggers:
            watch_list.wake_affected(oc, book)
    elif isinstance(book, Stock):
        watch_list.wake_affected(oc, book)
    elif isinstance(book, Strategy):
        oc.floor.agenda.wake(book)
    book.unexamined = False


def _plan(oc: OptionClass, agenda: Agenda) -> bool:
    """Lists the steps that the woken strategies can take, and returns whether the agenda has any."""
    for strategy in agenda.awake:
        strategy.awake = False
        if strategy.held:
            market_width.release(oc, strategy)
        if (later := _if_crossed(strategy)) is not None:
            agenda.crossed.put(later.time, later)
        if (bid := _if_it_legs(strategy, strategy.bids)) is not None:
            agenda.legging.put(bid.time, bid)
        if (ask := _if_it_legs(strategy, strategy.asks)) is not None:
            agenda.legging.put(ask.time, ask)
        if recoa.marketable_order(oc, strategy) is not None:
            agenda.marketable[strategy] = None
    has_steps = agenda.has_steps()
    if has_steps:  # which may move the legs
        for strategy in agenda.awake:
            watch_list.watch(oc, strategy, for_recoa=False)
    agenda.awake.clear()
    return has_steps


def _trade_crossed(oc: OptionClass, agenda: Agenda) -> bool:
    """The later of the best two is the incoming order. Returns whether anything happened, as the next two do."""
    seq = oc.seq
    while agenda.crossed.items:
        time, order = agenda.crossed.lowest(), agenda.crossed.pop()
        strategy = _strategy_of(order)
        is_due = order.time == time and _if_crossed(strategy) is order
        if is_due and not market_width.stops(oc, strategy, order) and cob.trade(oc, strategy, order):
            why = leftovers.blocked(oc, strategy, order)
            if why is not None:
                manual_handling.route(oc, order, why)
        if oc.seq != seq:
            guards.withdraw_quotes_over_risk(oc)
            agenda.wake(strategy)
            return True
        watch_list.watch(oc, strategy, for_recoa=False)
    return False


def _leg(oc: OptionClass, agenda: Agenda) -> bool:
    """Rulebook 5.2: of the best orders that can leg, the oldest does."""
    while agenda.legging.items:
        time, order = agenda.legging.lowest(), agenda.legging.pop()
        strategy = _strategy_of(order)
        if order.time == time and _if_it_legs(strategy, order.side) is order:
            _leg_resting(oc, strategy, order)
            agenda.wake(strategy)
            return True
        watch_list.watch(oc, strategy, for_recoa=False)
    return False


def _auction(oc: OptionClass, agenda: Agenda) -> bool:
    """Rulebook 6.5."""
    strategies, agenda.marketable = agenda.marketable, {}
    orders = [order for strategy in strategies if (order := recoa.marketable_order(oc, strategy)) is not None]
    for order in oldest_first(orders):
        recoa.auction_marketable(oc, _strategy_of(order), order)
    if orders:
        for strategy in strategies:
            agenda.wake(strategy)
    return bool(orders)


def _leg_resting(oc: OptionClass, strategy: Strategy, order: Order) -> None:
    while order.open and (price := legging.next_price(strategy, order)) <= order.price:
        if market_width.stops(oc, strategy, order):
            break
        legging.leg(oc, strategy, order, price, order.open)
        if strategy.is_crossed():
            break  # the legs have moved, so the order that it crosses may be within reach now
    guards.withdraw_quotes_over_risk(oc)


def _if_crossed(strategy: Strategy) -> Order | None:
    return strategy.later_of_crossed() if strategy.can_trade() else None


def _if_it_legs(strategy: Strategy, side: Side) -> Order | None:
    order = side.best_free()
    return order if order is not None and legging.next_price(strategy, order) <= order.price else None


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
        watch_list.watch(oc, strategy)
    stirred.clear()


def _strategy_of(order: Order) -> Strategy:
    strategy = order.side.book
    assert isinstance(strategy, Strategy)
    return strategy
