"""Rulebook 7."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from legato import events
from legato_engine.core.rules.complex import new_york
from tests.engine.market import BUY_WRITE, C55, mirror


def resolve(market, outcome, ticket="XYZ-T1"):
    market.in_class(None, "resolve_stock", ticket=ticket, outcome=outcome)


@pytest.fixture
def pending(quoted):
    """A resting seller of 10 and a buyer of 4, matched, with the broker-dealer silent."""
    quoted.broker("silent")
    return quoted.complex("FIRM", mirror(BUY_WRITE), 10, "-9.10"), quoted.complex("CUST", BUY_WRITE, 4, "9.10")


def test_the_options_print_at_the_matched_prices_wherever_the_market_has_gone(quoted, pending):
    assert quoted.of(events.Trade) == []
    quoted.quote(C55, "0.50", "0.60")
    resolve(quoted, "filled")
    assert [(each.qty, each.price) for each in quoted.of(events.Trade)] == [(4, "1.00")]


def test_reserved_quantity_is_in_leaves_but_not_in_the_book(quoted, pending):
    quoted.in_class("FIRM", "status")
    assert quoted.of(events.OpenOrders)[0].orders[0].leaves == 10
    assert quoted.of(events.Cob)[-1].ask_size == 6


def test_a_cancel_that_is_too_late_still_stops_a_refused_order_from_returning(quoted, pending):
    seller, buyer = pending
    quoted.cancel(buyer)
    resolve(quoted, "refused")
    assert quoted.story(buyer) == ["cancel_rejected too_late", "cancelled 4 stock_refused"]
    assert quoted.story(seller) == ["rested 10", "rested 4"]


def test_quantity_that_returns_to_a_closed_day_is_cancelled(quoted, pending):
    quoted.send(None, "close_day", date="2027-01-15")
    resolve(quoted, "refused")
    assert quoted.story(pending[0]) == ["rested 10", "cancelled 6 day_closed", "cancelled 4 stock_refused"]


def test_a_ticket_outlives_its_series(quoted, pending):
    quoted.send(None, "close_day", date="2027-01-15")
    resolve(quoted, "filled")
    assert quoted.story(pending[1]) == ["fill 4 at 9.10"]


def test_a_repeated_answer_changes_nothing_and_a_contradicting_one_is_an_alert(quoted, pending):
    for outcome in ("filled", "filled", "refused"):
        resolve(quoted, outcome)
    resolve(quoted, "filled", "XYZ-T2")
    assert quoted.story(pending[1]) == ["fill 4 at 9.10"]
    assert len(quoted.of(events.StockConflict)) == 1
    assert [each.reason for each in quoted.of(events.Rejected)] == ["unknown_ticket"]


def test_an_order_refused_twice_is_routed_twice(quoted):
    quoted.broker("refuse")
    for member in ("FIRM", "FIRM2"):
        quoted.complex(member, mirror(BUY_WRITE), 3, "-9.10")
    order = quoted.complex("CUST", BUY_WRITE, 10, "9.10")
    assert quoted.story(order) == ["rested 4", "routed 7 par stock_refused", "routed 10 par stock_refused"]


def test_a_new_total_does_not_count_quantity_that_a_refusal_cancelled(quoted):
    quoted.broker("silent")
    order = quoted.complex("FIRM", mirror(BUY_WRITE), 10, "-9.10", manual="booth")
    quoted.complex("CUST", BUY_WRITE, 4, "9.10")
    quoted.away("XYZ", "10.30", "10.40")
    resolve(quoted, "refused")
    replacement = quoted.replace(order, qty=8)
    quoted.cancel(replacement)
    assert quoted.story(order) == ["rested 10", "routed 6 booth no_legging", "cancelled 4 stock_refused", "replaced 8"]
    assert quoted.story(replacement) == ["cancelled 8 requested"]


def test_an_order_that_first_rests_when_its_ticket_is_refused_turns_the_market(quoted):
    quoted.configure(coa=True, allocation="pro_rata", market_turner_percent=50)
    quoted.broker("refuse")
    quoted.complex("CUST", BUY_WRITE, 20, "9.10")
    turner = quoted.complex("FIRM", mirror(BUY_WRITE), 20, "-9.10")
    quoted.broker("fill")
    quoted.complex("FIRM2", mirror(BUY_WRITE), 15, "-9.10", coa=False)
    quoted.complex("CUST", BUY_WRITE, 10, "9.10", coa=False)
    assert quoted.story(turner) == ["rested 20", "fill 8 at -9.10"]


def test_a_named_response_is_cancelled_and_the_auctioned_order_rests(quoted):
    quoted.configure(coa=True)
    quoted.in_class("NYSE", "short_sale_restriction", active=True)
    order = quoted.complex("CUST", BUY_WRITE, 5, "8.85")
    response = quoted.respond("MM2", 5, "-8.85", short=True)
    quoted.finish()
    assert (quoted.story(response), quoted.story(order)) == (["cancelled 5 stock_refused"], ["rested 5"])


@pytest.mark.parametrize(
    ("settings", "outcome"),
    [
        ({"legging_max_size": 10, "legging_min_quote_size": 100, "legging_min_bid": "1.00"}, "legged 10"),
        ({"legging_max_size": 9}, "routed 10 par no_legging"),
        ({"legging_min_quote_size": 101}, "routed 10 par no_legging"),
        ({"legging_min_bid": "1.01"}, "routed 10 par no_legging"),
        ({"legging_hours": ["19:00", "19:01"]}, "legged 10"),
        ({"legging_hours": ["09:45", "19:00"]}, "routed 10 par no_legging"),
        ({"coa": False}, "routed 10 par no_legging"),
    ],
)
def test_which_market_orders_leg(quoted, settings, outcome):
    quoted.configure(**{"coa": True, "market_legging": True} | settings)
    order = quoted.complex("CUST", BUY_WRITE, 10, "market")
    quoted.finish()
    assert quoted.story(order) == [outcome]


def test_the_option_leg_stands_when_the_legged_stock_is_refused(quoted):
    quoted.configure(coa=True, market_legging=True)
    quoted.broker("refuse")
    quoted.complex("CUST", BUY_WRITE, 10, "market", id="o")
    quoted.finish()
    assert quoted.story(("CUST", "o/1")) == ["cancelled 1000 stock_refused"]
    assert quoted.story(("CUST", "o/2")) == ["fill 10 at 1.00"]


def test_new_york_time_agrees_with_the_time_zone_database():
    for seconds in range(1_767_225_600, 1_767_225_600 + 3 * 366 * 86_400, 1_799):
        there = datetime.fromtimestamp(seconds, ZoneInfo("America/New_York"))
        assert new_york.minute_of_day(seconds * 1_000_000) == there.hour * 60 + there.minute
