"""The auctions of simple orders: HAL (rulebook 4.4) and SAL (4.5)."""

import dataclasses
import math

from tests.model import allocation, auctions, ebook, outcomes, simple
from tests.model.orders import dollars, side_name


def start_hal(m, order, away):
    order.exposed = True
    auctions.announce(m, "hal", [order], away, _end_hal)


def _end_hal(m, auction):
    for order in auction.orders:
        _take_up_to(m, auction, order, min(auction.start, m.away_price(order)), order.open)
    auction.when_ended = lambda: [simple.arrive_again(m, order) for order in auction.orders]


def start_sal(m, order, stop):
    order.exposed = True
    makers = ebook.at_price(m, order.book, -order.side, abs(stop))
    stopped = dict(allocation.in_book(m.settings["allocation"], order.open, makers, m.settings, order.total))
    for maker, qty in stopped.items():
        ebook.use_up(m, maker, qty)
        maker.reserved += qty
    order.time = m.next_time()  # later than any display that the stop has refilled
    auctions.announce(m, "sal", [order], stop, _end_sal).stopped = stopped


def end_sals_reached(m, order):
    """An order that wants the same stop ends the auction first."""
    while reached := [
        auction
        for auction in m.auctions
        if (auction.kind, auction.strategy, auction.side) == ("sal", order.book, order.side)
        and order.price >= auction.start
    ]:
        auctions.end(m, reached[0], early=True)
        outcomes.guard_quotes(m)


def _end_sal(m, auction):
    stop = auction.start
    for order in auction.orders:
        size, away = order.open, m.away_price(order)
        _take_up_to(m, auction, order, min(stop - 1, away), size)
        if stop <= away:
            _take_stop(m, auction, order)
            _take_up_to(m, auction, order, stop, size)
    return_stop(m, auction, "auction_ended")
    auction.when_ended = lambda: [simple.arrive_again(m, order) for order in auction.orders]


def _take_stop(m, auction, order):
    stand_ins = {
        dataclasses.replace(maker, open=qty, display=None, time=place): maker
        for place, (maker, qty) in enumerate(auction.stopped.items())
    }
    for stand_in, qty in allocation.in_book(m.settings["allocation"], order.open, stand_ins, m.settings, order.total):
        maker = stand_ins[stand_in]
        auction.stopped[maker] -= qty
        auction.filled += qty
        maker.reserved -= qty
        outcomes.fill(m, maker, qty, abs(auction.start))
        ebook.fill_taker(m, order, qty, auction.start)


def return_stop(m, auction, reason):
    for maker, qty in auction.stopped.items():
        maker.reserved -= qty
        if not maker.cancelled and not maker.is_market:
            if qty and not maker.open:
                maker.resting = True
            maker.open, maker.shown = maker.open + qty, maker.displayed or maker.display
        elif qty and maker.kind != "quote":
            m.report(maker, "cancelled", qty=qty, leaves=maker.open + maker.reserved, reason=reason)


def _take_up_to(m, auction, order, limit, size):
    """The book and the responses, best price first and the book first at one price."""
    while order.open:
        # A response does not trade through the market on the order's own side.
        away = [quote[order.side][0] * order.side for quote in m.away[order.book].values() if order.side in quote]
        least = max([*away, *(other.price for other in m.resting(order.book, order.side))], default=-math.inf)
        asks = {response: max(-response.price, least) for response in auction.responses if response.open}
        here, before = ebook.best_offer(m, order), order.filled
        price = min([*asks.values(), math.inf if here is None else here])
        if price > limit:
            return
        if price == here:
            ebook.hit(m, order, price, order.open)
        else:
            responses = [response for response in asks if asks[response] == price]
            for response, qty in allocation.in_auction(order.open, responses, m.settings, auction.began, size):
                response.open -= qty
                leg = {"symbol": order.book, "side": side_name(-order.side), "qty": qty, "price": dollars(abs(price))}
                outcomes.fill(m, response, qty, -price, legs=[leg])
                ebook.fill_taker(m, order, qty, price)
        auction.filled += order.filled - before
