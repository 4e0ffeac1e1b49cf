"""Rulebook 5 and 6.4: the way of an incoming complex or stock-option order through the exchange."""

from legato_engine.core.rules.checks import guards, price_checks
from legato_engine.core.rules.complex import coa, cob, leftovers, legging, paired_orders
from legato_engine.core.rules.lifecycle import auctions, group_timer
from legato_engine.core.rules.pricing.offers import Offer
from legato_engine.core.state.auction import AIM, COA, GROUP, SAM, Auction
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import MARKET
from legato_engine.core.state.strategy import Strategy


def arrive(oc: OptionClass, strategy: Strategy, order: Order, insist_on_auction: bool = False) -> None:
    """`insist_on_auction` is for an order sent from manual handling, which need not meet Rulebook 6.1."""
    group = group_timer.reached_by(oc, order)
    if group is not None and not group_timer.applies_to(oc, order):
        end_auction(oc, strategy, group)
    order.time = oc.next_arrival()
    if oc.floor.witness is not None:
        oc.floor.witness.arriving(oc, order)
    if not coa.may_trade(oc, strategy, order):
        return
    asks = oc.settings.coa and (order.wants_auction or insist_on_auction) and not order.is_exposed()
    if strategy.auction is not None:
        _meet_auction(oc, strategy, strategy.auction, order, asks, insist_on_auction)
    elif asks and (insist_on_auction or not coa.failed_test(oc.settings, strategy, order)):
        coa.start(oc, strategy, COA, [order], coa.start_price(oc, strategy, order))
    elif not _waits_in_group(oc, strategy, order):
        _go_to_cob(oc, strategy, order)


def end_auction(oc: OptionClass, strategy: Strategy, auction: Auction) -> None:
    """When its time is up."""
    if auction.kind == GROUP:
        _end_group(oc, strategy, auction)
    elif auction.kind == AIM or auction.kind == SAM:
        paired_orders.end(oc, strategy, auction)
    else:
        coa.end(oc, strategy, auction, early=False)


def _go_to_cob(oc: OptionClass, strategy: Strategy, order: Order) -> None:
    if cob.trade(oc, strategy, order):
        leftovers.dispose(oc, strategy, order)


def _meet_auction(
    oc: OptionClass, strategy: Strategy, auction: Auction, order: Order, asks: bool, insist: bool
) -> None:
    """Rulebook 6.4."""
    same_side = order.side is auction.side
    reaches_start = order.price >= (auction.price if same_side else -auction.price)
    if auction.contra is not None or not reaches_start:
        _go_to_cob(oc, strategy, order)
        return
    if same_side and asks and order.price <= auction.first_limit:
        auctions.join(auction, order)
        return
    if not same_side:
        _take_part(oc, strategy, auction, order)
    coa.end(oc, strategy, auction, early=True, behind=order if same_side else None)
    if order.needs_a_place():
        arrive(oc, strategy, order, insist)


def _take_part(oc: OptionClass, strategy: Strategy, auction: Auction, order: Order) -> None:
    """An opposite order asks the start price, or what a resting order outside the auction would pay it."""
    if auction.price == MARKET and order.is_market():
        return
    price = -order.price if auction.price == MARKET else auction.price
    for level in reversed(auction.side.levels):
        if level.price < price:
            break
        if level.free or any(parked.is_held() for parked in level.parked or ()):
            price = level.price
            break
    if price_checks.on_next_price(oc.settings, strategy, order, -price, None) is None:
        auction.ender, auction.ender_price = order, price


def _next_offer(oc: OptionClass, strategy: Strategy, order: Order, limit: int) -> Offer | None:
    """The order's next trade, if it is with the COB and not with the legs."""
    return cob.best_offer(oc, strategy, order, min(limit, legging.next_price(strategy, order) - 1), None)


def _waits_in_group(oc: OptionClass, strategy: Strategy, order: Order) -> bool:
    if strategy.stock is not None or not group_timer.applies_to(oc, order):
        return False
    offer = _next_offer(oc, strategy, order, order.price)
    return offer is not None and group_timer.waits(oc, order, offer.price, offer.makers(oc))


def _end_group(oc: OptionClass, strategy: Strategy, group: Auction) -> None:
    if oc.floor.witness is not None:
        oc.floor.witness.auction_ending(oc, group)
    offer = _next_offer(oc, strategy, group.first(), group.price)
    claims = group_timer.shares(oc, group, 0 if offer is None else offer.makers(oc).size())
    for claim in claims:
        order, keep = claim.order, claim.size
        while order.open > keep and (offer := _next_offer(oc, strategy, order, group.price)) is not None:
            if cob.is_stopped(oc, strategy, order, offer.price, None, check_width=True):
                break
            cob.take(oc, order, offer, order.open - keep, None, 0)
    for claim in claims:
        if claim.order.needs_a_place():
            arrive(oc, strategy, claim.order)
        guards.withdraw_quotes_over_risk(oc)
