"""Rulebook 4.1: a simple order trades at the resting prices, best first."""

from legato.reasons import Reason
from legato_engine.core.rules.allocation import allocation
from legato_engine.core.rules.checks import guards
from legato_engine.core.rules.lifecycle import fills, manual_handling, resting, withdrawal
from legato_engine.core.rules.simple import away_markets, simple_checks
from legato_engine.core.state.crowd import FEW
from legato_engine.core.state.level import Level
from legato_engine.core.state.makers import Makers, makers_at
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.refusal import Refusal


def trade(oc: OptionClass, order: Order) -> None:
    """Trades all that it can, and disposes of the rest."""
    if order.tif == "fok" and _kills(oc, order):
        return
    opposite = order.side.opposite()
    while order.open:
        price = -opposite.national_best()
        if price > order.price:
            dispose(oc, order)
            return
        if price > simple_checks.drill_limit(oc.settings, order, order.first_price):
            manual_handling.route(oc, order, simple_checks.drill_through(oc.settings, order, order.first_price, price))
            return
        if opposite.away > opposite.best:
            away_markets.meet(oc, order, price)
            return
        take(oc, order, opposite.levels[-1], order.open)


def take(oc: OptionClass, order: Order, level: Level, most: int) -> int:
    """Trades at one price, and returns how much."""
    if order.instructions.self_trade and guards.prevent_self_trade(oc, order, [makers(oc, level)]):
        return 0
    qty = min(most, level.size)
    for claim in allocation.in_ebook(oc, order, level, qty, order.qty):
        resting.consume(oc, claim.order, claim.share)
        execute(oc, order, claim.order, claim.share, -level.price)
    return qty


def makers(oc: OptionClass, level: Level) -> Makers:
    return makers_at(level, oc.settings.lead_market_maker)


def execute(oc: OptionClass, order: Order, maker: Order, qty: int, price: int) -> None:
    """The quantity has already left the maker."""
    order.open -= qty
    order.note_execution(price)
    fills.between_simple_orders(oc, order, maker, qty, price)


def dispose(oc: OptionClass, order: Order) -> None:
    if order.is_market():
        wanted = "offer" if order.side.buy else "bid"
        text = f"{order.side.book.name} has no {wanted} for the {order.open:,} left of a market order."
        manual_handling.route(oc, order, Refusal(Reason.NO_MARKET, "4.1", text))
    elif order.tif == "fok":
        _kills(oc, order)
    else:
        withdrawal.rest_or_expire(oc, order)


def _kills(oc: OptionClass, order: Order) -> bool:
    """Cancels a fill-or-kill order that could not trade whole here, and says whether it did."""
    opposite, self_trade = order.side.opposite(), order.instructions.self_trade
    worst, index = max(-order.price, opposite.away), len(opposite.levels)
    available, first_price, last_price = 0, ABSENT, 0
    own: Order | None = None
    while available < order.open and index and opposite.levels[index - 1].price >= worst:
        if len(opposite.levels) - index == FEW and opposite.size_down_to(worst) < order.open:
            break  # the rest of a long walk would be in vain
        index -= 1
        level = opposite.levels[index]
        size = level.size
        if self_trade == "cancel_oldest":
            size -= makers(oc, level).size_of(order.trader)
        elif self_trade and own is None:
            own = makers(oc, level).oldest_of(order.trader)
        if size:
            available, first_price, last_price = available + size, min(first_price, -level.price), -level.price
    drill_limit = simple_checks.drill_limit(oc.settings, order, first_price)
    if available < order.open:
        text = f"Not all {order.open:,} could trade at once at {order.show(order.price)}."
        why = Refusal(Reason.FOK, "4.1", text)
    elif own is not None and -own.price <= drill_limit:
        why = guards.self_trade(own)
    elif last_price > drill_limit:
        why = simple_checks.drill_through(oc.settings, order, first_price, last_price)
    else:
        return False
    withdrawal.cancel(oc, order, why)
    return True
