"""Rulebook 5.7: what becomes of the quantity that a complex order could not trade."""

from legato.reasons import Reason
from legato_engine.core.rules.checks import price_checks
from legato_engine.core.rules.complex import cob, market_legging
from legato_engine.core.rules.lifecycle import manual_handling, withdrawal
from legato_engine.core.rules.pricing import acceptable_market, dnm, offers
from legato_engine.core.rules.pricing.leg_prices import Pricing, unpriceable
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, EXACT, round_up, show, show_exact
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def dispose(oc: OptionClass, strategy: Strategy, order: Order, auction: Auction | None = None) -> None:
    if auction is not None and strategy.stock is not None and market_legging.is_eligible(oc, order):
        why = _legs_to_a_debit(oc, strategy, order)
        if why is None:
            market_legging.leg(oc, order)
            return
    else:
        why = blocked(oc, strategy, order, auction) or _has_nowhere_to_go(strategy, order)
    if why is None:
        withdrawal.rest_or_expire(oc, order)
    else:
        manual_handling.route(oc, order, why)


def blocked(oc: OptionClass, strategy: Strategy, order: Order, auction: Auction | None = None) -> Refusal | None:
    """For an order that has traded all it can: why a resting order within its limit is out of its reach."""
    maker = order.side.opposite().best_free()
    if maker is None or -maker.price > order.price:
        return None
    band = cob.band_for(oc, strategy, order, auction)
    if band is not None and acceptable_market.is_beyond(band, -maker.price):
        return acceptable_market.outside(band, "The best resting price of", -maker.price)
    if band is not None and acceptable_market.is_short_of(band, order.price):
        return acceptable_market.outside(band, "The limit of", order.price)
    if strategy.stock is not None:
        return unpriceable(Pricing(strategy, order.side.buy, band), "the resting price of", -maker.price)
    # Without stock, two orders that only Rulebook 5.4 keeps apart both rest.
    offer = offers.best(Pricing(strategy, order.side.buy, None, False), oc.settings.tick, order.price, None)
    return None if offer is None else unpriceable(Pricing(strategy, order.side.buy, None), "the price of", offer.price)


def _legs_to_a_debit(oc: OptionClass, strategy: Strategy, order: Order) -> Refusal | None:
    far = dnm.far_side(strategy, order.side.buy)
    return None if far == ABSENT else price_checks.credit_to_debit(oc.settings, order, round_up(far, EXACT) // EXACT)


def _has_nowhere_to_go(strategy: Strategy, order: Order) -> Refusal | None:
    if strategy.stock is not None and dnm.is_marketable(strategy, order):
        far = dnm.far_side(strategy, order.side.buy)
        market = "the legs' market" if far == ABSENT else f"the derived net market at {show_exact(far)}"
        text = f"{order.open:,} left at {show(order.price)} is marketable against {market}, but stock does not leg."
        return Refusal(Reason.NO_LEGGING, "5.3", text)
    if order.is_market():
        return Refusal(Reason.NO_MARKET, "5.7", f"There is no market for the {order.open:,} left of a market order.")
    return None
