"""Rulebook 3, 4.1 and 8.9."""

from legato import events
from tests.engine.market import C45, C50


def test_hidden_size_trades_after_all_displayed_size_and_a_refill_goes_to_the_back(market):
    reserve = market.order("FIRM", "sell", 30, "4.20", display=5)
    plain = market.order("FIRM2", "sell", 10, "4.20")
    market.order("CUST", "buy", 7, "4.20")
    market.order("CUST", "buy", 20, "4.20")
    assert market.story(reserve) == ["rested 30", "fill 5 at 4.20", "fill 12 at 4.20"]
    assert market.story(plain) == ["rested 10", "fill 2 at 4.20", "fill 8 at 4.20"]
    assert [each.ask_size for each in market.of(events.Bbo)] == [5, 15, 13, 5]


def test_a_smaller_size_keeps_its_time_and_a_larger_one_loses_it(market):
    first, second, third = (market.order(member, "sell", 10, "4.20") for member in ("FIRM", "FIRM2", "FIRM3"))
    grown, shrunk = market.replace(first, qty=11), market.replace(second, qty=4)
    market.order("CUST", "buy", 15, "4.20")
    assert market.story(shrunk) == ["fill 4 at 4.20"]
    assert market.story(third) == ["rested 10", "fill 10 at 4.20"]
    assert market.story(grown) == ["rested 11", "fill 1 at 4.20"]


def test_a_replacement_that_fails_leaves_the_order_and_one_below_the_fills_ends_it(market):
    order = market.order("FIRM", "sell", 10, "4.20")
    failed = market.replace(order, price="4.205")
    market.order("CUST", "buy", 6, "4.20")
    market.replace(order, qty=6)
    assert market.story(failed) == ["rejected bad_increment"]
    assert market.story(order) == ["rested 10", "fill 6 at 4.20", "cancelled 4 requested"]


def test_a_quote_side_keeps_its_time_unless_it_grows_past_what_is_left(market):
    early = market.quote(C45, "4.00", "4.20", 10)
    late = market.quote(C45, "4.00", "4.20", 10, member="MM2")
    market.order("CUST", "buy", 1, "4.20")
    market.quote(C45, "4.00", "4.20", 10)
    market.order("CUST", "buy", 2, "4.20")
    market.order("CUST", "sell", 3, "4.00")
    assert market.story(early) == ["fill 1 at 4.20", "fill 3 at 4.00"]
    assert market.story(late) == ["fill 2 at 4.20"]


def test_a_quote_that_jumps_does_not_trade_with_its_own_old_side(market):
    market.quote(C45, "4.00", "4.20")
    assert market.story(market.quote(C45, "4.30", "4.50")) == []


def test_fill_or_kill_counts_hidden_size_and_is_whole_or_nothing(market):
    market.order("FIRM", "sell", 5, "4.20")
    market.order("FIRM", "sell", 10, "4.21", display=1)
    assert market.story(market.order("CUST", "buy", 16, "4.21", tif="fok")) == ["cancelled 16 fok"]
    assert market.story(market.order("CUST", "buy", 15, "4.21", tif="fok")) == ["fill 5 at 4.20", "fill 10 at 4.21"]


def test_what_a_market_order_cannot_fill_goes_where_it_asked(market):
    outcomes = [
        market.story(market.order("CUST", "sell", 5, "market", **asks))
        for asks in ({}, {"no_route": True}, {"no_route": True, "manual": "par_or_booth"}, {"manual": "cancel"})
    ]
    assert outcomes == [
        ["routed 5 par no_market"],
        ["cancelled 5 no_market"],
        ["routed 5 booth no_market"],
        ["cancelled 5 no_market"],
    ]


def test_uma_counts_a_member_once_however_many_orders_it_has(market):
    market.configure(allocation="uma")
    one, two = market.order("MM", "sell", 10, "4.20"), market.order("MM", "sell", 40, "4.20")
    other = market.order("MM2", "sell", 50, "4.20")
    market.order("CUST", "buy", 31, "4.20")
    assert [market.story(order)[1:] for order in (one, two, other)] == [
        ["fill 10 at 4.20"],
        ["fill 6 at 4.20"],
        ["fill 15 at 4.20"],
    ]


def test_the_lead_market_maker_takes_more_than_its_entitlement_only_when_the_others_are_filled(market):
    market.configure(lead_market_maker="MM2", entitlement=True)
    other, lead = market.order("MM", "sell", 12, "4.20"), market.order("MM2", "sell", 100, "4.20")
    market.order("CUST", "buy", 11, "4.20")
    market.order("CUST", "buy", 40, "4.20")
    assert market.story(lead) == ["rested 100", "fill 5 at 4.20", "fill 34 at 4.20"]
    assert market.story(other) == ["rested 12", "fill 6 at 4.20", "fill 6 at 4.20"]


def test_any_replacement_unseats_the_market_turner(market):
    market.configure(allocation="pro_rata", market_turner_percent=50)
    turner = market.order("MM", "sell", 60, "4.20")
    market.order("MM2", "sell", 50, "4.20")
    smaller = market.replace(turner, qty=50)
    market.order("CUST", "buy", 20, "4.20")
    assert market.story(smaller) == ["fill 10 at 4.20"]


def test_cancel_oldest_removes_own_orders_and_trades_on(market):
    own, other = market.order("FIRM", "sell", 5, "4.20"), market.order("FIRM2", "sell", 5, "4.20")
    order = market.order("FIRM", "buy", 8, "4.20", self_trade="cancel_oldest")
    assert market.story(own) == ["rested 5", "cancelled 5 self_trade"]
    assert market.story(other) == ["rested 5", "fill 5 at 4.20"]
    assert market.story(order) == ["fill 5 at 4.20", "rested 3"]


def test_quote_risk_counts_only_fills_within_its_window(market):
    market.admit("MM", capacity="market_maker", quote_risk={"contracts": 10, "ms": 1000})
    hit, untouched = market.quote(C45, "4.00", "4.20", 20), market.quote(C50, "2.00", None, 20)
    market.order("CUST", "buy", 6, "4.20")
    market.wait(1000)
    market.order("CUST", "buy", 6, "4.20")
    market.wait(999)
    market.order("CUST", "buy", 4, "4.20")
    assert market.story(hit)[3:] == ["cancelled 20 quote_risk", "cancelled 4 quote_risk"]
    assert market.story(untouched) == ["cancelled 20 quote_risk"]


def test_status_lists_every_open_order_in_pages(market):
    orders = [
        {"type": "order", "id": str(n), "symbol": C45, "side": "buy", "qty": 1, "price": "1.00"} for n in range(501)
    ]
    market.events += market.exchange.send("CUST", orders)
    market.send("CUST", "status")
    assert [(len(each.orders), each.last) for each in market.of(events.OpenOrders)] == [(500, False), (1, True)]
