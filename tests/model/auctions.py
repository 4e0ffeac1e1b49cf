"""Rulebook 6.1 to 6.4: the auction, and the arrival of a complex or stock-option order."""

import math
from dataclasses import dataclass, field

from tests.model import checks, cob, exposure, groups, outcomes
from tests.model.orders import MARKET, Leg, dollars, show_legs


@dataclass(eq=False)
class Auction:
    name: str
    kind: str
    allocate: object  # what happens at its end
    strategy: object  # or a series
    side: int
    legs: tuple
    orders: list
    first_limit: object
    start: object
    band: checks.Band
    far: object  # at the start, for 8.4
    began: int  # among the orders' times
    responses: list = field(default_factory=list)
    guests: dict = field(default_factory=dict)  # an opposite order that ended it -> its price in it
    last: object = None  # an order on the same side that ended it
    filled: int = 0
    contra: object = None
    stopped: dict = field(default_factory=dict)  # what SAL has reserved in each resting order
    when_ended: object = None


def is_eligible(m, order):
    settings, far = m.settings, m.far(order.legs)
    near_enough = (
        order.is_market
        or settings["coa_ticks"] is None
        or (far is not None and order.price >= far - settings["coa_ticks"] * m.tick)
    )
    return (
        settings["coa_min_size"] <= order.open <= (settings["coa_max_size"] or math.inf)
        and order.capacity in settings["coa_capacities"]
        and ("stock_option" if order.stock else "complex") in settings["coa_kinds"]
        and near_enough
        and all(order.price > other.price for other in m.resting(order.book, order.side))
    )


def arrive(m, order, by_hand=False):
    """`by_hand` is the `auction` action of manual handling."""
    groups.end_if_reached(m, order)
    order.time = m.next_time()
    auction = m.auction_in(order.book)
    asks = m.settings["coa"] and not order.exposed and (by_hand or order.coa)
    if checks.stopped_by_width(m, order) or m.stock_is_unusable(order) or (auction and auction.contra):
        cob.execute(m, order)
    elif not auction and asks and (by_hand or is_eligible(m, order)):
        start(m, order, "coa")
    elif auction and order.side != auction.side and -order.price <= auction.start:
        price = -order.price if auction.start == MARKET else auction.start
        outside = [other.price for other in m.resting(order.book, auction.side) if other not in auction.orders]
        if price != -MARKET and not checks.stop_before(m, order, -max([price, *outside])):
            auction.guests[order] = max([price, *outside])
        end(m, auction, early=True)
        arrive_again(m, order, by_hand)
    elif auction and order.side == auction.side and order.price >= auction.start:
        if asks and order.price <= auction.first_limit:
            auction.orders.append(order)
        else:
            auction.last = order
            end(m, auction, early=True)
            arrive_again(m, order, by_hand)
    elif auction or not _is_grouped(m, order):
        cob.execute(m, order)


def _is_grouped(m, order):
    """4.6."""
    return m.settings["group_ms"] is not None and groups.waits(m, order, *cob.next_price(m, order)[:2])


def arrive_again(m, order, by_hand=False):
    if order.open and not order.resting and not order.desk:
        arrive(m, order, by_hand)


def start(m, order, kind):
    far = m.far(order.legs)
    price = min(
        order.price,
        MARKET if far is None else far // m.tick * m.tick,
        *(-other.price for other in m.resting(order.book, -order.side)),
    )
    orders = [order]
    if kind != "coa":
        orders += [o for o in m.tradable(order.book, order.side) if o is not order and o.price >= price]
    return announce(m, kind, orders, price, _allocate)


def announce(m, kind, orders, price, allocate):
    first, ms = orders[0], m.settings.get(f"{kind}_ms", m.settings["coa_ms"])
    legs = first.legs or (Leg(first.book, first.side, 1),)
    band, far = checks.band(m, first), m.far_for_checks(first.legs)
    name = f"{m.name}-{m.next_auction()}"
    auction = Auction(
        name, kind, allocate, first.book, first.side, legs, orders, first.price, price, band, far, m.next_time()
    )
    m.auctions.append(auction)
    m.emit(
        "auction_started",
        auction=name,
        kind=kind,
        legs=show_legs(legs),
        price=None if price == MARKET else dollars(price),
        qty=sum(order.open for order in orders),
        ends=m.exchange.now + ms * 1000,
    )
    m.exchange.set_timer(m, ms, lambda: end(m, auction, early=False), auction)
    return auction


def end(m, auction, early):
    m.auctions.remove(auction)
    auction.allocate(m, auction)
    _close(m, auction, early, "auction_ended")


def _allocate(m, auction):
    """6.3."""
    for order in auction.orders:
        cob.execute(m, order, auction)
    if auction.last and (stopped := cob.trade(m, auction.last, auction)):
        cob.dispose(m, auction.last, stopped)


def end_deserted(m):
    for auction in [auction for auction in m.auctions if not auction.orders]:
        end(m, auction, early=True)
    groups.end_deserted(m)


def abandon_all(m, reason):
    """11."""
    while m.auctions:
        auction = m.auctions.pop(0)
        for order in auction.orders:
            if auction.contra:
                outcomes.cancel(m, order, reason)
                outcomes.cancel(m, auction.contra, reason)
            else:
                outcomes.interrupt(m, order, reason)
        exposure.return_stop(m, auction, reason)
        _close(m, auction, True, reason)
    groups.abandon_all(m, reason)


def _close(m, auction, early, reason):
    m.exchange.drop_timers(auction)
    for response in auction.responses:
        outcomes.cancel(m, response, reason)
    m.emit("auction_ended", auction=auction.name, filled=auction.filled, early=early)
    if auction.when_ended:
        auction.when_ended()


def response_rejection(m, auction, response):
    """Why a response is rejected. If it is not, its price is capped as 8.5 says."""
    is_simple = auction.kind in ("sal", "hal")
    if is_simple and response.price * response.side <= 0:
        return "malformed"
    if response.price % (1 if is_simple else m.tick):
        return "bad_increment"
    if checks.lacks_agreement(m, response):
        return "no_stock_agreement"
    if reason := checks.cap(m, auction.band, response):
        return reason
    return "max_qty" if checks.above_max_qty(m, response.member, response.total) else None
