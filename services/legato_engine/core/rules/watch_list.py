"""Which strategies a change could make something happen to. All the others are not looked at again.

A strategy that is some way from an event shares that distance among its legs, and sleeps until one of them has used up
its part. Waking early is harmless: the strategy finds nothing to do, and shares out what distance is left.
"""

from legato_engine.core.rules.checks import market_width
from legato_engine.core.rules.complex import legging
from legato_engine.core.rules.lifecycle import recoa_timers
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.state.instruments import Instrument, Stock
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, EXACT, NOTHING
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.triggers import FIT, PRICE, RETREAT, UNFIT, Triggers


def wake_affected(oc: OptionClass, instrument: Instrument) -> None:
    index = 0
    while index < len(instrument.triggers):
        triggers = instrument.triggers[index]
        reading = reading_of(oc, triggers)
        if reading > triggers.highest:
            index += 1
            continue
        while triggers.watches and reading <= triggers.highest:
            strategy = triggers.watches[0].strategy
            strategy.drop_watches()
            oc.floor.agenda.wake(strategy)
        index = 0  # other gauges may have left the list with those watches


def reading_of(oc: OptionClass, triggers: Triggers) -> int:
    side, gauge = triggers.side, triggers.gauge
    if gauge > 0:
        return side.cost_of(gauge)
    if gauge == RETREAT:
        return side.best
    book = side.book
    is_unfit = not book.is_usable() if isinstance(book, Stock) else market_width.is_wide(oc.settings, book)
    return int(is_unfit if gauge == UNFIT else not is_unfit)


def watch(oc: OptionClass, strategy: Strategy, for_recoa: bool = True) -> None:
    """Sets the strategy's watches afresh. A step that it is on the agenda for needs none."""
    strategy.drop_watches()
    if strategy.held:
        for leg in strategy.options:
            if market_width.is_wide(oc.settings, leg.series):
                strategy.watch(leg.series.bids, UNFIT, 0)
                break
    bid, ask = strategy.bids.best_free(), strategy.asks.best_free()
    if bid is None and ask is None:
        return
    if strategy.stock is not None and not strategy.stock.is_usable():
        strategy.watch(strategy.stock.bids, UNFIT, 0)
        return
    later = strategy.later_of_crossed()
    if later is not None and later.time not in oc.floor.agenda.crossed.items:
        _watch_crossed(oc, strategy, later)
    may_recoa = for_recoa and strategy.auction is None and recoa_timers.is_armed(oc, strategy)
    if bid is not None:
        _watch_order(oc, strategy, bid, may_recoa)
    if ask is not None:
        _watch_order(oc, strategy, ask, may_recoa)


def _watch_crossed(oc: OptionClass, strategy: Strategy, later: Order) -> None:
    """Rulebook 5.4: two orders that lack leg prices stay apart until the legs' markets make room for them.

    Such a strategy has no stock, since with stock the later order goes to manual handling.
    """
    buy, maker = later.side.buy, later.side.opposite().best_free()
    assert maker is not None
    pricing = Pricing(strategy, buy, None, with_priority=False)
    if pricing.highest < -maker.price:
        _until_it_retreats(strategy, buy, -maker.price - pricing.highest - 1)
    elif later.price < pricing.lowest:
        _until_it_retreats(strategy, not buy, pricing.lowest - later.price - 1)
    else:  # there is room, but none of it is on a tick
        _until_it_retreats(strategy, True, 0)
        _until_it_retreats(strategy, False, 0)
    if market_width.applies_to(oc.settings, later):
        for leg in strategy.options:
            strategy.watch(leg.series.bids, FIT, 0)


def _watch_order(oc: OptionClass, strategy: Strategy, order: Order, may_recoa: bool) -> None:
    buy = order.side.buy
    if may_recoa and order.price == order.side.best:
        if _until_far_side_is(strategy, buy, order.price + oc.settings.recoa_ticks * oc.settings.tick):
            return
        if not dnm.is_marketable(strategy, order):
            _until_it_moves(strategy, True)
            _until_it_moves(strategy, False)
            return
        # It is marketable but cannot leg for lack of a whole unit, and is near the market once that has left it.
        _until_it_retreats(strategy, buy, order.price - dnm.far_side(strategy, buy) // EXACT)
    if strategy.stock is None:
        if not legging.is_behind_an_auction(strategy, order):
            _until_it_legs(strategy, order)
    elif strategy.auction is None or not oc.settings.coa:
        _until_far_side_is(strategy, buy, order.price)


def _until_far_side_is(strategy: Strategy, buy: bool, price: int) -> bool:
    """Returns whether there is anything to wait for."""
    far = dnm.far_side(strategy, buy)
    if far == ABSENT:
        _until_it_moves(strategy, buy)
        return True
    if far <= price * EXACT:
        return False
    part = (far - price * EXACT - 1) // len(strategy.shown_legs)
    for leg in strategy.options:
        side = leg.taken_by(buy)
        strategy.watch(side, PRICE, -side.best - part // (leg.ratio * EXACT) - 1)
    if strategy.stock is not None:
        side = strategy.stock.side(not buy)
        strategy.watch(side, PRICE, -side.best - part // strategy.shares - 1)
    return True


def _until_it_moves(strategy: Strategy, buy: bool) -> None:
    sides = [leg.taken_by(buy) for leg in strategy.options]
    if strategy.stock is not None:
        sides.append(strategy.stock.side(not buy))
    for side in sides:
        if side.best == NOTHING:
            strategy.watch(side, PRICE, ABSENT - 1)
            return
    for side in sides:
        strategy.watch(side, PRICE, -side.best - 1)
        strategy.watch(side, RETREAT, side.best - 1)


def _until_it_retreats(strategy: Strategy, buy: bool, distance: int) -> None:
    """Until the options' far side may have got worse by more than `distance`."""
    part = distance // len(strategy.options)
    for leg in strategy.options:
        side = leg.taken_by(buy)
        if side.best != NOTHING:
            strategy.watch(side, RETREAT, side.best - part // leg.ratio - 1)


def _until_it_legs(strategy: Strategy, order: Order) -> None:
    buy, distance = order.side.buy, -order.price
    for leg in strategy.options:
        cost = leg.taken_by(buy).cost_of(leg.ratio)
        if cost == ABSENT:
            strategy.watch(leg.taken_by(buy), leg.ratio, ABSENT - 1)
            return
        distance += cost
    if distance > 0:
        part = (distance - 1) // len(strategy.options)
        for leg in strategy.options:
            side = leg.taken_by(buy)
            strategy.watch(side, leg.ratio, side.cost_of(leg.ratio) - part - 1)
