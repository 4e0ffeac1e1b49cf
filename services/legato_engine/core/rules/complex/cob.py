"""Rulebook 5.1, 5.2 and 6.3: a complex order takes the best net price there is, again and again."""

from legato_engine.core.rules.allocation import allocation
from legato_engine.core.rules.checks import guards, market_width, price_checks
from legato_engine.core.rules.complex import legging, matches
from legato_engine.core.rules.lifecycle import manual_handling
from legato_engine.core.rules.pricing import acceptable_market, offers
from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.rules.pricing.offers import Offer
from legato_engine.core.state.auction import Auction, Band
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.strategy import Strategy


def trade(oc: OptionClass, strategy: Strategy, order: Order, auction: Auction | None = None) -> bool:
    """Returns whether the order has quantity left that no check has already routed, held or cancelled."""
    cap, last_price = order.open, ABSENT
    while order.open:
        by_legs = legging.next_price(strategy, order)
        offer = best_offer(oc, strategy, order, min(order.price, by_legs - 1), auction)
        price = by_legs if offer is None else offer.price
        if price > order.price:
            return True
        is_further = last_price != ABSENT and price != last_price
        if is_stopped(oc, strategy, order, price, auction, is_further):
            return False
        if offer is None:
            legged = legging.leg(oc, strategy, order, price, order.open)
            if auction is not None:
                auction.filled += legged
        else:
            take(oc, order, offer, order.open, auction, cap)
        last_price = price
    return False


def is_stopped(
    oc: OptionClass, strategy: Strategy, order: Order, price: int, auction: Auction | None, check_width: bool
) -> bool:
    if check_width and market_width.stops(oc, strategy, order):
        return True
    why = price_checks.on_next_price(oc.settings, strategy, order, price, auction)
    if why is not None:
        manual_handling.route(oc, order, why)
    return why is not None


def best_offer(oc: OptionClass, strategy: Strategy, order: Order, limit: int, auction: Auction | None) -> Offer | None:
    has_hidden_interest = auction is not None and (bool(auction.responses) or auction.ender is not None)
    if not has_hidden_interest and -order.side.opposite().best > limit:
        return None
    pricing = Pricing(strategy, order.side.buy, band_for(oc, strategy, order, auction))
    return offers.best(pricing, oc.settings.tick, limit, auction)


def band_for(oc: OptionClass, strategy: Strategy, order: Order, auction: Auction | None) -> Band | None:
    return acceptable_market.band_now(oc, strategy, order.side.buy) if auction is None else auction.band


def take(oc: OptionClass, order: Order, offer: Offer, qty: int, auction: Auction | None, cap: int) -> None:
    """Trades up to `qty` at one price. `cap` is CUMA's."""
    makers = offer.makers(oc)
    if order.instructions.self_trade and guards.prevent_self_trade(oc, order, [makers]):
        return
    if auction is None:
        claims = allocation.in_book(oc, oc.settings.cob_allocation, makers, qty, order.qty)
    else:
        claims = allocation.in_auction(oc, auction, makers, qty, cap)
    matches.execute(oc, offer.pricing, order, allocation.granted(oc, order, offer.price, claims), offer.price, auction)
