"""Each of the auditor's checks fires on a stream with that one fault, and on the sound stream none does."""

import random

import msgspec
import pytest

from legato.audit import Auditor, audit
from tests.audit.streams import BUY_WRITE, HIGH, LOW, VERTICAL, Story


def sound(story):
    assert audit(story.events) == []
    return story


def found(story):
    return [f"{finding.check}: {finding.text}" for finding in audit(story.events)]


@pytest.fixture
def simple():
    return sound(Story().order("FIRM", "offer", "sell", 10, LOW, "4.10").order("CUST", "bid", "buy", 4, LOW, "4.15"))


@pytest.fixture
def vertical():
    story = Story().cross(VERTICAL, "2.00")
    story.reprice(LOW, "4.10")
    story.reprice(HIGH, "2.10")
    return sound(story)


@pytest.fixture
def buy_write():
    return sound(Story().cross(BUY_WRITE, "47.90"))


def test_a_missing_event_is_one_finding(simple):
    rested = simple.the("rested")
    simple.events.remove(rested)
    assert found(simple) == [f"sequence: event {rested['seq']} is missing"]


def test_a_stream_that_begins_late_is_sound_only_as_a_part(buy_write):
    for start in range(2, len(buy_write.events)):
        part, auditor = buy_write.events[start:], Auditor(partial=True)
        for event in part:
            auditor.observe(event)
        assert auditor.finish() == []
        assert [finding.text for finding in audit(part)] == [f"events 1 to {start} are missing"]


def test_events_may_come_in_any_order_and_twice(buy_write):
    auditor, twice = Auditor(), buy_write.events * 2
    for event in random.Random(1).sample(twice, len(twice)):
        auditor.observe(event)
    assert (auditor.finish(), auditor.checked, auditor.repeats) == ([], len(buy_write.events), len(buy_write.events))


def test_two_events_with_one_number(simple):
    simple.events.append(simple.the("trade") | {"qty": 5})
    assert found(simple) == ["sequence: two different events have this number"]


def test_a_gap_in_a_members_reports(simple):
    simple.the("fill", id="bid")["report_seq"] += 1
    assert found(simple) == ["sequence: CUST's report 3 follows its report 1"]


def test_time_going_back(simple):
    was, simple.events[-1]["time"] = simple.events[-1]["time"], 5
    assert found(simple) == [f"sequence: time goes back after this, from {was} to 5"]


def test_a_buyer_without_a_seller(simple):
    simple.drop(simple.the("fill", id="offer"))
    assert found(simple) == [f"balance: {LOW} at 4.10 in XYZ-X1: 4 bought, 0 sold, 4 printed"]


def test_a_trade_that_does_not_print(simple):
    simple.drop(simple.the("trade"))
    assert found(simple) == [f"balance: {LOW} at 4.10 in XYZ-X1: 4 bought, 4 sold, 0 printed"]


def test_filled_stock_whose_options_never_trade(buy_write):
    for event in reversed(buy_write.all("fill") + buy_write.all("trade")):
        buy_write.drop(event)
    assert found(buy_write) == [f"balance: {HIGH} at 2.10 in XYZ-X1: 10 matched, 0 printed"]


def test_legs_a_cent_off_the_net_price(vertical):
    vertical.reprice(LOW, "4.11")
    assert sorted(found(vertical)) == [
        f"net_price: the legs of XYZ-X1 do not add up to 10 at {net}" for net in ("-2.00", "2.00")
    ]


def test_a_stock_price_that_is_off_by_more_than_its_rounding(buy_write):
    buy_write.reprice("XYZ", "50.0001")
    buy_write.the("stock_sent")["price"] = "50.0001"
    assert sorted(found(buy_write)) == [
        f"net_price: the legs of XYZ-X1 do not add up to 10 at {net}" for net in ("-47.90", "47.90")
    ]


def test_legs_in_fractions_of_a_cent(vertical):
    vertical.reprice(LOW, "4.105")
    vertical.reprice(HIGH, "2.105")
    assert set(found(vertical)) == {
        f"net_price: {LOW} cannot trade at 4.105, as it did in XYZ-X1",
        f"net_price: {HIGH} cannot trade at 2.105, as it did in XYZ-X1",
    }


def test_a_price_that_is_no_number(simple):
    simple.the("trade")["price"] = "4,10"
    assert found(simple)[0] == "net_price: a price is unreadable: '4,10' is not a decimal number"


@pytest.mark.parametrize(("id_", "member", "limit"), [("bid", "CUST", "4.09"), ("offer", "FIRM", "4.11")])
def test_a_simple_order_through_its_limit(simple, id_, member, limit):
    simple.the("accepted", id=id_)["price"] = limit
    assert found(simple) == [f"limit: {member}'s {id_} traded at 4.10, through its limit of {limit}"]


def test_a_stock_option_order_matched_through_its_limit(buy_write):
    buy_write.the("accepted", id="maker")["price"] = "-47.91"
    assert found(buy_write) == ["limit: FIRM's maker traded at -47.90, through its limit of -47.91"]


def test_a_leg_outside_the_bbo(vertical):
    vertical.reprice(LOW, "4.21")
    vertical.reprice(HIGH, "2.21")
    assert found(vertical) == [
        f"trade_through: {LOW} matched at 4.21, outside 4.00 to 4.20",
        f"trade_through: {HIGH} matched at 2.21, outside 2.00 to 2.20",
    ]


def test_a_simple_trade_past_a_better_order():
    story = Story().order("FIRM", "offer", "sell", 10, LOW, "4.25").order("CUST", "bid", "buy", 4, LOW, "4.20")
    sound(story).the("accepted", id="offer")["price"] = "4.19"
    assert found(story) == [f"trade_through: {LOW} traded at 4.20 past an order at 4.19"]


def test_what_sal_has_set_aside_is_not_traded_through_and_keeps_its_price():
    story = Story(sal=True).order("FIRM", "offer", "sell", 10, LOW, "4.10").order("CUST", "bid", "buy", 4, LOW, "4.10")
    story.send("FIRM", type="replace", id="offer", new_id="dearer", price="4.30", **{"class": "XYZ"})
    story.order("MM", "other", "buy", 1, LOW, "4.20")
    story.events += msgspec.to_builtins([event for event in story.exchange.finish() if hasattr(event, "seq")])
    assert ([trade["price"] for trade in story.all("trade")], found(story)) == (["4.10", "4.20"], [])


def test_the_bbo_counts_at_the_match_and_not_at_the_print():
    story = Story().send(None, type="simulate_broker", mode="silent").cross(BUY_WRITE, "47.90")
    story.order("FIRM", "bid", "buy", 1, HIGH, "2.15")
    story.send(None, type="resolve_stock", ticket="XYZ-T1", outcome="filled", **{"class": "XYZ"})
    assert (story.the("trade")["price"], found(story)) == ("2.10", [])


def test_a_stock_option_trade_at_a_customers_price():
    story = Story().order("FIRM", "bid", "buy", 1, HIGH, "2.10").cross(BUY_WRITE, "47.90")
    sound(story).the("accepted", id="bid")["capacity"] = "customer"
    assert found(story) == ["ebook_priority: in XYZ-X1, FIRM took a price at which customers rest in every leg"]


@pytest.mark.parametrize(("high_bid", "findings"), [("2.10", 1), ("2.09", 0)])
def test_complex_orders_need_only_one_leg_better_than_the_customers(vertical, high_bid, findings):
    markets = {market["symbol"]: market for market in vertical.the("matched")["markets"]}
    markets[LOW] |= {"ask": "4.10", "customer_ask_size": 1}
    markets[HIGH] |= {"bid": high_bid, "customer_bid_size": 1}
    assert [finding.check for finding in audit(vertical.events)] == ["ebook_priority"] * findings


def test_options_that_print_without_their_stock(buy_write):
    buy_write.drop(buy_write.the("stock_filled"))
    assert set(found(buy_write)) == {
        "stock: XYZ-X1 reports stock that no broker-dealer has filled",
        f"stock: {HIGH} at 2.10 in XYZ-X1 printed while its stock was open",
    }


def test_stock_reported_otherwise_than_it_was_sent(buy_write):
    buy_write.the("stock_sent")["shares"] = 100
    assert found(buy_write) == ["stock: XYZ-X1 reports 1000 XYZ at 50.00, unlike XYZ-T1"] * 2


def test_a_ticket_that_is_answered_twice(buy_write):
    last = buy_write.events[-1]
    buy_write.events.append(buy_write.the("stock_filled") | {"seq": last["seq"] + 1, "time": last["time"]})
    assert found(buy_write) == ["stock: XYZ-T1 was filled, but was not open"]


def test_an_order_that_vanishes(simple):
    simple.drop(simple.the("rested"))
    assert found(simple) == ["quantity: 6 of FIRM's offer were not filled, booked, reserved, routed or cancelled"]


def test_refused_quantity_that_never_comes_back():
    story = sound(Story().send(None, type="simulate_broker", mode="refuse").cross(BUY_WRITE, "47.90"))
    story.drop(story.all("rested", id="maker")[-1])
    assert found(story) == ["quantity: 10 of FIRM's maker were not filled, booked, reserved, routed or cancelled"]


def test_an_order_in_a_running_auction_is_not_lost():
    story = Story(coa=True).spread("CUST", "bid", 10, VERTICAL, "2.00")
    assert (len(story.all("auction_started")), story.all("rested"), found(story)) == (1, [], [])


def test_an_order_that_fills_more_than_its_size(simple):
    simple.the("accepted", id="bid")["qty"] = 3
    assert found(simple) == [
        "quantity: CUST's bid is reported with 0 leaves, but its reports add up to -1",
        "quantity: CUST's bid has used 1 more than it had",
    ]


def test_a_fill_for_an_order_that_was_never_accepted(simple):
    simple.drop(simple.the("accepted", id="bid"))
    assert found(simple) == ["quantity: CUST's bid is reported on, but is not open"]


def test_a_strategy_filled_out_of_ratio(vertical):
    vertical.the("accepted", id="taker")["legs"][1]["ratio"] = 2
    assert found(vertical) == ["quantity: what FIRM's taker got in XYZ-X1 is not 10 of what it ordered"]


def test_a_status_that_disagrees_with_the_reports(simple):
    sound(simple.send("FIRM", type="status")).the("open_orders")["orders"][0]["leaves"] = 10
    assert found(simple) == ["quantity: FIRM's offer is reported with 10 leaves, but its reports add up to 6"]
