"""Rulebook 4: the way of a simple order or a quote side through the exchange."""

from legato_engine.core.rules.checks import guards
from legato_engine.core.rules.lifecycle import group_timer, manual_handling, resting
from legato_engine.core.rules.simple import ebook, simple_auctions, simple_checks
from legato_engine.core.state.auction import GROUP, Auction
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order


def arrive(oc: OptionClass, order: Order) -> None:
    group = group_timer.reached_by(oc, order)
    if group is not None and not group_timer.applies_to(oc, order):
        end_auction(oc, group, early=True)
    while (sal := simple_auctions.ended_by(order)) is not None:
        end_auction(oc, sal, early=True)
    order.time = oc.next_arrival()
    if oc.floor.witness is not None:
        oc.floor.witness.arriving(oc, order)
    if order.price < -order.side.opposite().national_best() and not order.is_market():
        ebook.dispose(oc, order)
        return
    why = simple_checks.on_arrival(oc.settings, order)
    if why is not None:
        manual_handling.route(oc, order, why)
    elif simple_auctions.is_eligible_for_sal(oc, order):
        simple_auctions.start_sal(oc, order)
    elif not _waits_in_group(oc, order):
        ebook.trade(oc, order)


def end_auction(oc: OptionClass, auction: Auction, early: bool) -> None:
    """SAL, HAL or a group. What each order has left is a new arrival."""
    if oc.floor.witness is not None:
        oc.floor.witness.auction_ending(oc, auction)
    for order in _trade_group(oc, auction) if auction.kind == GROUP else [simple_auctions.end(oc, auction, early)]:
        if order.open:
            arrive(oc, order)
        guards.withdraw_quotes_over_risk(oc)


def uncross(oc: OptionClass, series: Series) -> None:
    """Only quantity that was booked without trading can cross: in a halt, or as a stop that came back."""
    later = series.later_of_crossed()
    assert later is not None
    resting.unbook(oc, later)
    ebook.trade(oc, later)


def _waits_in_group(oc: OptionClass, order: Order) -> bool:
    opposite = order.side.opposite()
    if not group_timer.applies_to(oc, order) or not opposite.levels or opposite.away > opposite.best:
        return False
    return group_timer.waits(oc, order, -opposite.best, ebook.makers(oc, opposite.levels[-1]))


def _trade_group(oc: OptionClass, group: Auction) -> list[Order]:
    opposite = group.side.opposite()
    level = opposite.level_at(-group.price)
    claims = group_timer.shares(oc, group, 0 if level is None else level.size)
    for claim in claims:
        left = claim.share
        while left and claim.order.open and opposite.best >= max(-group.price, opposite.away):
            left -= ebook.take(oc, claim.order, opposite.levels[-1], left)
    return [claim.order for claim in claims]
