"""Rulebook 4.2 and 4.3: when a marketable simple order may not execute automatically."""

from legato.reasons import Reason
from legato_engine.core.rules.checks import increments, market_width
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.settings import Settings


def on_arrival(settings: Settings, order: Order) -> Refusal | None:
    if order.role == QUOTE:
        return None
    return _not_auto_eligible(settings, order) or _too_wide(settings, order)


def drill_limit(settings: Settings, order: Order, first_price: int) -> int:
    """The worst price at which the order may go on trading."""
    if not settings.drill_ticks or first_price == ABSENT or order.role == QUOTE:
        return ABSENT
    return increments.worse_by(settings, first_price, settings.drill_ticks)


def drill_through(settings: Settings, order: Order, first_price: int, price: int) -> Refusal:
    text = (
        f"The next price, {order.show(price)}, is more than {settings.drill_ticks} increments past the first"
        f" execution at {order.show(first_price)}."
    )
    return Refusal(Reason.DRILL_THROUGH, "4.3", text)


def _not_auto_eligible(settings: Settings, order: Order) -> Refusal | None:
    type_ = "market" if order.is_market() else "limit"
    if order.open > settings.auto_ex_max_size:
        text = f"At most {settings.auto_ex_max_size:,} contracts execute automatically, and this is {order.open:,}."
    elif type_ not in settings.auto_ex_types:
        text = f"A {type_} order does not execute automatically in this class."
    elif order.capacity not in settings.auto_ex_capacities:
        text = f"An order of capacity {order.capacity} does not execute automatically in this class."
    else:
        return None
    return Refusal(Reason.NOT_AUTO_ELIGIBLE, "4.2", text)


def _too_wide(settings: Settings, order: Order) -> Refusal | None:
    if not settings.simple_width_check:
        return None
    series = order.side.book
    if settings.hal == "hal":
        return market_width.too_wide(settings, series.name, series.bids.best, series.asks.best, "4.3")
    return market_width.too_wide(settings, series.name, series.bids.national_best(), series.asks.national_best(), "4.3")
