"""Trading with the EBook: one price at a time, and the legging of rulebook 5.2."""

from collections import Counter

from tests.model import allocation, outcomes
from tests.model.orders import dollars, side_name


def at_price(m, symbol, side, price):
    return [order for order in m.resting(symbol, side) if abs(order.price) == price]


def best_offer(m, order):
    """The least that an order can pay in this exchange's book."""
    return next((-maker.price for maker in m.resting(order.book, -order.side)), None)


def use_up(m, maker, qty):
    """3.3: a display refills when it is used up."""
    maker.shown = max(0, maker.displayed - qty)
    maker.open -= qty
    if maker.display and maker.open and not maker.shown:
        maker.shown, maker.time, maker.turner = maker.display, m.next_time(), False


def take(m, symbol, side, price, qty, incoming_size):
    """Fills up to `qty` of the orders on `side` at one price, and gives each one's share."""
    makers = at_price(m, symbol, side, price)
    shares = allocation.in_book(m.settings["allocation"], qty, makers, m.settings, incoming_size)
    for maker, share in shares:
        use_up(m, maker, share)
        outcomes.fill(m, maker, share, price)
    return [share for _, share in shares]


def fill_taker(m, order, qty, price):
    order.open -= qty
    order.first_price = order.first_price or price
    outcomes.fill(m, order, qty, abs(price))
    m.emit("trade", symbol=order.book, qty=qty, price=dollars(abs(price)), complex=False)


def hit(m, order, price, qty):
    """A simple order trades up to `qty` at one price, unless 8.9 cancels something first."""
    if not outcomes.prevent_self_trade(m, order, at_price(m, order.book, -order.side, abs(price))):
        for share in take(m, order.book, -order.side, abs(price), qty, order.total):
            fill_taker(m, order, share, price)


def take_share(m, order, price, share):
    """4.6."""
    size = order.open
    while (
        order.open > size - share
        and (here := best_offer(m, order)) is not None
        and here <= min(price, m.away_price(order))
    ):
        hit(m, order, here, order.open - (size - share))


def next_units(m, order):
    """The best net price in the EBook, the units there, and the price of each contract that they take in each leg."""
    contracts = {}
    for leg in order.legs:
        prices = []
        for maker in m.resting(leg.symbol, -leg.side):
            prices += [abs(maker.price)] * min(maker.open, order.open * leg.ratio - len(prices))
        if len(prices) < leg.ratio:
            return None
        contracts[leg] = prices

    def net(unit):
        return sum(leg.side * sum(p[unit * leg.ratio : (unit + 1) * leg.ratio]) for leg, p in contracts.items())

    available = min(len(prices) // leg.ratio for leg, prices in contracts.items())
    units = 1
    while units < available and net(units) == net(0):
        units += 1
    return net(0), units, {leg: Counter(prices[: units * leg.ratio]) for leg, prices in contracts.items()}


def leg_in(m, order):
    net, units, contracts = next_units(m, order)
    levels = [(leg, price, qty) for leg, prices in contracts.items() for price, qty in prices.items()]
    makers = [maker for leg, price, _ in levels for maker in at_price(m, leg.symbol, -leg.side, price)]
    if outcomes.prevent_self_trade(m, order, makers):
        return 0
    for leg, price, qty in levels:
        take(m, leg.symbol, -leg.side, price, qty, order.total * leg.ratio)
        m.emit("trade", symbol=leg.symbol, qty=qty, price=dollars(price), complex=False)
    order.open -= units
    order.traded_at_credit |= net < 0
    legs = [{"symbol": leg.symbol, "side": side_name(leg.side), "qty": q, "price": dollars(p)} for leg, p, q in levels]
    outcomes.fill(m, order, units, net, legs=legs)
    return units
