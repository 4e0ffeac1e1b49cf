"""Rulebook 5.2: a complex order trades with the EBook in whole units."""

from legato_engine.core.rules.allocation import allocation
from legato_engine.core.rules.checks import guards
from legato_engine.core.rules.lifecycle import fills, resting
from legato_engine.core.state.level import Level
from legato_engine.core.state.makers import makers_at
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.strategy import OptionLeg, Strategy
from legato_engine.core.state.tickets import LegPrice


def next_price(strategy: Strategy, order: Order) -> int:
    """The net price of the next whole unit, or ABSENT if the order cannot leg at any price."""
    if strategy.stock is not None or is_behind_an_auction(strategy, order):
        return ABSENT
    price = 0
    for leg in strategy.options:
        cost = leg.taken_by(order.side.buy).cost_of(leg.ratio)
        if cost == ABSENT:
            return ABSENT
        price += cost
    return price


def leg(oc: OptionClass, strategy: Strategy, order: Order, price: int, most: int) -> int:
    """Trades the units that are available at `next_price`, as one trade. Returns how many."""
    buy = order.side.buy
    parts = [(each, level, qty) for each in strategy.options for level, qty in _one_unit(each, buy)]
    if order.instructions.self_trade:
        makers = [makers_at(level, oc.settings.lead_market_maker) for _, level, _ in parts]
        if guards.prevent_self_trade(oc, order, makers):
            return 0
    # A unit that takes a leg from two prices empties the better one, so it is the only unit at its net price.
    units = min(most, min([level.size // qty for _, level, qty in parts]))
    trade = oc.next_trade()
    for each, level, qty in parts:
        for claim in allocation.in_ebook(oc, order, level, qty * units, order.qty * each.ratio):
            resting.consume(oc, claim.order, claim.share)
            fills.in_one_series(oc, claim.order, trade, claim.share, level.price)
            fills.print_trade(oc, trade, each.series.name, claim.share, level.price, False)
    resting.consume(oc, order, units)
    order.note_execution(price)
    prices = [LegPrice(each.series.name, qty, abs(level.price)) for each, level, qty in parts]
    fills.of_strategy(oc, order, trade, units, price, prices)
    return units


def _one_unit(leg: OptionLeg, buy: bool) -> list[tuple[Level, int]]:
    levels, needed = leg.taken_by(buy).levels, leg.ratio
    parts: list[tuple[Level, int]] = []
    while needed:
        level = levels[-1 - len(parts)]
        parts.append((level, min(needed, level.size)))
        needed -= min(needed, level.size)
    return parts


def is_behind_an_auction(strategy: Strategy, order: Order) -> bool:
    """Rulebook 6.7."""
    auction = strategy.auction
    return auction is not None and auction.side is order.side and auction.best_limit() > order.price
