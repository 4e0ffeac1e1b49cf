"""One class: flat lists of all that it holds, and the views of them that the rules speak of."""

import itertools
import math
from collections import defaultdict

from tests.model.orders import BUY, SELL, by_priority, cents
from tests.model.settings import PROFILES


class Market:
    def __init__(self, exchange, name):
        self.exchange, self.name = exchange, name
        self.settings = dict(PROFILES["cboe"])
        self.strategy_settings = {}
        self.deliverables = {}  # by series
        self.shares_per_unit = {name: 1}  # by stock or convertible
        self.nms, self.halted, self.short_sales_restricted = True, False, False

        self.orders = []  # all with something open or reserved
        self.ids = {}  # (member, id) -> the order, or None if the id is only used up
        self.away = defaultdict(dict)  # symbol -> venue -> side -> (price, size)
        self.auctions, self.groups = [], []
        self.tickets = {}
        self.quoting = False  # a quote is done only when both of its sides are
        self.recoa = {}  # by strategy
        self.quote_fills = defaultdict(list)  # member -> (time, contracts)
        self.over_risk = []  # members

        self.published = {}  # symbol or strategy -> its last `bbo` or `cob`
        self.prices_before = {}  # (symbol, side) -> its best price when this input or timer began
        self.next_time = itertools.count(1).__next__
        self.next_auction = itertools.count(1).__next__

    @property
    def tick(self):
        return cents(self.settings["net_increment"])

    def emit(self, type_, **fields):
        self.exchange.emit(type_, **{"class": self.name}, **fields)

    def report(self, order, type_, **fields):
        self.emit(type_, member=order.member, id=order.id, **fields)

    def resting(self, book, side):
        """One side of a series' or a strategy's book, best first."""
        orders = [o for o in self.orders if o.book == book and o.side == side and o.resting and o.open]
        return by_priority(orders) if len(orders) > 1 else orders

    def best(self, book, side):
        """This exchange's best bid or offer as (price, displayed size)."""
        orders = self.resting(book, side)
        if not orders:
            return None, None
        return orders[0].price * side, sum(order.displayed for order in orders if order.price == orders[0].price)

    def national(self, symbol, side):
        """The national best bid or offer as (price, size)."""
        quotes = [quote[side] for quote in self.away[symbol].values() if side in quote]
        if symbol in self.deliverables and self.resting(symbol, side):
            quotes.append(self.best(symbol, side))
        if not quotes:
            return None, None
        best = (max if side == BUY else min)(price for price, _ in quotes)
        return best, sum(size for price, size in quotes if price == best)

    def away_price(self, order):
        """The least that a simple order can pay at another exchange."""
        quotes = [quote[-order.side] for quote in self.away[order.book].values() if -order.side in quote]
        return min((price * order.side for price, _ in quotes), default=math.inf)

    def price(self, symbol, side):
        """What the derived net market is made of: the BBO of an option and the NBBO of a stock."""
        if symbol in self.deliverables:
            return next((order.price * side for order in self.resting(symbol, side)), None)
        return self.national(symbol, side)[0]

    def far(self, legs, price=None):
        """1.4. The near side is minus the far side of the mirror."""
        prices = [(price or self.price)(leg.symbol, -leg.side) for leg in legs]
        return None if None in prices else sum(leg.weight * p for leg, p in zip(legs, prices, strict=True))

    def far_for_checks(self, legs):
        """As 8.4 and 8.5 read it: a missing option bid is zero."""

        def price(symbol, side):
            found = self.price(symbol, side)
            return 0 if found is None and side == BUY and symbol in self.deliverables else found

        return self.far(legs, price)

    def marketable(self, order):
        far = self.far(order.legs)
        return order.is_market or (far is not None and order.price >= far)

    def stock_is_unusable(self, order):
        """11: its stock has no two-sided NBBO, or a crossed one."""
        if not order.stock:
            return False
        bid, ask = self.price(order.stock.symbol, BUY), self.price(order.stock.symbol, SELL)
        return bid is None or ask is None or bid > ask

    def is_crossed(self, book):
        bids, asks = self.resting(book, BUY), self.resting(book, SELL)
        return bool(bids and asks) and bids[0].price + asks[0].price >= 0

    def auction_in(self, strategy):
        return next((auction for auction in self.auctions if auction.strategy == strategy), None)

    def is_auctioned(self, order):
        return any(order in auction.orders for auction in self.auctions)

    def tradable(self, strategy, side):
        """The resting orders that can trade now: neither held nor being auctioned."""
        return [o for o in self.resting(strategy, side) if not o.held and not self.is_auctioned(o)]

    def strategies(self):
        return list(dict.fromkeys(order.book for order in self.orders if order.legs and order.resting and order.open))
