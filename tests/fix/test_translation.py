"""Members' messages through a simulated exchange and back. QuickFIX validates every message that they are sent."""

import re
from pathlib import Path

import pytest

from legato.commands import ComplexOrder, Leg, Order
from tests.fix.floor import Floor, parsed
from tests.fix.market import buy_write, call, credit_vertical, other_side_of_buy_write, other_side_of_vertical

CALL = call("XYZ", 10)
BID = f"35=D|11=a|55={CALL}|54=1|38=10|40=2|44=0.95"
BUY_WRITE = f"35=AB|11=a|38=10|40=2|44=9.10|{buy_write('XYZ')}"
VERTICAL = f"35=AB|11=a|38=10|40=2|44=-0.60|{credit_vertical('XYZ')}"


@pytest.fixture
def floor():
    return Floor()


def story(messages, *more):
    return [message.only(11, 41, 150, 39, 14, 151, *more) for message in messages]


def sell(floor, id, qty, price):
    return floor.other("MM", type="order", id=id, symbol=CALL, side="sell", qty=qty, price=price)


def test_a_simple_order_fills_at_two_prices_is_replaced_and_is_cancelled(floor):
    sell(floor, "m1", 1, "1.00")
    sell(floor, "m2", 2, "1.01")
    sent = floor.fix(BID.replace("0.95", "1.01") + "|1=fund", "35=G|11=b|41=a|38=8|40=2|44=0.99", "35=F|11=c|41=b")
    assert story(sent, 38, 44, 32, 31, 6) == [
        "11=a|150=0|39=0|14=0|151=10|38=10|44=1.01|6=0.00",
        "11=a|150=F|39=1|14=1|151=9|38=10|44=1.01|32=1|31=1.00|6=1.00",
        "11=a|150=F|39=1|14=3|151=7|38=10|44=1.01|32=2|31=1.01|6=1.006667",
        "11=b|41=a|150=5|39=1|14=3|151=5|38=8|44=0.99|6=1.006667",
        "11=c|41=b|150=4|39=4|14=3|151=0|38=8|44=0.99|6=1.006667",
    ]
    assert {(message[37], message[1]) for message in sent} == {(sent[0][37], "fund")}
    assert len({message[17] for message in sent}) == 5


def test_a_buy_write_is_reported_as_a_strategy_and_leg_by_leg(floor):
    floor.other("MM", **other_side_of_buy_write("XYZ", "m", 10))
    new, pending, strategy, stock, option = sent = floor.fix(BUY_WRITE)
    assert [message.only(150, 39, 442, 654, 55, 54, 38, 32, 14, 151) for message in sent] == [
        "150=0|39=0|442=3|55=XYZ|54=B|38=10|14=0|151=10",
        "150=D|39=0|442=3|55=XYZ|54=B|38=10|14=0|151=10",
        "150=F|39=2|442=3|55=XYZ|54=B|38=10|32=10|14=10|151=0",
        "150=F|39=2|442=2|654=stock|55=XYZ|54=1|38=1000|32=1000|14=1000|151=0",
        f"150=F|39=2|442=2|654=call|55={CALL}|54=2|38=10|32=10|14=10|151=0",
    ]
    assert pending[58] == "stock_pending: 10 matched at 9.10, awaiting stock ticket XYZ-T1"
    assert (new[44], strategy[31], stock[31], option[31]) == ("9.10", "9.10", "10.10", "1.00")
    assert strategy[527] == stock[527] == option[527]


def test_the_manuals_multileg_order_is_accepted(floor):
    [order] = re.findall(r"^35=AB.*", (Path(__file__).parents[2] / "docs" / "fix.md").read_text(), re.MULTILINE)
    assert story(floor.fix(order)) == ["11=a|150=0|39=0|14=0|151=10"]


def test_selling_a_strategy_reverses_its_legs_and_its_price(floor):
    debit_vertical = f"555=2|600={CALL}|624=1|600={call('XYZ', 12)}|624=2"
    floor.fix(f"35=AB|11=a|54=2|38=10|40=2|44=0.65|{debit_vertical}")
    floor.fix(f"35=AC|11=b|41=a|54=2|38=10|40=2|44=0.60|{debit_vertical}")
    assert [command.price for command in floor.commands] == ["-0.65", "-0.60"]
    sent = floor.other("MM", **other_side_of_vertical("XYZ", "m", 10, "0.60"))
    assert sent[0].only(54, 44, 31, 6) == "54=2|44=0.60|31=0.60|6=0.60"
    assert [message.only(55, 54) for message in sent[1:]] == [f"55={CALL}|54=2", f"55={call('XYZ', 12)}|54=1"]


@pytest.mark.parametrize(
    "series",
    [
        "55=xyz   270115c00010000",
        "55=XYZ|541=20270115|201=1|202=10",
        "55=XYZ|200=202701|205=15|201=1|202=10.000",
        "55=XYZ|200=20270115|461=OCXXXX|202=10",
        f"55={CALL}|167=OPT|200=202701|201=1|202=10",
    ],
)
def test_the_ways_of_naming_a_series(floor, series):
    floor.fix(f"35=D|11=a|{series}|54=2|38=5.0|40=2|44=1.05|59=1|47=F|77=C|111=2|9303=B")
    assert floor.commands == [Order("a", CALL, "sell", 5, "1.05", "gtc", "broker_dealer", None, "close", 2, True)]


@pytest.mark.parametrize(("routing", "coa"), [("BS", True), ("BL", False), ("B", None)])
def test_legs_in_the_cboe_style(floor, routing, coa):
    legs = "555=2|654=1|600=XYZ|608=OC|611=20270115|612=10|623=1|624=1|564=O|654=2|600=XYZ|608=E|623=100|624=5"
    floor.fix(f"35=AB|11=a|{legs}|38=1|40=2|44=-9.10|47=C|9303={routing}")
    wanted = (Leg(CALL, "buy", 1, "open"), Leg("XYZ", "short", 100))
    assert floor.commands == [ComplexOrder("a", wanted, 1, "-9.10", capacity="customer", coa=coa)]


@pytest.mark.parametrize(
    ("order", "right", "wrong", "text"),
    [
        (BID, "38=10", "38=1.5", "tag 38 must be a whole number from 1 to 1,000,000, not 1.5"),
        (BID, "|44=0.95", "", "tag 44 is missing"),
        (BID, "0.95", "0.95001", "tag 44: 0.95001 has more than 4 decimal places"),
        (BID, "40=2", "40=3", "tag 40 must be one of 1, 2, not 3"),
        (BID, "40=2", "40=2|18=G", "ExecInst G is not supported"),
        (BID, "40=2", "40=2|110=5", "tag 110 is not supported"),
        (BID, "54=1", "54=5", "tag 54 must be one of 1, 2, not 5"),
        (BID, CALL, "XYZ|202=10", "an option named by its root needs tags 541 (or 200 and 205), 201 and 202"),
        (BID, CALL, f"{CALL}|201=0", f"tags 541 (or 200 and 205), 201 and 202 describe another series than {CALL}"),
        (BUY_WRITE, "40=2", "40=2|59=4", "tag 59 must be one of 0, 1, 3, not 4"),
        (BUY_WRITE, "|623=100", "", "leg 1: tag 623 is missing"),
    ],
)
def test_an_order_that_cannot_be_meant_is_rejected_with_the_cause(floor, order, right, wrong, text):
    [rejection] = floor.fix(order.replace(right, wrong))
    assert rejection.only(11, 150, 39, 58) == f"11=a|150=8|39=8|58=malformed: {text}"
    assert floor.commands == []


def test_the_exchanges_rejections_carry_their_reasons(floor):
    sent = floor.fix(BID.replace(CALL, call("XYZ", 99)), VERTICAL.replace("11=a", "11=b").replace("623=1", "623=2"))
    assert [(message.only(11, 150, 103), message[58].partition(":")[0]) for message in sent] == [
        ("11=a|150=8|103=1", "unknown_symbol"),
        ("11=b|150=8|103=0", "unreduced_ratio"),
    ]


def test_an_id_makes_one_order_a_day(floor):
    floor.fix(BID)
    assert story(floor.fix(BID), 103) == ["11=a|150=8|39=8|14=0|151=0|103=6"]
    assert story(floor.fix(BID.replace("35=D", "35=D|97=Y"))) == ["11=a|150=I|39=0|14=0|151=10"]
    sell(floor, "m", 10, "0.95")
    assert story(floor.fix(BID, "35=H|11=a"), 103)[-1] == "11=a|150=8|39=8|14=0|151=0|103=6"
    assert story(floor.fix("35=H|11=a")) == ["11=a|150=I|39=2|14=10|151=0"]
    floor.other(None, type="close_day", date="2027-01-04")
    assert story(floor.fix(BID)) == ["11=a|150=0|39=0|14=0|151=10"]
    assert story(floor.other(None, type="close_day", date="2027-01-05")) == ["11=a|150=C|39=C|14=0|151=0"]


@pytest.mark.parametrize(
    ("request_", "answer", "reason"),
    [
        ("35=F|11=b|41=nothing", "41=nothing|39=8|434=1|102=1", "unknown_order"),
        (f"35=AC|11=b|41=a|38=10|40=2|44=-0.60|{buy_write('XYZ')}", "41=a|39=0|434=2|102=2", "malformed"),
        ("35=AC|11=b|41=a|54=2|38=10|40=2|44=0.60", "41=a|39=0|434=2|102=2", "malformed"),
        ("35=AC|11=b|41=a|38=10|40=2|44=-0.60|59=1", "41=a|39=0|434=2|102=2", "malformed"),
        ("35=AC|11=b|41=a|38=10|40=2|44=-0.605", "41=a|39=0|434=2|102=2", "bad_increment"),
        ("35=AC|11=b/1|41=a|38=10|40=2|44=-0.61", "41=a|39=0|434=2|102=2", "malformed"),
        ("35=AC|11=a|41=a|38=10|40=2|44=-0.61", "41=a|39=0|434=2|102=6", "duplicate"),
    ],
)
def test_a_refused_amendment_leaves_the_order_alone(floor, request_, answer, reason):
    floor.fix(VERTICAL)
    [refusal] = floor.fix(request_)
    assert (refusal.only(35, 41, 39, 434, 102), refusal[58].partition(":")[0]) == (f"35=9|{answer}", reason)
    assert story(floor.fix("35=F|11=c|41=a"), 44) == ["11=c|41=a|150=4|39=4|14=0|151=0|44=-0.60"]


def test_a_cancel_is_pending_while_the_broker_dealer_has_part_of_the_order(floor):
    floor.other(None, type="simulate_broker", mode="fill", delay_ms=500)
    floor.other("MM", **other_side_of_buy_write("XYZ", "m", 4))
    floor.fix(BUY_WRITE)
    assert story(floor.fix("35=F|11=b|41=a")) == ["11=b|41=a|150=6|39=6|14=0|151=4"]
    assert story(message for message in floor.wait(600) if message[442] == "3") == [
        "11=a|150=F|39=6|14=4|151=0",
        "11=b|41=a|150=4|39=4|14=4|151=0",
    ]


def test_an_ioc_order_shrinks_to_what_the_broker_dealer_has(floor):
    floor.other(None, type="simulate_broker", mode="fill", delay_ms=500)
    floor.other("MM", **other_side_of_buy_write("XYZ", "m", 4))
    assert story(floor.fix(BUY_WRITE + "|59=3"), 38, 378)[-1] == "11=a|150=D|39=0|14=0|151=4|38=4|378=5"
    assert story(floor.wait(600))[0] == "11=a|150=F|39=2|14=4|151=0"


def test_a_routed_order_is_suspended_until_it_is_resubmitted(floor):
    [_, routed] = floor.fix(BUY_WRITE.replace("9.10", "9.25"))
    assert story([routed]) == ["11=a|150=9|39=9|14=0|151=10"]
    assert routed[58].startswith("no_legging: 10 routed to par. ")
    resubmitted = floor.other(
        None, type="manual", member="ACME", id="a", action="resubmit", price="9.10", **{"class": "XYZ"}
    )
    assert story(resubmitted, 44) == ["11=a|150=D|39=0|14=0|151=10|44=9.10"]


def test_a_held_order_is_suspended_and_can_be_cancelled():
    floor = Floor(width_check=["limit"])
    floor.other("MM", type="quote", symbol=CALL, bid="0.90", bid_size=10, ask="2.00", ask_size=10)
    sent = floor.fix(VERTICAL.replace("-0.60", "-0.40"), "35=F|11=b|41=a")
    assert story(sent)[1:] == ["11=a|150=9|39=9|14=0|151=10", "11=b|41=a|150=4|39=4|14=0|151=0"]
    assert sent[1][58].startswith("market_width: 10 held. ")


def test_the_legs_of_a_legged_order_are_orders_linked_to_it():
    floor = Floor(coa=True, market_legging=True)
    sent = floor.fix(f"35=AB|11=a|38=10|40=1|9303=BS|{buy_write('XYZ')}") + floor.wait(200)
    assert sorted(message.only(11, 583, 150, 442, 654, 32, 31) for message in sent if message[150] in "3F") == [
        "11=a/1|583=a|150=F|442=2|654=stock|32=1000|31=10.15",
        "11=a/2|583=a|150=F|442=2|654=call|32=10|31=0.90",
        "11=a|150=3|442=3",
    ]


def test_an_order_from_another_of_the_members_clients_is_reported_and_can_be_cancelled(floor):
    sent = floor.other("ACME", type="order", id="n", symbol=CALL, side="buy", qty=2, price="0.95")
    assert story(sent + floor.fix("35=F|11=c|41=n")) == [
        "11=n|150=0|39=0|14=0|151=2",
        "11=c|41=n|150=4|39=4|14=0|151=0",
    ]


def test_mass_status_and_mass_cancel(floor):
    floor.fix(BID, VERTICAL.replace("11=a", "11=b"))
    assert [message.only(11, 150, 584, 911, 912) for message in floor.fix("35=AF|584=s|585=7")] == [
        "11=a|150=I|584=s|911=2|912=N",
        "11=b|150=I|584=s|911=2|912=Y",
    ]
    refused = floor.fix(f"35=q|11=m|530=1|55={CALL}", "35=q|11=n|530=7|54=1", "35=q|11=o|530=2|311=NONE")
    assert [message.only(11, 531, 532) for message in refused] == [
        "11=m|531=0|532=0",
        "11=n|531=0|532=0",
        "11=o|531=0|532=2",
    ]
    sent = floor.fix("35=q|11=p|530=2|311=XYZ")
    assert [message.only(35, 11, 531, 150) for message in sent] == [
        "35=r|11=p|531=2",
        "35=8|11=a|150=4",
        "35=8|11=b|150=4",
    ]
    assert [message.only(911, 912) for message in floor.fix("35=AF|584=s|585=7")] == ["911=0|912=Y"]


def test_a_message_type_that_is_not_supported_says_so(floor):
    assert [message.only(35, 372, 380) for message in floor.fix("35=V|262=x")] == ["35=j|372=V|380=3"]


def test_fix_42_has_its_own_words_for_fills_and_status():
    floor = Floor("FIX.4.2")
    sent = (
        floor.fix(VERTICAL)
        + floor.other("MM", **other_side_of_vertical("XYZ", "m", 4, "0.60"))
        + floor.fix("35=H|11=a|790=x")
    )
    assert [message.only(20, 150, 39, 54, 442) for message in sent if message[442] == "3"] == [
        "20=0|150=0|39=0|54=1|442=3",
        "20=0|150=1|39=1|54=1|442=3",
        "20=3|150=1|39=1|54=1|442=3",
    ]


@pytest.mark.parametrize("reached_the_exchange", [True, False])
def test_an_order_that_was_in_flight_at_a_crash_is_made_once(floor, reached_the_exchange):
    floor.desk.take(parsed(BID))
    missed = floor.forward() if reached_the_exchange else floor.desk.next_batch() and []
    floor.restart()
    for report in missed + floor.forward():
        if getattr(report, "member", None) == "ACME":
            floor.reporting.take(report)
    assert story(sell(floor, "m", 20, "0.95")) == ["11=a|150=0|39=0|14=0|151=10", "11=a|150=F|39=2|14=10|151=0"]
