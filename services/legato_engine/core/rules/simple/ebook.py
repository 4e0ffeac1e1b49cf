"""Rulebook 4.1: a simple order trades at the resting prices, best first."""

from legato.reasons import Reason
from legato_engine.core.rules.allocation import allocation
from legato_engine.core.rules.checks import guards
from legato_engine.core.rules.lifecycle import fills, manual_handling, resting, withdrawal
from legato_engine.core.rules.simple import away_markets, simple_checks
from legato_engine.core.state.book import Level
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
    if order.instructions.self_trade and guards.prevent_self_trade(oc, order, level.orders()):
        return 0
    qty = min(most, level.size)
    for claim in allocation.in_ebook(oc, order, level, qty, order.qty):
        resting.consume(oc, claim.order, claim.share)
        execute(oc, order, claim.order, claim.share, -level.price)
    return qty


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
    opposite = order.side.opposite()
    makers = opposite.orders_down_to(max(-order.price, opposite.away))
    if order.instructions.self_trade == "cancel_oldest":
        makers = [maker for maker in makers if maker.trader is not order.trader]
    available = last_price = 0
    for maker in makers:
        if available < order.open:
            available, last_price = available + maker.open, -maker.price
    drill_limit = simple_checks.drill_limit(oc.settings, order, -makers[0].price if makers else ABSENT)
    own = [maker for maker in makers if maker.trader is order.trader and -maker.price <= min(last_price, drill_limit)]
    if available < order.open:
        text = f"Not all {order.open:,} could trade at once at {order.show(order.price)}."
        why = Refusal(Reason.FOK, "4.1", text)
    elif own and order.instructions.self_trade:
        why = guards.self_trade(own[0])
    elif last_price > drill_limit:
        why = simple_checks.drill_through(oc.settings, order, -makers[0].price, last_price)
    else:
        return False
    withdrawal.cancel(oc, order, why)
    return True
