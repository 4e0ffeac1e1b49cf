"""Rulebook 5 and 8.3."""

from legato import events
from tests.engine.market import BUY_WRITE, C45, C50, C55, VERTICAL, legs, mirror


def test_a_strategy_is_published_in_one_form_whichever_way_it_is_sent(quoted):
    quoted.complex("CUST", legs((C50, 1), (C45, -1)), 3, "-2.10")
    (cob,) = quoted.of(events.Cob)
    assert cob.legs == (events.Leg(C45, "buy", 1), events.Leg(C50, "sell", 1))
    assert (cob.bid, cob.bid_size, cob.ask, cob.ask_size) == (None, None, "2.10", 3)


def test_legs_without_any_market_get_the_smallest_prices_that_add_up(market):
    market.complex("FIRM", mirror(VERTICAL), 1, "-2.00")
    assert market.leg_prices(market.complex("CUST", VERTICAL, 1, "2.00")) == [(C45, 1, "2.01"), (C50, 1, "0.01")]


def test_the_oldest_best_order_legs_first_between_strategies(quoted):
    older = quoted.complex("CUST", legs((C45, 1), (C55, -1)), 5, "3.10")
    newer = quoted.complex("CUST2", VERTICAL, 5, "2.15")
    quoted.order("FIRM", "sell", 7, "4.10")
    assert quoted.story(older) == ["rested 5", "fill 5 at 3.10"]
    assert quoted.story(newer) == ["rested 5", "fill 2 at 2.10"]


def test_orders_that_cross_below_the_legs_market_rest_and_trade_when_it_allows(market):
    market.order("FIRM", "buy", 1, "4.00")
    market.quote(C50, None, "0.50")
    ratio = legs((C45, 2), (C50, -1))
    seller = market.complex("FIRM2", mirror(ratio), 1, "-7.00")
    buyer = market.complex("CUST", ratio, 1, "7.40")
    assert market.story(buyer) == ["rested 1"]
    market.quote(C50, None, "0.70")
    assert market.story(buyer) == ["rested 1", "fill 1 at 7.30"]
    assert market.story(seller) == ["rested 1", "fill 1 at -7.30"]


def test_a_customer_smaller_than_one_unit_has_no_priority(quoted):
    quoted.configure(stock_ticks=0)
    two_calls = legs(("XYZ", 100), (C55, -2))
    quoted.order("CUST2", "buy", 1, "1.00", C55)
    quoted.complex("FIRM", mirror(two_calls), 2, "-8.15")
    assert quoted.story(quoted.complex("CUST", two_calls, 1, "8.15")) == ["fill 1 at 8.15"]
    quoted.order("CUST3", "buy", 1, "1.00", C55)
    assert quoted.story(quoted.complex("CUST", two_calls, 1, "8.15")) == ["routed 1 par ebook_priority"]


def test_the_stock_is_priced_at_the_midpoint_when_the_options_allow(quoted):
    quoted.complex("FIRM", mirror(BUY_WRITE), 1, "-9.00")
    assert quoted.leg_prices(quoted.complex("CUST", BUY_WRITE, 1, "9.00")) == [("XYZ", 100, "10.10"), (C55, 1, "1.10")]


def test_the_stock_price_is_rounded_for_the_one_customer_or_else_for_the_resting_order(quoted):
    odd = legs(("XYZ", 47), (C55, -1))
    quoted.complex("FIRM", mirror(odd), 2, "-3.65")
    assert quoted.leg_prices(quoted.complex("CUST", odd, 1, "3.65"))[0] == ("XYZ", 47, "10.1063")
    assert quoted.leg_prices(quoted.complex("FIRM2", odd, 1, "3.65"))[0] == ("XYZ", 47, "10.1064")


def test_a_small_stock_leg_may_leave_a_narrow_band_by_half_a_step(quoted):
    quoted.configure(stock_ticks=0)
    quoted.away("XYZ", "10.10", "10.11")
    small = legs(("XYZ", 13), (C55, -1))
    quoted.complex("FIRM", mirror(small), 1, "-0.21")
    assert quoted.leg_prices(quoted.complex("CUST", small, 1, "0.21")) == [("XYZ", 13, "10.0769"), (C55, 1, "1.10")]


def test_the_band_follows_the_tier_of_the_far_side(quoted):
    quoted.configure(stock_ticks=[[0, 1], ["9.15", 5], ["9.16", 0]])
    quoted.complex("FIRM", mirror(BUY_WRITE), 1, "-9.20")
    quoted.complex("FIRM", mirror(BUY_WRITE), 1, "-9.21")
    order = quoted.complex("CUST", BUY_WRITE, 2, "market")
    assert quoted.story(order) == ["routed 1 par outside_acceptable_market", "fill 1 at 9.20"]


def test_a_crossed_stock_quote_stops_stock_option_trading_until_it_uncrosses(quoted):
    quoted.away("XYZ", "10.20", "10.30", venue="ARCA")
    seller, buyer = quoted.complex("FIRM", mirror(BUY_WRITE), 1, "-9.00"), quoted.complex("CUST", BUY_WRITE, 1, "9.05")
    at_market = quoted.complex("CUST", BUY_WRITE, 1, "market")
    quoted.away("XYZ", None, None, venue="ARCA")
    assert quoted.story(at_market) == ["routed 1 par no_stock_quote"]
    assert quoted.story(buyer) == ["rested 1", "fill 1 at 9.00"]
    assert quoted.story(seller) == ["rested 1", "fill 1 at -9.00"]


def test_the_width_is_checked_again_before_each_further_price(market):
    market.configure(width_check=["limit"])
    market.quote(C45, "4.00", "4.20", 5)
    market.quote(C50, "2.00", "2.20")
    market.order("FIRM", "sell", 5, "4.61")
    order = market.complex("CUST", VERTICAL, 10, "2.70")
    market.order("FIRM", "buy", 1, "4.01")
    assert market.story(order) == ["fill 5 at 2.20", "held 5 market_width", "fill 5 at 2.61"]


def test_a_held_order_does_not_trade_with_one_that_arrives(quoted):
    quoted.configure(width_check=["limit"])
    quoted.quote(C50, "2.00", None)
    held = quoted.complex("CUST", VERTICAL, 5, "2.20")
    at_once = quoted.complex("FIRM", mirror(VERTICAL), 5, "-2.10", tif="ioc")
    assert quoted.story(held) == ["held 5 market_width"]
    assert quoted.story(at_once) == ["cancelled 5 market_width"]


def test_legging_into_own_quote_is_a_self_trade(quoted):
    assert quoted.story(quoted.complex("MM", VERTICAL, 1, "2.20", self_trade="cancel_newest")) == [
        "cancelled 1 self_trade"
    ]


def test_a_strategy_is_forgotten_with_its_last_order(quoted):
    quoted.cancel(quoted.complex("CUST", BUY_WRITE, 1, "9.00"))
    quoted.complex("CUST", VERTICAL, 1, "2.001")
    oc = quoted.exchange.engine.classes["XYZ"]
    assert (oc.strategies, oc.series[C45].strategies) == ({}, [])
