"""A market to tell trading stories in. Its engine is saved and loaded before every command, to test that too."""

from itertools import count

from legato import events
from legato_engine.core import invariants, snapshot
from legato_sim.exchange import Simulation

C45, C50, C55 = (f"XYZ270115C000{strike}000" for strike in (45, 50, 55))
P45, P50 = (f"XYZ270115P000{strike}000" for strike in (45, 50))
MEMBERS = {"CUST": "customer", "FIRM": "broker_dealer", "MM": "market_maker"}


def legs(*pairs):
    """A symbol and a signed ratio for each leg."""
    return [{"symbol": symbol, "side": "buy" if n > 0 else "sell", "ratio": abs(n)} for symbol, n in pairs]


def mirror(strategy, stock_sale="sell"):
    sales = {"XYZ": stock_sale}
    return [leg | {"side": sales.get(leg["symbol"], "sell") if leg["side"] == "buy" else "buy"} for leg in strategy]


VERTICAL = legs((C45, 1), (C50, -1))  # 1.80 to 2.20 in `quoted`
BUY_WRITE = legs(("XYZ", 100), (C55, -1))  # 8.85 to 9.15


class Market:
    def __init__(self):
        self.exchange = Simulation(on_record=lambda *_: invariants.check(self.exchange.engine))
        self.events = []
        self._ids = (f"o{number}" for number in count(1))
        self.send(None, "list_series", series=[C45, C50, C55, P45, P50], **{"class": "XYZ"})
        self.configure(profile="plain")
        for name, capacity in MEMBERS.items():
            for suffix in ("", "2", "3"):
                self.admit(name + suffix, capacity=capacity)

    def send(self, sender, type_, **fields):
        self.exchange.engine = snapshot.load(snapshot.save(self.exchange.engine))
        self.events += self.exchange.send(sender, {"type": type_, **fields})

    def in_class(self, sender, type_, **fields):
        self.send(sender, type_, **fields, **{"class": "XYZ"})

    def configure(self, **settings):
        self.in_class(None, "configure", settings=settings)

    def admit(self, member, **terms):
        self.send(None, "admit", member=member, **terms)

    def broker(self, mode, **fields):
        self.send(None, "simulate_broker", mode=mode, **fields)

    def quote(self, symbol, bid, ask, size=100, member="MM"):
        self.send(member, "quote", symbol=symbol, **_sides(bid, ask, size))
        return member, f"quote:{symbol}"

    def away(self, symbol, bid, ask, size=10_000, venue="NYSE"):
        self.send(venue, "away_quote", symbol=symbol, **_sides(bid, ask, size))

    def order(self, member, side, qty, price, symbol=C45, **fields):
        return self._new(member, "order", symbol=symbol, side=side, qty=qty, price=price, **fields)

    def complex(self, member, strategy, qty, price, **fields):
        return self._new(member, "complex_order", legs=strategy, qty=qty, price=price, **fields)

    def respond(self, member, qty, price, **fields):
        auction = self.of(events.AuctionStarted)[-1].auction
        return self._new(member, "response", auction=auction, qty=qty, price=price, **fields, **{"class": "XYZ"})

    def cross(self, mechanism, strategy, qty, price, contra_price, contra=None, **fields):
        other = {"id": next(self._ids), "price": contra_price, **(contra or {})}
        terms = {"legs": strategy, "qty": qty, "price": price, "capacity": "customer", "contra": other, **fields}
        return self._new("FIRM", "cross", mechanism=mechanism, **terms), ("FIRM", other["id"])

    def cancel(self, order):
        self.in_class(order[0], "cancel", id=order[1])

    def replace(self, order, **fields):
        new_id = next(self._ids)
        self.in_class(order[0], "replace", id=order[1], new_id=new_id, **fields)
        return order[0], new_id

    def wait(self, ms):
        self.exchange.engine = snapshot.load(snapshot.save(self.exchange.engine))
        self.events += self.exchange.advance(self.exchange.time_us + ms * 1000)

    def finish(self):
        self.wait(0)
        self.events += self.exchange.finish()

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def reports(self, order):
        return [each for each in self.events if (getattr(each, "member", None), getattr(each, "id", None)) == order]

    def story(self, order):
        """Every report but `accepted` and `stock_pending`, in a few words each."""
        told = [each for each in self.reports(order) if not isinstance(each, events.Accepted | events.StockPending)]
        return [_in_words(report) for report in told]

    def leg_prices(self, order):
        fills = [each for each in self.reports(order) if isinstance(each, events.Fill)]
        return [(leg.symbol, leg.qty, leg.price) for fill in fills for leg in fill.legs]

    def auctions(self):
        return [(each.kind, each.qty, each.price) for each in self.of(events.AuctionStarted)]

    def _new(self, member, type_, **fields):
        fields.setdefault("id", next(self._ids))
        self.send(member, type_, **fields)
        return member, fields["id"]


def _sides(bid, ask, size):
    return ({"bid": bid, "bid_size": size} if bid else {}) | ({"ask": ask, "ask_size": size} if ask else {})


def _in_words(report):
    words = [report.__struct_config__.tag, getattr(report, "qty", None)]
    if isinstance(report, events.Fill):
        words += ["at", report.price, "away" if report.away else None]
    words += [getattr(report, "to", None), getattr(report, "reason", None)]
    return " ".join(str(word) for word in words if word is not None)
