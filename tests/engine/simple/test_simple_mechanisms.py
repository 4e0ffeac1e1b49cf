"""Rulebook 4.2 to 4.7. The plain cases of SAL, HAL and the group timer are scenario files."""

import pytest

from tests.engine.market import C45


@pytest.mark.parametrize(
    "settings", [{"auto_ex_max_size": 9}, {"auto_ex_types": ["market"]}, {"auto_ex_capacities": ["broker_dealer"]}]
)
def test_only_a_marketable_order_is_tested_for_automatic_execution(quoted, settings):
    quoted.configure(**settings)
    assert quoted.story(quoted.order("CUST", "buy", 10, "4.19")) == ["rested 10"]
    assert quoted.story(quoted.order("CUST", "buy", 10, "4.20")) == ["routed 10 par not_auto_eligible"]


def test_an_order_is_routed_once_and_the_away_size_is_used_up(quoted):
    quoted.away(C45, None, "4.15", 3, venue="ISE")
    quoted.away(C45, None, "4.15", 4, venue="BOX")
    assert quoted.story(quoted.order("CUST", "buy", 10, "4.20")) == ["fill 3 at 4.15 away", "cancelled 7 would_route"]
    assert quoted.story(quoted.order("CUST", "buy", 10, "4.20")) == ["fill 4 at 4.15 away", "fill 6 at 4.20"]


def test_a_quote_that_would_lock_another_exchange_loses_that_side(quoted):
    quoted.away(C45, "3.90", "4.10")
    assert quoted.story(quoted.quote(C45, "4.10", "4.30", 7)) == ["cancelled 7 would_route"]


def test_fill_or_kill_is_never_routed(quoted):
    quoted.away(C45, None, "4.15")
    assert quoted.story(quoted.order("CUST", "buy", 1, "4.20", tif="fok")) == ["cancelled 1 fok"]


def test_fill_or_kill_is_cancelled_for_the_check_that_it_would_meet_first(market):
    market.configure(drill_ticks=2)
    market.order("FIRM", "sell", 1, "4.20")
    market.order("CUST", "sell", 1, "4.23")
    order = market.order("CUST", "buy", 2, "4.23", tif="fok", self_trade="cancel_newest")
    assert market.story(order) == ["cancelled 2 drill_through"]


def test_the_drill_limit_starts_from_an_away_fill_and_follows_the_increments(market):
    market.configure(drill_ticks=2, increments="penny")
    market.away(C45, "3.05", None, 1)
    for price in ("3.00", "2.99", "2.98"):
        market.order("FIRM", "buy", 1, price)
    order = market.order("CUST", "sell", 4, "market")
    assert market.story(order) == [
        "fill 1 at 3.05 away",
        "fill 1 at 3.00",
        "fill 1 at 2.99",
        "routed 1 par drill_through",
    ]


def test_cancelling_a_sal_order_gives_the_stop_back_with_its_time(market):
    market.configure(sal=True)
    first, second = market.order("FIRM", "sell", 5, "4.20"), market.order("FIRM2", "sell", 5, "4.20")
    market.cancel(market.order("CUST", "buy", 5, "4.20"))
    market.order("FIRM3", "buy", 5, "4.20")
    assert (market.story(first), market.story(second)) == (["rested 5", "fill 5 at 4.20"], ["rested 5"])


def test_an_order_that_wants_the_stop_ends_the_auction_and_takes_what_is_unused(market):
    market.configure(sal=True)
    stop = market.order("FIRM", "sell", 5, "4.20")
    market.order("CUST", "buy", 5, "4.20")
    market.respond("MM2", 5, "-4.19")
    bid = market.order("FIRM2", "buy", 5, "4.25")
    assert market.story(stop) == ["rested 5", "fill 5 at 4.20"]
    assert market.story(bid) == ["fill 5 at 4.20"]


def test_a_stopped_quote_cannot_take_the_improvement_away_by_moving_up(market):
    market.configure(sal=True)
    market.quote(C45, "1.00", "1.10", 5)
    order = market.order("CUST", "buy", 5, "market", tif="ioc", self_trade="cancel_newest")
    market.respond("MM2", 2, "-1.08")
    market.quote(C45, "1.10", "1.20", 5)
    market.finish()
    assert market.story(order) == ["fill 2 at 1.08", "fill 3 at 1.10"]


def test_quote_risk_that_trips_while_a_quote_arrives_withdraws_that_quote_whole(market):
    market.configure(sal=True)
    market.admit("MM", capacity="market_maker", quote_risk={"contracts": 5, "ms": 1000})
    market.quote(C45, "1.00", "1.10", 5)
    market.order("CUST", "buy", 5, "market")
    quote = market.quote(C45, "1.10", "1.20", 7)
    assert market.story(quote) == ["fill 5 at 1.10", "cancelled 7 quote_risk", "cancelled 7 quote_risk"]


def test_an_ioc_order_is_exposed_before_it_is_routed(quoted):
    quoted.configure(hal="hal")
    quoted.away(C45, None, "4.15", 1)
    order = quoted.order("CUST", "buy", 5, "4.15", tif="ioc")
    quoted.respond("MM2", 2, "-4.15")
    quoted.finish()
    assert quoted.story(order) == ["fill 2 at 4.15", "fill 1 at 4.15 away", "cancelled 2 ioc"]


def test_a_response_to_a_sale_pays_and_one_with_the_wrong_sign_is_told_so(quoted):
    quoted.configure(sal=True)
    order = quoted.order("CUST", "sell", 5, "4.00")
    wrong, right = quoted.respond("MM2", 5, "-4.05"), quoted.respond("MM2", 5, "4.05")
    quoted.finish()
    assert quoted.auctions() == [("sal", 5, "-4.00")]
    assert [quoted.story(each) for each in (order, wrong, right)] == [
        ["fill 5 at 4.05"],
        ["rejected malformed"],
        ["fill 5 at 4.05"],
    ]


def test_a_halt_books_a_sal_order_and_it_trades_on_resuming(market):
    market.configure(sal=True)
    market.order("FIRM", "sell", 5, "4.20")
    order = market.order("CUST", "buy", 5, "4.20")
    market.in_class("NYSE", "halt")
    market.in_class("NYSE", "resume")
    assert market.story(order) == ["rested 5", "fill 5 at 4.20"]
