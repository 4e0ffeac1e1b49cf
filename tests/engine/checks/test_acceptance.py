"""Rulebook 2, 8.1, 8.2, 8.7 and 8.8."""

import pytest

from tests.engine.market import BUY_WRITE, C45, C50, C55, P45, P50, VERTICAL, legs, mirror

MINI, BOND = "XYZ1270115C00050000", "XYZ.PR"
BOX = legs((C45, 1), (C50, -1), (P45, -1), (P50, 1))


@pytest.mark.parametrize(
    ("strategy", "outcome"),
    [
        (legs((C45, 1)), "rejected bad_legs"),
        (legs(("XYZ", 100), (BOND, 10), (C45, -2)), "rejected bad_legs"),
        (legs((C45, 2), (C50, -2)), "rejected unreduced_ratio"),
        (legs(("XYZ", 200), (C45, -2)), "rejected unreduced_ratio"),
        (legs(("XYZ", 100), (C45, -2)), "rested 1"),
        (legs((C45, 2), (C50, -7)), "rejected option_ratio"),
        (legs(("XYZ", -100), (C45, -1), (P45, 1)), "rejected same_side"),
        (legs(("XYZ", 12), (C45, -1)), "rejected stock_ratio"),
        (legs(("XYZ", 13), (C45, -1)), "rested 1"),
        (legs(("XYZ", 101), (C45, -1), (C50, 1)), "rejected not_hedged"),
        (legs(("XYZ", 200), (C45, -1), (P45, 1)), "rested 1"),
        (legs(("XYZ", 10), (MINI, -1)), "rested 1"),
        (legs(("XYZ", 11), (MINI, -1)), "rejected not_hedged"),
        (legs((BOND, 40), (C45, -1)), "rested 1"),
        (legs((BOND, 41), (C45, -1)), "rejected not_hedged"),
        (legs((BOND, 4), (C45, -1)), "rejected stock_ratio"),
    ],
)
def test_the_legs_decide_whether_a_strategy_is_accepted(quoted, strategy, outcome):
    listing = {
        "series": [{"symbol": MINI, "deliverable": 10}],
        "convertibles": [{"symbol": BOND, "shares_per_unit": "2.5"}],
    }
    quoted.in_class(None, "list_series", **listing)
    quoted.away(BOND, "25.00", "25.10")
    assert quoted.story(quoted.complex("CUST", strategy, 1, "-90.00")) == [outcome]


def test_an_unreduced_order_is_told_the_reduced_one(quoted):
    order = quoted.complex("CUST", legs((C50, 4), (C45, -2)), 1, "1.00")
    assert f"2 times the quantity of sell 1 {C45}, buy 2 {C50}" in quoted.reports(order)[0].text


def test_stock_needs_an_agreement_an_nms_listing_and_a_two_sided_quote(quoted):
    quoted.admit("CUST2", stock_agreement=["another"])
    no_agreement = quoted.complex("CUST2", BUY_WRITE, 1, "9.00")
    quoted.away("XYZ", "10.05", None)
    no_quote = quoted.complex("CUST", BUY_WRITE, 1, "9.00")
    quoted.in_class(None, "list_series", series=[], nms=False)
    not_nms = quoted.complex("CUST", BUY_WRITE, 1, "9.00")
    assert [quoted.story(order) for order in (no_agreement, no_quote, not_nms)] == [
        ["rejected no_stock_agreement"],
        ["rejected no_stock_quote"],
        ["rejected not_nms_stock"],
    ]


@pytest.mark.parametrize(
    ("table", "good", "bad"), [("penny", "2.99", "3.01"), ("penny", "3.05", "3.04"), ("standard", "2.95", "3.05")]
)
def test_simple_orders_keep_to_their_increments(market, table, good, bad):
    market.configure(increments=table)
    assert market.story(market.order("CUST", "sell", 1, good)) == ["rested 1"]
    assert market.story(market.order("CUST", "sell", 1, bad)) == ["rejected bad_increment"]


@pytest.mark.parametrize(
    ("strategy", "price", "outcome"),
    [
        (legs((P50, 1), (P45, -1)), "-0.01", "rejected same_expiration"),
        (legs((P45, 1), (P50, -1)), "0.01", "rejected same_expiration"),
        (legs((P45, 1), (P50, -1)), "-0.01", "rested 1"),
        (legs((C45, -1), (C50, 2), (C55, -1)), "0.01", "rejected same_expiration"),
        (legs((C45, 1), (P50, -1)), "-0.01", "rested 1"),
        (BOX, "-0.01", "rested 1"),
        (BOX, "5.05", "rested 1"),
        (BOX, "5.06", "rejected max_value"),
        (legs((C45, 1), (C50, -2), (C55, 1)), "5.06", "rejected max_value"),
        (legs((C45, 1), (C50, -1), (P45, 1), (P50, -1)), "5.06", "rested 1"),
        (legs((C45, -2), (P45, -1)), "-0.02", "rejected buy_buy"),
        (legs((C45, -2), (P45, -1)), "-0.03", "rested 1"),
    ],
)
def test_a_limit_that_the_strategy_cannot_be_worth_is_rejected(market, strategy, price, outcome):
    market.configure(same_expiration_check=True, buy_buy_check=True, max_value_buffer="0.05")
    assert market.story(market.complex("CUST", strategy, 1, price)) == [outcome]


@pytest.mark.parametrize(
    ("offer", "most"),
    [("1.49", "1.99"), ("4.25", "5.00"), ("9.00", "10.00"), ("97.00", "100.00"), ("192.00", "200.00")],
)
def test_a_fat_finger_is_measured_against_the_national_best_offer(market, offer, most):
    market.configure(fat_finger_check=True)
    market.order("FIRM", "sell", 1, offer)
    assert market.story(market.order("CUST", "buy", 1, most)) == [f"fill 1 at {offer}"]
    market.away(C45, None, f"{float(offer) - 0.01:.2f}")
    assert market.story(market.order("CUST", "buy", 1, most)) == ["rejected fat_finger"]


def test_a_rejected_id_is_used_up_until_the_close(quoted):
    order = quoted.complex("CUST", VERTICAL, 1, "2.001", id="x")
    quoted.complex("CUST", VERTICAL, 1, "2.00", id="x")
    quoted.cancel(order)
    quoted.send(None, "close_day", date="2027-01-04")
    quoted.complex("CUST", mirror(VERTICAL), 1, "-2.00", id="x")
    assert quoted.story(order) == ["rejected bad_increment", "duplicate", "cancel_rejected unknown_order", "rested 1"]


def test_only_a_market_maker_quotes_and_never_crossed(market):
    assert market.story(market.quote(C45, "1.00", "1.10", member="FIRM")) == ["rejected not_market_maker"]
    assert market.story(market.quote(C45, "1.10", "1.10")) == ["rejected crossed_quote"]
