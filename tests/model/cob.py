"""Rulebook 5: how a complex or stock-option order trades, and what becomes of the rest."""

import functools

from tests.model import allocation, checks, ebook, outcomes, stock
from tests.model.leg_prices import Pricing
from tests.model.orders import dollars


def legging_price(m, order):
    """The net price at which the order can leg now, if it can (5.2, 5.3, 6.7)."""
    auction = m.auction_in(order.book)
    outranked = auction and any(other.side == order.side and other.price > order.price for other in auction.orders)
    if order.stock or outranked or not m.marketable(order):
        return None
    units = ebook.next_units(m, order)
    return units[0] if units and units[0] <= order.price else None


def counterparties(m, order, auction):
    """What each order or response within the limit asks, in this order's terms."""
    asks = {other: -other.price for other in m.tradable(order.book, -order.side)}
    if auction:
        asks |= {response: -response.price for response in auction.responses} | auction.guests
    return {other: asked for other, asked in asks.items() if other.open and asked <= order.price}


def next_price(m, order, auction=None):
    """The best price within the limit, who is there (nobody if it is the EBook's), and how legs can be priced."""
    prices, pricing = {}, None
    if asks := counterparties(m, order, auction):
        pricing = Pricing(m, order.legs, auction.band if auction else checks.band(m, order))
        prices = {other: pricing.nearest(asked, order.price) for other, asked in asks.items()}
    in_ebook = legging_price(m, order)
    best = min((price for price in [in_ebook, *prices.values()] if price is not None), default=None)
    return best, [] if best == in_ebook else [other for other in prices if prices[other] == best], pricing


def trade(m, order, auction=None):
    """Trades as far as the order can, best price first. Gives the price check that stopped it, if one did."""
    size, last_price = order.open, None
    if m.stock_is_unusable(order):
        return "no_stock_quote"
    if checks.stopped_by_width(m, order):
        return "market_width"
    while order.open:
        price, makers, pricing = next_price(m, order, auction)
        if price is None:
            return None
        if price != last_price and checks.stopped_by_width(m, order):
            return "market_width"
        if reason := checks.stop_before(m, order, price, checks.percent_bound(m, order, auction and auction.far)):
            return reason
        if makers:
            units = match(m, order, _allocate(m, order, order.open, makers, auction, size), price, pricing)
        else:
            units = ebook.leg_in(m, order)
        last_price = price
        if auction:
            auction.filled += units
    return None


def on_offer(m, order, limit):
    """4.6: the order's next trade, if that is with resting orders at this price or better."""
    price, makers, pricing = next_price(m, order)
    return (price, makers, pricing) if makers and price <= limit else (None, [], None)


def take_share(m, order, limit, share):
    keep = order.open - share
    while order.open > keep:
        price, makers, pricing = on_offer(m, order, limit)
        if not makers:
            return
        if stopped := ("market_width" if checks.stopped_by_width(m, order) else checks.stop_before(m, order, price)):
            dispose(m, order, stopped)
            return
        match(m, order, _allocate(m, order, order.open - keep, makers, None, None), price, pricing)


def _allocate(m, taker, qty, makers, auction, size):
    if outcomes.prevent_self_trade(m, taker, makers):
        return []
    if auction:
        return allocation.in_auction(qty, makers, m.settings, auction.began, cap=size)
    algorithm = m.settings["cob_allocation"] or m.settings["allocation"]
    return allocation.in_book(algorithm, qty, makers, m.settings, taker.total)


def match(m, taker, shares, net, pricing):
    for maker, qty in shares:
        taker.open -= qty
        maker.open -= qty
        taker.traded_at_credit |= net < 0
        maker.traded_at_credit |= net > 0
        parties = {"taker": taker.member, "taker_id": taker.id, "maker": maker.member, "maker_id": maker.id}
        m.emit("matched", **parties, qty=qty, price=dollars(net), judge=functools.partial(pricing.faults, net, qty))
        if taker.stock:
            stock.send_pair(m, taker, maker, qty, net, pricing.preferred(net)[1])
        else:
            stock.report_match(m, taker, maker, qty, net)
    return sum(qty for _, qty in shares)


def dispose(m, order, stopped, auction=None):
    """5.7."""
    if not order.open:
        return
    if auction and not stopped and stock.may_leg(m, order):
        if m.settings["credit_to_debit_check"] and order.traded_at_credit and (m.far(order.legs) or 0) > 0:
            outcomes.route(m, order, "credit_to_debit")
        else:
            stock.leg_out(m, order)
    elif stopped == "market_width" and not order.is_market:
        outcomes.hold(m, order)
    elif stopped == "no_stock_quote" and not order.is_market:
        outcomes.rest(m, order)
    elif reason := stopped or _why_unpriced(m, order, auction):
        outcomes.route(m, order, reason)
    elif order.stock and m.marketable(order):
        outcomes.route(m, order, "no_legging")
    elif order.is_market:
        outcomes.route(m, order, "no_market")
    else:
        outcomes.rest(m, order)


def _why_unpriced(m, order, auction):
    asks = [asked for other, asked in counterparties(m, order, auction).items() if other.resting]
    if not asks:
        return None
    band = auction.band if auction else checks.band(m, order)
    if order.stock:
        return "outside_acceptable_market" if min(asks) > band.far or order.price < band.near else "ebook_priority"
    but_for_customers = Pricing(m, order.legs, band, ebook_priority=False)
    return "ebook_priority" if any(but_for_customers.nearest(p, order.price) is not None for p in asks) else None


def execute(m, order, auction=None):
    dispose(m, order, trade(m, order, auction), auction)
    outcomes.guard_quotes(m)


def trade_crossed(m, order):
    """A resting order as the incoming one. Unless something stops it, what it has left stays for 6.5."""
    stopped = trade(m, order) or (order.open and _why_unpriced(m, order, None))
    if stopped:
        dispose(m, order, stopped)
    outcomes.guard_quotes(m)


def leg_resting(m, order):
    """It goes on from price to price, unless its strategy is crossed: that comes first in the order of work."""
    while order.open and legging_price(m, order) is not None:
        if checks.stopped_by_width(m, order):
            outcomes.hold(m, order)
            break
        ebook.leg_in(m, order)
        if m.is_crossed(order.book):
            break
    outcomes.guard_quotes(m)
