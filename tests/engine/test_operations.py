"""Rulebook 10 to 13."""

import itertools
from decimal import Decimal

import msgspec
import pytest

from legato import events, limits
from legato_engine.core import snapshot
from legato_engine.core.engine import Engine
from legato_internal import pages
from legato_internal.stored import editions, inputs, notices, settings
from tests.engine.market import BUY_WRITE, C45, VERTICAL, mirror


def test_each_desk_is_worked_by_its_own_hand(quoted):
    on_par, in_booth = (quoted.complex("CUST", BUY_WRITE, 5, "9.15", manual=desk) for desk in ("par", "booth"))
    for _, id_ in (on_par, in_booth):
        quoted.in_class("CUST", "manual", id=id_, action="resubmit", price="9.00")
    assert quoted.story(on_par) == ["routed 5 par no_legging", "rejected not_in_manual_handling"]
    assert quoted.story(in_booth) == ["routed 5 booth no_legging", "resumed 5", "rested 5"]


def test_a_resubmission_that_fails_leaves_the_order_where_it_was(quoted):
    order = quoted.complex("CUST", mirror(BUY_WRITE), 5, "8.85", effect="credit", manual="booth")
    quoted.in_class("CUST", "manual", id=order[1], action="resubmit", price="9.00")
    quoted.in_class("CUST", "manual", id=order[1], action="resubmit", price="9.00", effect="credit")
    assert quoted.story(order) == ["routed 5 booth no_legging", "rejected malformed", "resumed 5", "rested 5"]
    assert quoted.reports(order)[-1].price == "-9.00"


def test_a_halt_routes_an_auctioned_market_order_and_withdraws_quotes(quoted):
    quoted.configure(coa=True)
    order = quoted.complex("CUST", VERTICAL, 5, "market")
    quoted.in_class("NYSE", "halt")
    assert quoted.story(order) == ["routed 5 par halted"]
    assert quoted.story(("MM", f"quote:{C45}")) == ["cancelled 100 halted"] * 2


def test_the_close_takes_expired_series_with_their_orders(quoted):
    order = quoted.complex("CUST", VERTICAL, 5, "2.00", tif="gtc")
    quoted.send(None, "close_day", date="2027-01-14")
    quoted.send(None, "close_day", date="2027-01-15")
    assert quoted.story(order) == ["rested 5", "cancelled 5 expired"]
    assert quoted.story(quoted.order("CUST", "buy", 1, "1.00")) == ["rejected unknown_symbol"]


def test_a_timer_fires_with_its_own_time_before_an_input_of_that_time(quoted):
    quoted.configure(coa=True)
    quoted.complex("CUST", VERTICAL, 5, "2.10")
    late = inputs.NewResponse("XYZ", "MM2", "r", "XYZ-1", 5, -21_000)
    output = snapshot.load(snapshot.save(quoted.exchange.engine)).apply(100_000, [late])
    assert [type(each) for each in output] == [events.Rested, events.AuctionEnded, events.Cob, events.Rejected]


def test_a_profile_resets_everything_before_the_other_settings_apply(market):
    market.configure(coa_ms=7)
    market.configure(uma_weight="0.25", profile="c2")
    assert market.of(events.Settings)[-1].settings == settings.profile("c2") | {"uma_weight": "0.25"}


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("coa_ms", 3000, 3001),
        ("coa_ms", 1, True),
        ("max_option_ratio", Decimal("2.5"), 4),
        ("max_stock_ratio", 8, Decimal("8.0001")),
        ("percent_distance", 3, Decimal("2.9999")),
        ("drill_ticks", 2, 1),
        ("sam_min_size", 500, 499),
        ("net_increment", "0.05", "0.005"),
        ("width_limits", ["0.375", "0.60", "0.75", "1.20", "9"], ["0.37", "0.60", "0.75", "1.20", "9"]),
        ("width_check", ["limit"], "limit"),
        ("stock_ticks", [[0, 2], [10, 5]], [[10, 5], [0, 2]]),
        ("legging_hours", ["09:45", "24:00"], ["15:45", "09:45"]),
        ("lead_market_maker", None, "no spaces"),
        ("allocation", "uma", None),
    ],
)
def test_a_setting_is_refused_just_outside_its_bounds(name, good, bad):
    assert list(settings.check({name: good}, False)) == [name]
    with pytest.raises(settings.BadSetting, match=f"`{name}` must be"):
        settings.check({name: bad}, False)


def test_the_most_series_expire_in_notices_that_each_fit_a_message():
    engine, symbols = Engine(), [f"GOOGL270115C{strike:08}" for strike in range(1, limits.MAX_SERIES + 1)]
    engine.apply(0, [inputs.ListSeries("GOOGL", tuple((symbol, 100) for symbol in symbols))])
    delisted = [each for each in engine.apply(0, [inputs.CloseDay("2027-01-15")]) if isinstance(each, notices.Delisted)]
    assert [symbol for each in delisted for symbol in each.symbols] == symbols
    assert max(len(msgspec.msgpack.encode(each)) for each in delisted) < limits.MAX_MESSAGE_BYTES


@pytest.mark.parametrize(("item", "count"), [("x", 500), ("x" * 9_998, 51)])
def test_a_page_ends_by_count_or_by_size_and_reads_no_further(item, count):
    answer = pages.page(itertools.repeat(item), 7)
    assert (answer.items, answer.next) == ([item] * count, 7 + count)


def test_an_engine_refuses_rules_that_it_does_not_have():
    with pytest.raises(editions.UnknownEdition):
        Engine().apply(0, [inputs.AdoptRules(editions.LATEST + 1)])


def test_a_journaled_setting_that_an_engine_does_not_have_stops_it_and_is_not_refused():
    with pytest.raises(settings.BadSetting, match="no setting 'of_a_later_release'"):
        Engine().apply(0, [inputs.ListSeries("XYZ", ()), inputs.Configure("XYZ", b'{"of_a_later_release":1}')])


@pytest.mark.parametrize("stray", [inputs.Leg("XYZ", "buy", 1), None])
def test_an_input_that_has_no_branch_stops_the_engine(stray):
    with pytest.raises((AssertionError, TypeError)):
        Engine().apply(0, [stray])


def test_a_snapshot_that_holds_more_than_this_release_knows_is_refused(quoted):
    kind, version, state = msgspec.msgpack.decode(snapshot.save(quoted.exchange.engine))
    with pytest.raises(ValueError, match="at most length"):
        snapshot.load(msgspec.msgpack.encode((kind, version, [*state, "a later field"])))
    state[6][0][1]["later"] = True
    with pytest.raises(ValueError, match="the setting 'later'"):
        snapshot.load(msgspec.msgpack.encode((kind, version, state)))


def test_a_cut_snapshot_is_refused(quoted):
    with pytest.raises(ValueError, match="damaged"):
        snapshot.load(snapshot.save(quoted.exchange.engine)[:-9])
