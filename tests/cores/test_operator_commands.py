import json

import pytest

from legato import limits
from legato.queries import Query
from legato_internal.directory import Directory
from legato_internal.stored import inputs
from legato_order_entry.core import entry

CALL, PUT = "XYZ270115C00010000", "XYZ270219P00010000"


def send(directory, message):
    return entry.from_operator(directory, json.dumps(message).encode(), 0)


def listing(class_, *series, **more):
    return {"type": "list_series", "class": class_, "series": series, **more}


def test_a_command_sees_what_its_own_message_has_listed_but_the_directory_waits_for_the_journal(directory):
    configure = {"type": "configure", "class": "abc", "settings": {"uma_weight": 0.3}}
    assert send(directory, [listing("abc", "abc   270115c00010000"), configure]).inputs == {
        0: [inputs.ListSeries("ABC", (("ABC270115C00010000", 100),)), inputs.Configure("ABC", b'{"uma_weight":0.3}')]
    }
    assert directory.find("ABC") is None


@pytest.mark.parametrize(
    ("command", "reason", "words"),
    [
        (listing("ABC", CALL), "malformed", "already listed in class XYZ"),
        (listing("XYZ", {"symbol": CALL, "deliverable": 150}), "malformed", "a deliverable of 100"),
        (listing("XYZ", "XYZ270230C00010000"), "malformed", "270230 in 'XYZ270230C00010000' is not a date"),
        (listing("BRK/B"), "malformed", "both would be published on legato.md.BRK_B.*"),
        (listing("A B"), "malformed", "is not a stock symbol"),
        (listing("XYZ", convertibles=[{"symbol": "XYZ", "shares_per_unit": 2}]), "malformed", "the class's own stock"),
        ({"type": "configure", "class": "XYZ", "settings": {"coa_ms": 3001}}, "bad_setting", "coa_ms"),
        ({"type": "configure", "class": "ABC", "settings": {}}, "unknown_symbol", "not a listed class"),
        ({"type": "admit", "member": "a.b"}, "malformed", "1 to 32 of"),
        ({"type": "close_day", "date": "01/15/2027"}, "malformed", "a date such as 2027-01-15"),
        ({"type": "manual", "class": "XYZ", "id": "a", "action": "cancel"}, "malformed", "needs the field `member`"),
    ],
)
def test_a_refusal_names_its_cause_and_no_member(directory, command, reason, words):
    intake = send(directory, command)
    assert (intake.inputs, [(each.reason, each.member) for each in intake.rejections]) == ({}, [(reason, None)])
    assert words in intake.rejections[0].text


def test_a_class_cannot_outgrow_its_limit(directory):
    series = tuple((f"XYZ280121C{strike + 1:08}", 100) for strike in range(limits.MAX_SERIES - 2))
    directory.apply(0, inputs.ListSeries("XYZ", series))
    intake = send(directory, [listing("XYZ", CALL), listing("XYZ", "XYZ290119C00010000")])
    assert [receipt.status for receipt in intake.receipts] == ["received", "rejected"]


def test_a_class_stays_in_its_partition_when_more_are_added(directory):
    grown = Directory(partitions=8)
    for class_ in directory.classes():
        grown.apply(0, inputs.ListSeries(class_, ()))
    assert [grown.partition_of(class_) for class_ in ("XYZ", "BRK.B")] == [0, 0]
    assert {grown.partition_of(f"NEW{number}") for number in range(100)} == set(range(8))


def test_the_close_delists_what_has_expired_in_its_own_partition(directory):
    directory.apply(1, inputs.CloseDay("2027-01-15"))
    assert directory.find(CALL) is not None
    directory.apply(0, inputs.CloseDay("2027-01-15"))
    assert [symbol for symbol in (CALL, PUT, "XYZ") if directory.find(symbol)] == [PUT, "XYZ"]


def test_a_query_goes_on_with_its_class_as_listed(directory):
    assert send(directory, {"type": "query", "of": "series", "class": "brk.b"}).query == Query("series", "BRK.B")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"of": "tickets"}, "only the operator asks"),
        ({"of": "queue", "member": "BOB"}, "a member asks about its own orders"),
        ({"of": "series"}, "needs the field `class`"),
        ({"of": "explain", "class": "XYZ"}, "needs the field `id`"),
        ({"of": "serie"}, "did you mean 'series'?"),
    ],
)
def test_a_member_asks_only_what_is_its_own_and_complete(directory, fields, words):
    intake = entry.query_from(directory, "ALICE", json.dumps({"type": "query", **fields}).encode())
    assert (intake.query, intake.answer.status) == (None, "rejected")
    assert words in intake.answer.text
