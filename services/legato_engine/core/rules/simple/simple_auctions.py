"""Rulebook 4.4 and 4.5: how HAL and SAL trade, and the stop that guarantees a SAL order its price."""

from legato_engine.core.rules.allocation import allocation, overlays
from legato_engine.core.rules.lifecycle import auctions, resting
from legato_engine.core.rules.simple import ebook
from legato_engine.core.state.auction import SAL, Auction
from legato_engine.core.state.makers import Makers
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import EXPOSED, Order, oldest_first
from legato_engine.core.state.prices import ABSENT, CENT, NOTHING


def is_eligible_for_sal(oc: OptionClass, order: Order) -> bool:
    """For an order that is marketable against the NBBO."""
    opposite = order.side.opposite()
    if not oc.settings.sal or not order.customer or order.is_exposed() or order.tif == "fok":
        return False
    if not opposite.levels or opposite.away > opposite.best:
        return False
    # Its own member may not be its stop.
    return not order.instructions.self_trade or ebook.makers(oc, opposite.levels[-1]).oldest_of(order.trader) is None


def start_sal(oc: OptionClass, order: Order) -> None:
    """The orders that would have filled it are reserved, so that no cancel or new quote can take the stop away."""
    level = order.side.opposite().levels[-1]
    order.exposure = EXPOSED
    auction = auctions.start(oc, SAL, [order], -level.price, oc.settings.sal_ms)
    for claim in allocation.in_ebook(oc, order, level, min(order.open, level.size), order.qty):
        resting.reserve(oc, claim.order, claim.share)
        auction.stops.append((claim.order, claim.share))
    order.time = oc.next_arrival()  # after any refill, so that it is still the incoming order if a halt books it


def ended_by(order: Order) -> Auction | None:
    """The oldest SAL whose stop this order wants too. Left to rest, it would outbid every response."""
    sals = order.side.sals
    if sals is None or order.price < sals[-1].price:
        return None
    return sals[auctions.first_within(sals, order.price)]


def end(oc: OptionClass, auction: Auction, early: bool) -> Order:
    """Better prices first, then the stop, then others at its price. Returns the order, whatever it has left."""
    order = auctions.stop(oc, auction)[0]
    wanted, filled = order.open, order.filled
    away = -order.side.opposite().away
    _fill_up_to(oc, auction, order, min(auction.price - CENT, away), wanted)
    if auction.price <= away:
        _fill_from_stop(oc, auction, order)
        _fill_up_to(oc, auction, order, auction.price, wanted)
    auction.filled = order.filled - filled
    auctions.close(oc, auction, early)
    return order


def _fill_up_to(oc: OptionClass, auction: Auction, order: Order, limit: int, cap: int) -> None:
    opposite = order.side.opposite()
    # A response does not trade through the best price on the auctioned order's own side.
    floor = order.side.national_best()
    asking = auction.asking()
    while order.open:
        price = ABSENT if asking is None else max(asking.best_from(NOTHING), floor)
        if min(price, -opposite.best) > limit:
            return
        if -opposite.best <= price:
            ebook.take(oc, order, opposite.levels[-1], order.open)
            continue
        assert asking is not None
        claims = allocation.in_auction(
            oc, auction, Makers(oldest_first(asking.at(price, price)), None), order.open, cap
        )
        for claim in allocation.granted(oc, order, price, claims):
            claim.order.open -= claim.share
            ebook.execute(oc, order, claim.order, claim.share, price)


def _fill_from_stop(oc: OptionClass, auction: Auction, order: Order) -> None:
    if not auction.stops or not order.open:
        return
    claims = [allocation.claim_of(oc, maker, qty) for maker, qty in auction.stops]
    overlays.share(oc.settings, oc.settings.allocation, claims, order.open, order.qty)
    for claim in allocation.granted(oc, order, auction.price, claims):
        claim.order.reserved -= claim.share
        ebook.execute(oc, order, claim.order, claim.share, auction.price)
    auction.stops = [(claim.order, claim.size) for claim in claims if claim.size]
