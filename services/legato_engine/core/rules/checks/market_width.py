"""Rulebook 8.3: an order does not trade against a market that is too wide to trust."""

from legato import events
from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import manual_handling, reports, resting, withdrawal
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.state.book import Book
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order, oldest_first
from legato_engine.core.state.prices import DOLLAR, NOTHING, show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.settings import Settings
from legato_engine.core.state.strategy import Strategy


def stops(oc: OptionClass, strategy: Strategy, order: Order) -> bool:
    """Routes a market order, or holds a marketable limit order, if a leg is too wide. Returns whether it did."""
    settings = oc.settings
    if not applies_to(settings, order):
        return False
    why = first_wide_leg(settings, strategy)
    if why is None:
        return False
    if order.is_market():
        manual_handling.route(oc, order, why)
    elif order.price < -order.side.opposite().best and not dnm.is_marketable(strategy, order):
        return False
    elif order.tif == "ioc":
        withdrawal.cancel(oc, order, why)
    else:
        _hold(oc, order, why)
    return True


def applies_to(settings: Settings, order: Order) -> bool:
    return settings.width_check_market if order.is_market() else settings.width_check_limit


def release(oc: OptionClass, strategy: Strategy) -> None:
    if oc.settings.width_check_limit and first_wide_leg(oc.settings, strategy) is not None:
        return
    for order in oldest_first(list(strategy.held or ())):
        resting.set_held(order, False)


def is_wide(settings: Settings, series: Book) -> bool:
    """Whether `too_wide` has anything to say of its BBO."""
    bid = max(series.bids.best, 0)
    return series.asks.best == NOTHING or -series.asks.best - bid > allowed_width(settings, bid)


def first_wide_leg(settings: Settings, strategy: Strategy) -> Refusal | None:
    for leg in strategy.options:
        why = too_wide(settings, leg.series.name, leg.series.bids.best, leg.series.asks.best, "8.3")
        if why is not None:
            return why
    return None


def too_wide(settings: Settings, symbol: str, best_bid: int, best_ask: int, rule: str) -> Refusal | None:
    if best_ask == NOTHING:
        return Refusal(Reason.MARKET_WIDTH, rule, f"{symbol} has no offer.")
    bid, ask = max(best_bid, 0), -best_ask
    most = allowed_width(settings, bid)
    if ask - bid <= most:
        return None
    text = f"{symbol} is {show(bid)} to {show(ask)}, which is {show(ask - bid)} wide, and {show(most)} is allowed."
    return Refusal(Reason.MARKET_WIDTH, rule, text)


def allowed_width(settings: Settings, bid: int) -> int:
    tier = int(bid >= 2 * DOLLAR) + int(bid > 5 * DOLLAR) + int(bid > 10 * DOLLAR) + int(bid > 20 * DOLLAR)
    return settings.width_limits[tier]


def _hold(oc: OptionClass, order: Order, why: Refusal) -> None:
    if order.level is None:
        resting.book_arrival(oc, order)
    resting.set_held(order, True)
    oc.emit(events.Held(*reports.heading(oc, order.trader), order.id, order.open, why.reason, why.text, why.rule))
