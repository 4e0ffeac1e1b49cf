"""Rulebook 9."""

import pytest

from tests.engine.market import BUY_WRITE, C45, VERTICAL, mirror


@pytest.mark.parametrize(
    ("mechanism", "qty", "price", "contra_price", "reason"),
    [
        ("sam", 499, "2.10", "-2.10", "sam_size"),
        ("ctc", 1, "2.10", "-2.10", "not_customers"),
        ("aim", 1, "2.09", "-2.10", "cross_prices"),
        ("aim", 1, "2.21", "-2.21", "ebook_priority"),
        ("aim", 1, "2.10", "-1.99", "cob_priority"),
        ("aim", 1, "2.10", "-2.00", "cob_priority"),
        ("aim", 1, "2.16", "-2.16", "cob_priority"),
        ("aim", 1, "2.10", "-2.101", "bad_increment"),
    ],
)
def test_a_cross_is_rejected_whole(quoted, mechanism, qty, price, contra_price, reason):
    quoted.complex("CUST", VERTICAL, 1, "2.00")
    quoted.complex("CUST", mirror(VERTICAL), 1, "-2.15")
    orders = quoted.cross(mechanism, VERTICAL, qty, price, contra_price)
    assert [quoted.story(order) for order in orders] == [[f"rejected {reason}"]] * 2


def test_one_auction_runs_in_a_strategy_and_a_cross_cannot_be_cancelled(quoted):
    agency, _ = quoted.cross("aim", VERTICAL, 5, "2.10", "-2.10")
    second, _ = quoted.cross("aim", VERTICAL, 5, "2.10", "-2.10")
    quoted.cancel(agency)
    quoted.send("FIRM", "cancel_all")
    quoted.finish()
    assert quoted.story(second) == ["rejected auction_running"]
    assert quoted.story(agency) == ["cancel_rejected too_late", "fill 5 at 2.10"]


@pytest.mark.parametrize(
    ("qty", "responders", "guarantee"), [(11, ["MM2"], 5), (11, ["MM2", "MM3"], 4), (1, ["MM2"], 1)]
)
def test_the_guarantee_depends_on_how_many_others_there_are(quoted, qty, responders, guarantee):
    _, contra = quoted.cross("aim", VERTICAL, qty, "2.10", "-2.10")
    for member in responders:
        quoted.respond(member, 100, "-2.10")
    quoted.finish()
    assert quoted.story(contra)[0] == f"fill {guarantee} at -2.10"


def test_auto_match_matches_each_better_price_and_shares_the_last(quoted):
    agency, contra = quoted.cross("aim", VERTICAL, 100, "2.10", "-2.10", {"auto_match": True})
    quoted.respond("MM2", 20, "-2.05")
    last = quoted.respond("MM3", 40, "-2.07")
    quoted.finish()
    assert quoted.story(contra) == ["fill 20 at -2.05", "fill 30 at -2.07", "cancelled 50 auction_ended"]
    assert quoted.story(last) == ["fill 30 at -2.07", "cancelled 10 auction_ended"]
    assert quoted.reports(agency)[-1].leaves == 0


@pytest.mark.parametrize(
    ("response", "outcome"),
    [
        (499, ["fill 1 at 2.09", "fill 499 at 2.10"]),
        (498, ["cancelled 500 customer_priority"]),
    ],
)
def test_sam_does_not_trade_past_a_resting_customer(quoted, response, outcome):
    agency, _ = quoted.cross("sam", VERTICAL, 500, "2.10", "-2.10")
    quoted.complex("CUST", mirror(VERTICAL), 1, "-2.09")
    quoted.respond("MM2", response, "-2.10")
    quoted.finish()
    assert quoted.story(agency) == outcome


def test_a_stop_that_the_legs_have_left_behind_cancels_the_rest(quoted):
    agency, contra = quoted.cross("aim", VERTICAL, 10, "2.10", "-2.10")
    quoted.respond("MM2", 4, "-2.00")
    quoted.quote(C45, "4.00", "4.05")
    quoted.finish()
    assert quoted.story(agency) == ["fill 4 at 2.00", "cancelled 6 ebook_priority"]
    assert quoted.story(contra) == ["cancelled 10 ebook_priority"]


def test_a_refused_agency_order_goes_to_par_and_can_be_worked_there(quoted):
    quoted.broker("refuse")
    agency, contra = quoted.cross("ctc", BUY_WRITE, 5, "9.00", "-9.00", {"capacity": "customer"})
    quoted.in_class(None, "manual", member="FIRM", id=agency[1], action="resubmit")
    quoted.cancel(agency)
    assert quoted.story(agency) == ["routed 5 par stock_refused", "resumed 5", "rested 5", "cancelled 5 requested"]
    assert quoted.story(contra) == ["cancelled 5 stock_refused"]
