"""Edges of the rulebook that short random flows seldom land on. The model must agree with each outcome too."""

import pytest

from tests.comparison.lockstep import Lockstep
from tests.support.flows.universe import C45, C50

VERTICAL = [{"symbol": C45, "side": "buy"}, {"symbol": C50, "side": "sell"}]


class Market:
    """A plain class with the 45 call at 4.00 to 4.20 and the 50 call at 2.00 to 2.20."""

    def __init__(self):
        self.lockstep, self.events, self.now_ms = Lockstep(), [], 0
        self.send(None, "list_series", series=[C45, C50], **{"class": "XYZ"})
        self.configure(profile="plain")
        self.send(None, "admit", member="FIRM", capacity="broker_dealer")
        self.send(None, "admit", member="MM", capacity="market_maker")
        self.quote(C45, "4.00", "4.20")
        self.quote(C50, "2.00", "2.20")

    def send(self, sender, type_, after_ms=0, **fields):
        self.now_ms += after_ms
        line = {"at": self.now_ms / 1000, "type": type_, **fields} | ({"from": sender} if sender else {})
        self.events += self.lockstep.send(line)

    def configure(self, **settings):
        self.send(None, "configure", settings=settings, **{"class": "XYZ"})

    def quote(self, symbol, bid, ask, after_ms=0):
        self.send("MM", "quote", after_ms, symbol=symbol, bid=bid, bid_size=100, ask=ask, ask_size=100)

    def told(self, type_, *fields):
        return [tuple(event[field] for field in fields) for event in self.events if event["type"] == type_]


@pytest.fixture
def market():
    market = Market()
    yield market
    market.lockstep.finish()


def test_after_its_sleep_a_strategy_has_all_its_attempts_again(market):
    market.configure(coa=True, recoa_ticks=5, recoa_interval_ms=200, recoa_attempts=2, recoa_sleep_ms=1000)
    market.send("FIRM", "complex_order", id="bid", legs=VERTICAL, qty=1, price="2.18", coa=False)
    for move in range(12):
        market.quote(C45, "4.00", "4.20" if move % 2 else "4.21", after_ms=300)
    assert [time // 1000 for (time,) in market.told("auction_started", "time")] == [300, 600, 1800, 2100, 3300, 3600]


@pytest.mark.parametrize(("bid", "ask", "outcome"), [("5.00", "5.61", "routed"), ("5.01", "5.62", "fill")])
def test_a_bid_of_exactly_five_has_the_narrower_width(market, bid, ask, outcome):
    market.configure(width_check=["market"])
    market.quote(C45, bid, ask)
    market.send("FIRM", "complex_order", id="o", legs=VERTICAL, qty=1, price="market")
    assert [event["type"] for event in market.events if event.get("id") == "o"] == ["accepted", outcome]
