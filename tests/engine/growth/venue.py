"""A class in which to build a large state, and a count of the lines that the cores run."""

import sys
from collections import Counter
from itertools import count

from legato import prices
from legato_sim.exchange import Simulation

CALL = "XYZ270115C00010000"


def put(number):
    return f"XYZ270115P{20_000 + 500 * number:08d}"


def cents(amount):
    return prices.show(100 * amount)


def legs(*pairs, sign=1):
    return [{"symbol": symbol, "side": "buy" if n * sign > 0 else "sell", "ratio": abs(n)} for symbol, n in pairs]


PAIR = ((CALL, 1), (put(0), 1))  # 2.00 to 2.40 after `quote_puts` and `quote(CALL)`
BUY_WRITE = (("XYZ", 100), (CALL, -1))  # 48.80 to 49.10 after `stock` and `quote(CALL)`


class Venue:
    """Prices are in cents. A member is admitted when it first sends: M... as a market maker, C... as a customer."""

    def __init__(self, n):
        self.exchange = Simulation(resends=False)
        self.n = range(n)
        self.seen = Counter()  # by type of event
        self.auction = None
        self._members = set()
        self._ids = count()
        self.in_class(None, "list_series", series=[CALL, *map(put, self.n)])

    def send(self, sender, type_, **fields):
        if sender not in self._members and sender not in (None, "NYSE"):
            self._members.add(sender)
            capacity = {"M": "market_maker", "C": "customer"}.get(sender[0], "broker_dealer")
            self.send(None, "admit", member=sender, capacity=capacity)
        self._see(self.exchange.send(sender, {"type": type_, **fields}))

    def in_class(self, sender, type_, **fields):
        self.send(sender, type_, **fields, **{"class": "XYZ"})

    def configure(self, profile="cboe", **settings):
        self.in_class(None, "configure", settings={"profile": profile, **settings})

    def quote(self, symbol, bid=100, ask=120, size=100_000, member="MM"):
        self.send(member, "quote", symbol=symbol, bid=cents(bid), bid_size=size, ask=cents(ask), ask_size=size)

    def quote_puts(self):
        for number in self.n:
            self.quote(put(number))

    def stock(self, bid=5000, ask=5010, symbol="XYZ", size=1_000_000):
        self.send("NYSE", "away_quote", symbol=symbol, bid=cents(bid), bid_size=size, ask=cents(ask), ask_size=size)

    def order(self, member, side, qty, price, symbol=CALL, **fields):
        return self._new(member, "order", symbol=symbol, side=side, qty=qty, price=cents(price), **fields)

    def buy(self, member, pairs, qty, price, coa=False, **fields):
        return self._new(member, "complex_order", legs=legs(*pairs), qty=qty, price=cents(price), coa=coa, **fields)

    def sell(self, member, pairs, qty, price, coa=False, **fields):
        return self.buy(member, [(symbol, -n) for symbol, n in pairs], qty, -price, coa, **fields)

    def respond(self, member, qty, price):
        fields = {"auction": self.auction, "qty": qty, "price": cents(price), "class": "XYZ"}
        return self._new(member, "response", **fields)

    def cross(self, mechanism, qty, price):
        contra = {"id": f"o{next(self._ids)}", "price": cents(-price)}
        self._new("F", "cross", mechanism=mechanism, legs=legs(*PAIR), qty=qty, price=cents(price), contra=contra)

    def cancel(self, order):
        self.in_class(order[0], "cancel", id=order[1])

    def replace(self, order, **fields):
        self.in_class(order[0], "replace", id=order[1], new_id=f"o{next(self._ids)}", **fields)

    def wait(self, ms):
        self._see(self.exchange.advance(self.exchange.time_us + 1000 * ms))

    def finish(self):
        self._see(self.exchange.finish())

    def _new(self, member, type_, **fields):
        id_ = f"o{next(self._ids)}"
        self.send(member, type_, id=id_, **fields)
        return member, id_

    def _see(self, events):
        for event in events:
            type_ = event.__struct_config__.tag
            assert type_ not in ("rejected", "cancel_rejected"), event
            self.seen[type_] += 1
            if type_ == "auction_started":
                self.auction = event.auction


def lines_run(work):
    lines = 0

    def on_line(frame, event, arg):
        nonlocal lines
        lines += 1
        return on_line

    def on_call(frame, event, arg):
        path = frame.f_code.co_filename
        return on_line if "/core/" in path and "order_entry" not in path else None

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        work()
    finally:
        sys.settrace(before)
    return lines
