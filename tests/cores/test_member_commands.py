import json

import msgspec
import pytest

from legato import commands, events, limits
from legato_engine.core.engine import Engine
from legato_internal.intake.intake import BUSY
from legato_internal.intake.refused import Refused
from legato_internal.stored import inputs
from legato_order_entry.core import entry
from legato_order_entry.core.rate_limit import RateLimit

CALL = "XYZ270115C00010000"
ORDER = {"type": "order", "id": "a", "symbol": CALL, "side": "buy", "qty": 5, "price": "1.05"}
LEGS = [{"symbol": "XYZ", "side": "buy", "ratio": 100}, {"symbol": CALL, "side": "sell"}]
STORED_LEGS = (inputs.Leg("XYZ", "buy", 100), inputs.Leg(CALL, "sell", 1))
BUY_WRITE = {"type": "complex_order", "id": "a", "legs": LEGS, "qty": 5, "price": "9.05"}
CROSS = {**BUY_WRITE, "type": "cross", "mechanism": "aim", "contra": {"id": "b", "price": "-9.05"}}


def send(directory, message, member="ALICE"):
    return entry.from_member(
        directory, member, message if isinstance(message, bytes) else json.dumps(message).encode(), 7
    )


def refusals(intake):
    return [(each.id, each.reason) for each in intake.rejections]


@pytest.mark.parametrize("price", [b'"1.15"', b"1.15", b"1.1500", b"115e-2", b'"+1.150"'])
def test_a_price_is_exact_however_it_is_written(directory, price):
    message = json.dumps({**ORDER, "symbol": "xyz   270115c00010000"}).encode().replace(b'"1.05"', price)
    assert send(directory, message).inputs == {0: [inputs.NewOrder("XYZ", "ALICE", "a", CALL, True, 5, 11_500)]}


def test_an_effect_signs_the_price(directory):
    stored = inputs.NewComplexOrder("XYZ", "ALICE", "a", STORED_LEGS, 5, -90_500, effect=True)
    assert send(directory, {**BUY_WRITE, "effect": "credit"}).inputs == {0: [stored]}


def test_a_cross_is_one_input_with_both_orders(directory):
    contra = {"id": "b", "price": "-9.05", "short": "exempt", "auto_match": True, "account": "HOUSE"}
    cross = {**CROSS, "price": "market", "contra": contra, "if_contra_rejected": "continue"}
    stored = inputs.Contra("b", -90_500, None, inputs.Terms("HOUSE"), "short_exempt", True)
    assert send(directory, cross).inputs == {
        0: [inputs.NewCross("XYZ", "ALICE", "a", "aim", STORED_LEGS, 5, inputs.MARKET, stored, may_continue=True)]
    }


@pytest.mark.parametrize("fault", [{"qty": "5"}, {"contra": {"id": "b", "price": "market"}}])
def test_a_refused_cross_has_one_receipt_and_a_report_for_each_order(directory, fault):
    intake = send(directory, {**CROSS, **fault})
    assert (len(intake.receipts), refusals(intake)) == (1, [("a", "malformed"), ("b", "malformed")])


@pytest.mark.parametrize(
    ("command", "reason", "words"),
    [
        ({**ORDER, "qty": 0}, "malformed", "`qty` must be at least 1"),
        ({**ORDER, "qty": 1_000_001}, "malformed", "`qty` must be at most 1,000,000"),
        ({**ORDER, "qty": True}, "malformed", "`qty` must be a whole number"),
        ({**ORDER, "price": "0"}, "malformed", "must be above zero"),
        ({**ORDER, "price": "1.00001"}, "malformed", "more than 4 decimal places"),
        ({**ORDER, "price": "1,05"}, "malformed", "not a decimal number"),
        ({**ORDER, "side": "Buy"}, "malformed", "did you mean 'buy'?"),
        ({**ORDER, "acount": "A"}, "malformed", "did you mean 'account'?"),
        ({**ORDER, "type": "ordre"}, "malformed", "did you mean 'order'?"),
        ({**ORDER, "id": "a/1"}, "malformed", "ends in / and digits"),
        ({**ORDER, "symbol": "XYZ"}, "unknown_symbol", "stock trades here only as a leg"),
        ({**ORDER, "symbol": "XYZ270115C00011000"}, "unknown_symbol", "the 11 call of 2027-01-15"),
        ({**BUY_WRITE, "side": "buy"}, "malformed", "has no field 'side'"),
        ({**BUY_WRITE, "price": "-1", "effect": "credit"}, "malformed", "is sent unsigned"),
        ({**BUY_WRITE, "legs": [{"symbol": "XYZ", "side": "buy"}, LEGS[1]]}, "malformed", "needs a `ratio`"),
        ({**BUY_WRITE, "legs": [LEGS[0], {"symbol": CALL, "side": "short"}]}, "malformed", "only stock is sold short"),
        ({**BUY_WRITE, "legs": [{**LEGS[0], "symbol": "brk.b"}, LEGS[1]]}, "mixed_underlyings", "is in class BRK.B"),
        ({**BUY_WRITE, "legs": []}, "bad_legs", "at least 2 legs"),
        ({**CROSS, "contra": {"id": "a", "price": "-9"}}, "malformed", "must differ"),
        ({"type": "cancel", "class": "XYY", "id": "a"}, "unknown_symbol", "did you mean 'XYZ'?"),
        ({"type": "admit", "member": "ALICE"}, "malformed", "only the operator sends `admit`"),
    ],
)
def test_a_refusal_names_its_cause(directory, command, reason, words):
    intake = send(directory, command)
    (rejection,) = intake.rejections
    assert (intake.inputs, rejection.reason, rejection.member) == ({}, reason, "ALICE")
    assert words in rejection.text
    assert intake.receipts == [commands.Receipt("rejected", reason, rejection.text, "2")]


def test_reasons_come_in_the_rulebooks_order(directory):
    unlisted = {**ORDER, "symbol": "NOPE"}
    intake = send(directory, [{**unlisted, "price": "x"}, unlisted], member="STRANGER")
    assert refusals(intake) == [("a", "malformed"), ("a", "unknown_member")]


def test_only_a_refusal_that_a_later_directory_could_undo_asks_for_a_second_look(directory):
    assert send(directory, ORDER, member="STRANGER").missed
    assert send(directory, {**ORDER, "symbol": "XYZ270115C00011000"}).missed
    assert not send(directory, {**ORDER, "qty": 0}).missed


@pytest.mark.parametrize("bad", [b"7", b'{"type": "order", "id": "\\ud800"}', b'{"type": "status", "class": "\xff"}'])
def test_one_bad_command_does_not_harm_its_neighbours(directory, bad):
    intake = send(directory, b"[%b, %b, %b]" % (json.dumps(ORDER).encode(), bad, json.dumps(BUY_WRITE).encode()))
    assert [receipt.status for receipt in intake.receipts] == ["received", "rejected", "received"]
    assert [type(each) for each in intake.inputs[0]] == [inputs.NewOrder, inputs.NewComplexOrder]


def test_a_message_at_its_limits_is_taken_and_one_past_them_is_refused_whole(directory):
    padded = json.dumps(ORDER).encode().ljust(limits.MAX_MESSAGE_BYTES)
    cancels = [{"type": "cancel_all", "class": "XYZ"}] * limits.MAX_COMMANDS
    assert [len(send(directory, message).inputs[0]) for message in (padded, cancels)] == [1, limits.MAX_COMMANDS]
    for message in (padded + b" ", [*cancels, ORDER]):
        intake = send(directory, message)
        assert (intake.inputs, refusals(intake)) == ({}, [(None, "too_large")])


def test_the_receipts_of_a_message_full_of_faults_fit_in_one_reply(directory):
    intake = send(directory, [{"type": "order", "\u2603" * 14: 1}] * 4000 + [{}] * 1000)
    assert len(intake.receipts) == limits.MAX_COMMANDS
    assert len(msgspec.json.encode(intake.receipts)) < 2**20


def test_a_command_without_a_class_goes_to_every_partition(directory):
    directory.partitions = 3
    intake = send(directory, [{"type": "cancel_all"}, {"type": "status", "class": "xyz"}])
    everywhere = inputs.CancelAll(None, "ALICE")
    assert intake.inputs == {0: [everywhere, inputs.Status("XYZ", "ALICE")], 1: [everywhere], 2: [everywhere]}


def test_a_resend_is_served_and_not_journaled(directory):
    intake = send(directory, {"type": "resend", "class": "xyz", "after": 3})
    assert (intake.inputs, intake.resends) == ({}, [commands.Resend("XYZ", 3)])


def test_a_name_that_could_not_be_a_members_never_becomes_a_reports_subject(directory):
    assert [(each.member, each.reason) for each in send(directory, ORDER, "a.>").rejections] == [(None, "malformed")]


def test_a_message_that_is_turned_away_gets_a_refusal_for_each_command():
    intake = entry.turn_away("ALICE", json.dumps([ORDER, {**ORDER, "id": "b"}]).encode(), 7, Refused("busy", "Wait."))
    assert intake.rejections == [events.Rejected(7, "busy", "Wait.", member="ALICE", id=id_) for id_ in "ab"]


def test_a_member_past_its_rate_waits_and_nobody_else_does():
    limit = RateLimit(per_second=100)
    limit.spend("ALICE", 99, now_us=0)
    assert limit.check("ALICE", 0) is None
    limit.spend("ALICE", 50, now_us=0)
    assert limit.check("ALICE", 0).text == "the limit is 100 commands a second: send this again in 500 ms"
    assert limit.check("BOB", 0) is None
    assert limit.check("ALICE", 499_999).reason == "rate_limit"
    assert limit.check("ALICE", 500_000) is None


def test_a_repeated_status_is_answered_once_after_all_that_came_before_it(directory):
    everywhere, in_xyz = {"type": "status"}, {"type": "status", "class": "xyz"}
    intake = send(directory, [everywhere, in_xyz] * 500 + [{"type": "cancel_all", "class": "XYZ"}, everywhere])
    assert [receipt.status for receipt in intake.receipts] == ["received"] * 1002
    assert intake.inputs == {
        0: [inputs.Status("XYZ", "ALICE"), inputs.CancelAll("XYZ", "ALICE"), inputs.Status(None, "ALICE")]
    }


def test_a_cancel_all_without_a_class_weighs_as_many_as_there_are_classes_and_a_message_holds_few(directory):
    intake = send(directory, [{"type": "cancel_all"}] * (limits.MAX_CANCEL_ALLS + 1))
    assert [receipt.reason for receipt in intake.receipts] == [None] * limits.MAX_CANCEL_ALLS + ["too_large"]
    assert intake.extra_weight == 2 * limits.MAX_CANCEL_ALLS


@pytest.mark.parametrize(
    "typo", [{"type": "status", "class": "XYZZ"}, {"type": "status", "clas": ""}, {"type": "stats"}]
)
def test_only_the_first_refusals_of_a_message_offer_the_nearest_name(directory, typo):
    offered = ["did you mean" in receipt.text for receipt in send(directory, [typo] * 20).receipts]
    assert offered == [True] * limits.MAX_SUGGESTIONS + [False] * (20 - limits.MAX_SUGGESTIONS)


def test_a_busy_partition_refuses_only_what_is_for_it(directory):
    directory.partitions = 2
    directory.apply(1, inputs.ListSeries("ABC", ()))
    message = [{"type": "cancel_all", "class": "ABC"}, {"type": "cancel_all", "class": "XYZ"}, {"type": "cancel_all"}]
    intake = entry.from_member(directory, "ALICE", json.dumps(message).encode(), 0, busy={1: BUSY})
    assert [receipt.reason for receipt in intake.receipts] == ["busy", None, "busy"]
    assert intake.inputs == {0: [inputs.CancelAll("XYZ", "ALICE"), inputs.CancelAll(None, "ALICE")]}


def test_a_resend_for_a_busy_partition_holds_up_nothing_else(directory):
    directory.partitions = 2
    directory.apply(1, inputs.ListSeries("ABC", ()))
    message = [{"type": "resend", "class": "ABC", "after": 0}, {"type": "resend", "class": "XYZ", "after": 3}, ORDER]
    intake = entry.from_member(directory, "ALICE", json.dumps(message).encode(), 0, busy={1: BUSY})
    assert [receipt.reason for receipt in intake.receipts] == ["busy", None, None]
    assert intake.resends == [commands.Resend("XYZ", 3)]


CHANGES = [
    {"type": "cancel", "class": "XYZ", "id": "live"},
    {"type": "replace", "class": "XYZ", "id": "live", "new_id": "next", "qty": 2},
    {"type": "manual", "class": "XYZ", "id": "live", "action": "cancel"},
]


@pytest.mark.parametrize("command", CHANGES, ids=lambda command: command["type"])
@pytest.mark.parametrize(
    "fault", [{"class": None}, {"class": "XYY"}, {"class": 5}, {"clas": "XYZ"}, {"type": "cancle"}, {"type": None}, {}]
)
def test_a_refused_change_does_not_say_that_the_order_is_rejected(directory, command, fault):
    data = json.dumps({field: value for field, value in (command | fault).items() if value is not None}).encode()
    for intake in entry.from_member(directory, "ALICE", data, 7, {0: BUSY}), entry.turn_away("ALICE", data, 7, BUSY):
        [receipt] = intake.receipts
        why = receipt.reason, receipt.text, receipt.rule
        assert intake.rejections == [events.CancelRejected(7, "", 0, "ALICE", 0, "live", *why, command.get("new_id"))]


@pytest.mark.parametrize("command", [{"type": "cancel_all", "id": "live"}, CHANGES[1] | {"id": 5, "new_id": "live"}])
def test_an_id_that_would_name_no_new_order_is_not_rejected(directory, command):
    assert refusals(send(directory, command)) == [(None, "malformed")]


def test_an_engine_that_lacks_the_class_answers_a_change_as_stored_journals_have_it(directory):
    answers = Engine().apply(7, send(directory, CHANGES).inputs[0])
    assert [(type(each), each.id) for each in answers] == [(events.Rejected, "live")] * 3
