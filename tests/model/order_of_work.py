"""Rulebook 14: what follows each input or timer."""

from tests.model import auctions, checks, cob, outcomes, recoa, simple
from tests.model.orders import BUY, SELL, by_time, dollars, show_legs


def step(m, action):
    were_in_auction, was_halted = [auction.strategy for auction in m.auctions], m.halted
    action()
    auctions.end_deserted(m)
    outcomes.guard_quotes(m)
    while not m.halted:
        if _uncross_ebook(m):
            continue
        for order in m.orders:
            order.held = order.held and checks.width_applies(m, order)
        sides = [(m.tradable(strategy, BUY), m.tradable(strategy, SELL)) for strategy in m.strategies()]
        tops = by_time(orders[0] for pair in sides for orders in pair if orders)
        if not (_uncross(m, sides) or _leg(m, tops) or _auction_marketable(m, tops)):
            break
    m.orders = [order for order in m.orders if order.open or order.reserved]

    books = dict.fromkeys([*m.published, *(order.book for order in m.orders if order.resting)])
    tops = {book: (*m.best(book, BUY), *m.best(book, SELL)) for book in books}
    changed = [book for book in books if tops[book] != m.published.get(book, (None,) * 4)]
    for book in changed:
        if tops[book][::2] != m.published.get(book, (None,) * 4)[::2]:
            recoa.clear(m, book)
    recoa.examine(m, were_in_auction, resumed=was_halted)
    for book in changed:
        _publish(m, book, *tops[book])
    m.published = {book: top for book, top in tops.items() if any(top)}
    m.prices_before = {(book, BUY): top[0] for book, top in tops.items()}
    m.prices_before |= {(book, SELL): top[2] for book, top in tops.items()}
    stocks = [symbol for symbol in m.away if symbol in m.shares_per_unit]
    m.prices_before |= {(stock, side): m.price(stock, side) for stock in stocks for side in (BUY, SELL)}


def _uncross_ebook(m):
    """Only a halt or a returned stop can leave it crossed."""
    booked = {order.book for order in m.orders if not order.legs}
    for symbol in m.deliverables:
        if symbol in booked and m.is_crossed(symbol):
            _, later = by_time(m.resting(symbol, side)[0] for side in (BUY, SELL))
            outcomes.lift(m, later)
            simple.execute(m, later)
            outcomes.guard_quotes(m)
            return True
    return False


def _uncross(m, sides):
    crossed = [(bids[0], asks[0]) for bids, asks in sides if bids and asks and bids[0].price + asks[0].price >= 0]
    for order in by_time(by_time(pair)[1] for pair in crossed):
        said = len(m.exchange.events)
        if not m.stock_is_unusable(order):
            cob.trade_crossed(m, order)
        if len(m.exchange.events) > said:
            return True
    return False


def _leg(m, tops):
    for order in tops:
        if cob.legging_price(m, order) is not None:
            cob.leg_resting(m, order)
            return True
    return False


def _auction_marketable(m, tops):
    """6.5."""
    for order in tops:
        must_wait = m.settings["coa"] and m.auction_in(order.book)
        if order.stock and not must_wait and m.marketable(order) and not m.stock_is_unusable(order):
            if checks.stopped_by_width(m, order):
                outcomes.hold(m, order)
            elif m.settings["coa"]:
                auctions.start(m, order, "marketable")
            else:
                cob.dispose(m, order, None)
            return True
    return False


def _publish(m, book, bid, bid_size, ask, ask_size):
    bid, ask = (None if price is None else dollars(price) for price in (bid, ask))
    kind, name = ("bbo", {"symbol": book}) if isinstance(book, str) else ("cob", {"legs": show_legs(book)})
    m.emit(kind, **name, bid=bid, bid_size=bid_size, ask=ask, ask_size=ask_size)
