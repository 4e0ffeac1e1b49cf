"""Crowds at one price, in sizes that do not divide evenly, under every algorithm with every overlay.

Random flows seldom put many members at one price, and it takes many to tell one way of sharing from another.
"""

import itertools
import random

from tests.support.flows.universe import MEMBERS

CLASS = {"class": "ODD"}
LOW, HIGH = "ODD991218C00045000", "ODD991218C00050000"
BASES = [{"allocation": "price_time"}, {"allocation": "pro_rata"}, {"allocation": "uma"}]
BASES += [{"allocation": "uma", "uma_weight": "0.3"}, {"allocation": "pro_rata", "coa_allocation": "class"}]
OVERLAYS = [
    {},
    {"customer_priority": True},
    {"lead_market_maker": "MM1", "entitlement": True},
    {"lead_market_maker": "MM1", "small_order_size": 5},
    {"market_turner_percent": 35},
    {"customer_priority": True, "lead_market_maker": "MM1", "entitlement": True, "small_order_size": 5}
    | {"market_turner_percent": 50},
]
SIZES = [1, 3, 7, 7, 11, 13, 19, 29, 47, 101]


def _vertical(side):
    return [{"symbol": LOW, "side": side}, {"symbol": HIGH, "side": "buy" if side == "sell" else "sell"}]


class Crowd:
    """The vertical's legs make it 1.80 to 2.20, and the crowd sells it at 2.00."""

    def __init__(self, recording, lot):
        self.recording = recording
        self.lot = lot
        self.dice = random.Random(2012)
        self.ids = (f"c{number}" for number in itertools.count(1))

    def send(self, member, type_, qty, price, **fields):
        return self.recording.send(member, type=type_, id=next(self.ids), qty=qty, price=price, **fields)

    def gather(self, count):
        """Members and their sizes. Some members come twice, and the lead market maker always comes."""
        members = ["MM1", *self.dice.choices(list(MEMBERS), k=count - 1)]
        self.dice.shuffle(members)
        return [(member, self.dice.choice(SIZES) * self.lot) for member in members]

    def open(self, settings):
        for member in MEMBERS:
            self.recording.send(member, type="cancel_all", **CLASS)
        self.recording.send(type="configure", settings={"profile": "plain", "coa": True} | settings, **CLASS)
        for symbol, bid, ask in (LOW, "4.00", "4.20"), (HIGH, "2.00", "2.20"):
            self.recording.send("MM3", type="quote", symbol=symbol, bid=bid, bid_size=50, ask=ask, ask_size=50)

    def in_the_ebook(self, count):
        crowd = self.gather(count)
        for member, qty in crowd:
            reserve = {"display": qty // 3} if qty > 10 and self.dice.random() < 0.3 else {}
            self.send(member, "order", qty, "4.10", symbol=LOW, side="sell", **reserve)
        total = sum(qty for _, qty in crowd)
        for qty in total // 4 + 1, 5, 6, 1, total // 3 + 1, total:
            self.send("TAKER", "order", qty, "4.10", symbol=LOW, side="buy", tif="ioc")

    def in_the_cob(self):
        crowd = self.gather(6)
        for member, qty in crowd:
            self.send(member, "complex_order", qty, "-2.00", legs=_vertical("sell"), coa=False)
        for qty in 5, sum(qty for _, qty in crowd) * 3 // 7:
            self.send("TAKER", "complex_order", qty, "2.00", legs=_vertical("buy"), coa=False, tif="ioc")

    def in_a_coa(self):
        """What the COB's crowd has left was there before the auction, and is served before the responses."""
        self.respond(self.send("TAKER", "complex_order", 113 * self.lot, "2.00", legs=_vertical("buy"), coa=True))

    def in_an_aim(self):
        contra = {"id": next(self.ids), "price": "-2.00", "auto_match": self.dice.random() < 0.4}
        cross = {"mechanism": "aim", "legs": _vertical("buy"), "contra": contra}
        self.respond(self.send("TAKER", "cross", 53 * self.lot, "2.00", **cross))

    def respond(self, events):
        for started in (event for event in events if event["type"] == "auction_started"):
            self.recording.wait(10)
            for member, qty in self.gather(self.dice.choice([1, 2, 5, 7])):
                price = self.dice.choice(["-2.00", "-2.00", "-2.00", "-1.99"])
                self.send(
                    member, "response", qty * self.dice.choice([1, 3]), price, auction=started["auction"], **CLASS
                )
        self.recording.simulation.finish()


def share_out(recording, bases=BASES, lot=1):
    recording.wait(1000)
    recording.send(type="list_series", series=[LOW, HIGH], **CLASS)
    for member, capacity in (MEMBERS | {"TAKER": "broker_dealer"}).items():
        recording.send(type="admit", member=member, capacity=capacity)
    crowd = Crowd(recording, lot)
    for base, overlays in itertools.product(bases, OVERLAYS):
        crowd.open(base | overlays)
        for count in 2, 4, 8:
            crowd.in_the_ebook(count)
        crowd.in_an_aim()
        crowd.in_a_coa()
        crowd.in_the_cob()
        crowd.in_a_coa()
