"""Sound streams of events from the exchange's own cores, and ways to spoil them."""

import msgspec

from legato_sim.exchange import Simulation

LOW, HIGH = "XYZ270115C00045000", "XYZ270115C00050000"
VERTICAL = {LOW: 1, HIGH: -1}
BUY_WRITE = {"XYZ": 100, HIGH: -1}


class Story:
    """A plain class with the 45 call at 4.00 to 4.20, the 50 call at 2.00 to 2.20 and the stock at 49.99 to 50.01."""

    def __init__(self, **settings):
        self.exchange, self.events = Simulation(), []
        self.send(None, type="list_series", series=[LOW, HIGH], **{"class": "XYZ"})
        self.send(None, type="configure", settings={"profile": "plain", **settings}, **{"class": "XYZ"})
        for member, capacity in (("MM", "market_maker"), ("FIRM", "broker_dealer"), ("CUST", "customer")):
            self.send(None, type="admit", member=member, capacity=capacity)
        self.send("MM", type="quote", symbol=LOW, bid="4.00", bid_size=50, ask="4.20", ask_size=50)
        self.send("MM", type="quote", symbol=HIGH, bid="2.00", bid_size=50, ask="2.20", ask_size=50)
        self.send("NYSE", type="away_quote", symbol="XYZ", bid="49.99", bid_size=900, ask="50.01", ask_size=900)

    def send(self, sender, **command):
        said = self.exchange.advance(self.exchange.time_us + 1000) + self.exchange.send(sender, command)
        self.events += [event for event in msgspec.json.decode(msgspec.json.encode(said)) if "seq" in event]
        return self

    def order(self, member, id_, side, qty, symbol, price):
        return self.send(member, type="order", id=id_, symbol=symbol, side=side, qty=qty, price=price)

    def spread(self, member, id_, qty, strategy, price):
        """A negative `qty` sells the strategy."""
        legs = [{"symbol": s, "side": "buy" if n * qty > 0 else "sell", "ratio": abs(n)} for s, n in strategy.items()]
        return self.send(member, type="complex_order", id=id_, legs=legs, qty=abs(qty), price=price)

    def cross(self, strategy, price):
        return self.spread("FIRM", "maker", -10, strategy, f"-{price}").spread("FIRM", "taker", 10, strategy, price)

    def all(self, type_, **fields):
        return [event for event in self.events if (fields | {"type": type_}).items() <= event.items()]

    def the(self, type_, **fields):
        [event] = self.all(type_, **fields)
        return event

    def drop(self, event):
        """Takes an event out as if the exchange had never said it, so that the numbering has no gap."""
        self.events.remove(event)
        for later in self.events[event["seq"] - 1 :]:
            later["seq"] -= 1
            if "member" in event and later.get("member") == event["member"]:
                later["report_seq"] -= 1

    def reprice(self, symbol, price):
        """Changes every mention of what an option traded at."""
        for event in self.all("matched") + self.all("fill") + self.all("trade"):
            for part in event.get("legs", [event]):
                if part["symbol"] == symbol:
                    part["price"] = price
