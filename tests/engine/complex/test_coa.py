"""Rulebook 6 and 8.4."""

import pytest

from legato import events
from tests.engine.market import BUY_WRITE, C45, C55, VERTICAL, mirror


@pytest.fixture
def floor(quoted):
    quoted.configure(coa=True)
    return quoted


@pytest.mark.parametrize(
    ("settings", "fields", "is_auctioned"),
    [
        ({"coa_ticks": 10}, {}, True),
        ({"coa_ticks": 9}, {}, False),
        ({"coa_min_size": 10, "coa_max_size": 10}, {}, True),
        ({"coa_min_size": 11}, {}, False),
        ({"coa_max_size": 9}, {}, False),
        ({"coa_capacities": ["market_maker"]}, {}, False),
        ({"coa_kinds": ["stock_option"]}, {}, False),
        ({}, {"tif": "ioc"}, False),
        ({}, {"tif": "ioc", "coa": True}, True),
    ],
)
def test_which_orders_are_auctioned(floor, settings, fields, is_auctioned):
    floor.configure(**settings)
    floor.complex("CUST", VERTICAL, 10, "2.10", **fields)
    assert floor.auctions() == [("coa", 10, "2.10")] * is_auctioned


def test_an_order_that_only_joins_the_best_price_is_not_auctioned(floor):
    floor.complex("FIRM", VERTICAL, 1, "2.10", coa=False)
    assert floor.story(floor.complex("CUST", VERTICAL, 1, "2.10")) == ["rested 1"]


def test_a_better_same_side_order_ends_the_auction_and_starts_its_own(floor):
    first = floor.complex("CUST", VERTICAL, 10, "2.10")
    floor.respond("MM2", 14, "-2.05")
    better = floor.complex("CUST2", VERTICAL, 10, "2.15")
    floor.finish()
    assert floor.story(first) == ["fill 10 at 2.05"]
    assert floor.story(better) == ["fill 4 at 2.05", "rested 6"]
    assert floor.auctions() == [("coa", 10, "2.10"), ("coa", 6, "2.15")]


def test_cancelling_the_only_order_ends_its_auction(floor):
    order = floor.complex("CUST", VERTICAL, 10, "2.10")
    response = floor.respond("MM2", 10, "-2.05")
    floor.cancel(order)
    late = floor.respond("MM2", 10, "-2.05")
    assert floor.story(response) == ["cancelled 10 auction_ended"]
    assert floor.story(late) == ["rejected unknown_auction"]
    assert [(each.time, each.filled, each.early) for each in floor.of(events.AuctionEnded)] == [(0, 0, True)]


def test_a_replaced_response_goes_behind_the_others(floor):
    floor.complex("FIRM", VERTICAL, 10, "2.10")
    first, second = floor.respond("CUST", 10, "-2.06"), floor.respond("CUST2", 10, "-2.05")
    moved = floor.replace(first, price="-2.05")
    floor.finish()
    assert (floor.story(second), floor.story(moved)) == (["fill 10 at -2.05"], ["cancelled 10 auction_ended"])


def test_a_response_through_the_legs_market_trades_at_its_edge(floor):
    order = floor.complex("CUST", VERTICAL, 10, "2.10")
    floor.respond("MM2", 10, "-1.00")
    floor.finish()
    assert floor.story(order) == ["fill 10 at 1.80"]


def test_the_band_is_frozen_when_the_auction_starts(floor):
    floor.configure(stock_ticks=2)
    order = floor.complex("CUST", BUY_WRITE, 10, "market")
    floor.away("XYZ", "10.25", "10.35")
    beyond, capped = floor.respond("MM2", 5, "-9.18"), floor.respond("MM2", 5, "-8.00")
    floor.finish()
    assert floor.story(beyond) == ["rejected outside_acceptable_market"]
    assert floor.reports(capped)[0].price == "-8.84"
    assert floor.story(order) == ["routed 5 par no_legging", "fill 5 at 8.84"]


def test_the_percentage_distance_is_at_least_a_tick_and_never_blocks_a_better_price(floor):
    floor.configure(percent_distance=5)
    floor.quote(C45, "2.19", "2.21", 1)
    floor.order("FIRM", "buy", 1, "2.18")
    floor.order("FIRM", "buy", 1, "2.17")
    order = floor.complex("CUST", mirror(VERTICAL), 3, "market")
    floor.finish()
    assert floor.story(order) == ["fill 1 at 0.01", "fill 1 at 0.02", "routed 1 par percent_distance"]


def test_orders_at_the_start_price_join_a_marketable_auction_and_keep_their_place(floor):
    best, joins, stays = (floor.complex("CUST", BUY_WRITE, 5, price, coa=False) for price in ("9.12", "9.10", "9.09"))
    floor.away("XYZ", "10.05", "10.10")
    floor.respond("MM2", 7, "-9.10")
    floor.away("XYZ", "10.05", "10.15")
    floor.finish()
    assert floor.auctions() == [("marketable", 10, "9.10")]
    assert [floor.story(order)[1:] for order in (best, joins, stays)] == [["fill 5 at 9.10"], ["fill 2 at 9.10"], []]


def test_without_coa_a_marketable_resting_buy_write_is_routed(quoted):
    order = quoted.complex("CUST", BUY_WRITE, 5, "9.12")
    quoted.away("XYZ", "10.05", "10.12")
    assert quoted.story(order) == ["rested 5", "routed 5 par no_legging"]


def test_a_move_of_the_near_side_alone_starts_a_recoa_but_a_size_does_not(floor):
    floor.configure(recoa_ticks=2)
    floor.complex("CUST", VERTICAL, 5, "2.18", coa=False)
    floor.quote(C45, "4.00", "4.20", 50)
    assert floor.auctions() == []
    floor.quote(C45, "4.01", "4.20")
    assert floor.auctions() == [("recoa", 5, "2.18")]


def test_a_strategy_has_its_own_timers_until_a_profile_is_set(floor):
    floor.configure(recoa_ticks=2)
    floor.in_class(None, "configure", legs=mirror(VERTICAL), settings={"recoa_interval_ms": 500, "recoa_sleep_ms": 200})
    floor.complex("CUST", VERTICAL, 5, "2.18", coa=False)
    floor.quote(C45, "4.01", "4.20")
    floor.wait(1000)
    floor.configure(profile="cboe")
    floor.quote(C45, "4.02", "4.20")
    floor.wait(60_000)
    assert [each.time for each in floor.of(events.AuctionStarted)] == [0, 1_000_000]
    assert [each.time for each in floor.of(events.RecoaArmed)] == [500_000]


def test_resuming_counts_as_a_price_change(market):
    market.configure(coa=True, recoa_ticks=2)
    market.away("XYZ", "10.05", "10.15")
    market.order("FIRM", "buy", 1, "1.00", C55)
    market.complex("CUST", BUY_WRITE, 5, "9.14", coa=False)
    market.in_class("NYSE", "halt")
    market.in_class("NYSE", "resume")
    assert market.auctions() == [("recoa", 5, "9.14")]


def test_a_marked_order_does_not_trade_with_its_members_order_that_ends_the_auction(floor):
    order = floor.complex("CUST", VERTICAL, 5, "2.10", self_trade="cancel_oldest")
    ender = floor.complex("CUST", mirror(VERTICAL), 5, "-2.10")
    assert (floor.story(order), floor.story(ender)) == (["rested 5"], ["cancelled 5 self_trade"])


def test_no_order_legs_while_a_better_one_is_being_auctioned(floor):
    waiting = floor.complex("FIRM", VERTICAL, 5, "2.05", coa=False)
    auctioned = floor.complex("CUST", VERTICAL, 5, "2.10")
    floor.order("FIRM2", "sell", 7, "4.05")
    assert floor.story(waiting) == ["rested 5"]
    floor.finish()
    assert (floor.story(auctioned), floor.story(waiting)) == (["fill 5 at 2.05"], ["rested 5", "fill 2 at 2.05"])
