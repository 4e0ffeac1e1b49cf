"""A numbered message takes effect once, and never after a later one of its session."""

import json

import msgspec
import pytest

from legato import events as ev
from legato import limits
from legato_engine.core import invariants, snapshot
from legato_engine.core.engine import Engine
from legato_engine.core.state.sessions import Sessions
from legato_internal.directory import Directory
from legato_internal.intake.intake import BUSY
from legato_internal.intake.refused import Refused
from legato_internal.stored import inputs
from legato_market_data.core import feeds
from legato_order_entry.core import entry
from legato_runtime.bus import records

CALL, HIGH_CALL, OTHER = "XYZ270115C00010000", "XYZ270115C00015000", "ABC270115C00010000"
LEGS = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGH_CALL, "side": "sell"}]
ORDER = {"type": "order", "id": "a", "symbol": CALL, "side": "buy", "qty": 10, "price": "1.00"}
QUOTE = {"type": "quote", "symbol": CALL, "bid": "0.90", "bid_size": 5}
CLOSE = {"type": "close_day", "date": "2026-12-24"}


def in_class(type_, **fields):
    return {"type": type_, "class": "XYZ", **fields}


class Cores:
    """Two partitions, whose engines are saved and loaded before every record. `None` is the operator."""

    def __init__(self):
        self.directory, self.engines = Directory(2), [Engine(), Engine()]
        self.send(None, None, in_class("list_series", series=[CALL, HIGH_CALL]))
        self.directory.apply(1 - self.directory.partition_of("XYZ"), other := inputs.ListSeries("ABC", ((OTHER, 100),)))
        self.engines[self.directory.partition_of("ABC")].apply(0, [other])
        self.send(None, None, *({"type": "admit", "member": name, "capacity": "market_maker"} for name in "AB"))

    def read(self, sender, number, *commands, **more):
        data = json.dumps(commands).encode()
        header = f"NATS/1.0\r\nLegato-Number: {number}\r\n\r\n".encode() if number is not None else b""
        if sender is None:
            return entry.from_operator(self.directory, data, 0, header)
        if sender.startswith("VENUE"):
            return feeds.from_feed(self.directory, (), sender, data, 0, header=header)
        return entry.from_member(self.directory, sender, data, 0, header=header, **more)

    def send(self, *message, **more):
        outputs = []
        for partition, batch in self.read(*message, **more).inputs.items():
            engine = self.engines[partition] = snapshot.load(snapshot.save(self.engines[partition]))
            outputs += engine.apply(0, batch)
            invariants.check(engine)
            for each in batch:
                self.directory.apply(partition, each)
        return outputs


@pytest.fixture
def cores():
    return Cores()


def told(outputs):
    return [(type(each), each.id) for each in outputs if isinstance(each, ev.OrderReport | ev.Rejected)]


@pytest.mark.parametrize(
    ("command", "ids"),
    [
        (ORDER, "a"),
        ({"type": "complex_order", "id": "a", "legs": LEGS, "qty": 1, "price": "0.50"}, "a"),
        (in_class("response", id="a", auction="XYZ-1", qty=1, price="-0.50"), "a"),
        (in_class("replace", id="gtc", new_id="a", qty=5), "a"),
        (
            {"type": "cross", "id": "a", "mechanism": "aim", "legs": LEGS, "qty": 1, "price": "0.50"}
            | {"contra": {"id": "b", "price": "-0.50"}},
            "ab",
        ),
    ],
    ids=lambda value: value["type"] if isinstance(value, dict) else "",
)
def test_what_is_sent_again_after_two_closes_is_a_duplicate(cores, command, ids):
    cores.send("A", "s 1", ORDER | {"id": "gtc", "tif": "gtc"})
    cores.send("A", "s 2", command)
    cores.send(None, None, CLOSE, CLOSE | {"date": "2026-12-25"})
    again = cores.send("A", "s 2", command)
    assert [(type(each), each.id, each.session, each.number) for each in again] == [
        (ev.Duplicate, id, "s", 2) for id in ids
    ]


def test_an_id_is_free_the_next_day_even_after_its_old_message_has_come_again(cores):
    cores.send("A", "s 1", ORDER)
    cores.send(None, None, CLOSE)
    cores.send("A", "s 1", ORDER)
    assert told(cores.send("A", "s 2", ORDER)) == [(ev.Accepted, "a"), (ev.Rested, "a")]


@pytest.mark.parametrize(
    ("sender", "late", "later"),
    [
        ("A", {"type": "cancel_all"}, ORDER),
        ("A", in_class("cancel", id="a"), ORDER),
        ("A", QUOTE, QUOTE | {"bid": "0.80"}),
        ("VENUE", in_class("halt"), in_class("resume")),
        (None, in_class("configure", settings={"coa_ms": 50}), in_class("configure", settings={"coa_ms": 60})),
    ],
)
@pytest.mark.parametrize("came_before", [True, False])
def test_a_late_copy_does_not_undo_what_followed_it(cores, sender, late, later, came_before):
    if came_before:
        cores.send(sender, "s 1", late)
    cores.send(sender, "s 2", later)
    assert cores.send(sender, "s 1", late) == []


def test_a_late_close_does_not_end_the_next_day(cores):
    cores.send(None, "s 1", CLOSE)
    cores.send("A", None, ORDER)
    assert cores.send(None, "s 1", CLOSE) == []


def test_only_the_repeat_is_passed_over_in_a_record_that_holds_more(cores):
    cores.send("A", "s 1", ORDER)
    partition = cores.directory.partition_of("XYZ")
    record = [
        *cores.read("A", "s 1", ORDER, QUOTE).inputs[partition],
        *cores.read("A", None, in_class("cancel", id="a")).inputs[partition],
    ]
    assert told(cores.engines[partition].apply(0, record)) == [(ev.Duplicate, "a"), (ev.Cancelled, "a")]


def test_what_was_refused_for_now_is_taken_under_the_same_number(cores):
    elsewhere = ORDER | {"id": "b", "symbol": OTHER}
    busy, no_status = {cores.directory.partition_of("ABC"): BUSY}, Refused("rate_limit", "not now")
    first = cores.send("A", "s 1", ORDER, in_class("status"), elsewhere, busy=busy, no_status=no_status)
    second = cores.send("A", "s 1", in_class("status"), elsewhere)
    assert told(first + second) == [(kind, id) for id in "ab" for kind in (ev.Accepted, ev.Rested)]
    assert [type(each) for each in second].count(ev.OpenOrders) == 1


@pytest.mark.parametrize(("command", "to_member"), [(in_class("status"), [None]), (ORDER, [])])
def test_a_set_aside_within_a_repeat_is_told_of_and_rejects_no_order(cores, command, to_member):
    """Without the operator's event the set-aside would be void, and the input would raise again in a replay."""
    cores.send("A", "s 1", command)
    cores.send(None, None, CLOSE)
    [(partition, [number, sent])] = cores.read("A", "s 1", command).inputs.items()
    outputs = cores.engines[partition].apply(0, [number, inputs.Skipped("0/9/input/2", sent)])
    assert told(outputs) == [(ev.Rejected, id) for id in ["0/9/input/2", *to_member]]


def test_a_close_that_came_too_late_stops_new_orders_in_its_series_until_they_are_listed_again(cores):
    cores.send("A", None, ORDER)
    cores.send(None, "s 2", {"type": "simulate_broker", "mode": "fill"})
    assert cores.send(None, "s 1", CLOSE | {"date": "2027-01-15"}) == []
    assert cores.read("A", None, ORDER | {"id": "b"}).receipts[0].reason == "unknown_symbol"
    assert told(cores.send("A", None, in_class("cancel", id="a"))) == [(ev.Cancelled, "a")]
    cores.send(None, "s 3", in_class("list_series", series=[CALL]))
    assert told(cores.send("A", None, ORDER | {"id": "b"}))[0] == (ev.Accepted, "b")


def test_senders_do_not_share_a_session_by_sharing_its_name(cores):
    cores.send("A", "s 9", ORDER)
    assert told(cores.send("B", "s 1", ORDER))[0] == (ev.Accepted, "a")
    cores.send("VENUE1", "s 9", in_class("halt"))
    assert cores.send("VENUE2", "s 1", in_class("resume"))[0].halted is False


def test_the_engine_has_every_listing_and_member_that_order_entry_has(cores):
    put = "XYZ270115P00010000"
    cores.send(None, "s 2", CLOSE)
    cores.send(None, "s 1", in_class("list_series", series=[put]), {"type": "admit", "member": "C"})
    assert told(cores.send("C", None, ORDER | {"symbol": put}))[0] == (ev.Accepted, "a")


def test_the_session_that_has_been_idle_for_longest_is_forgotten_first():
    sessions, others = Sessions(), {f"new{each}": 1 for each in range(limits.MAX_SESSIONS - 1)}
    for session, number in [("old", 1), ("idle", 1), ("old", 2), *others.items()]:
        assert sessions.take("A", session, number)
    assert sessions.latest == {"A": {"old": 2, **others}}


@pytest.mark.parametrize("number", ["", "s", "s 0", "s -1", "s 1 2", "é 1", f"{'s' * 33} 1", f"s {10**15}"])
@pytest.mark.parametrize(("sender", "command"), [("A", ORDER), ("VENUE", in_class("halt")), (None, CLOSE)])
def test_a_number_that_cannot_be_read_refuses_the_message(cores, sender, command, number):
    intake = cores.read(sender, number, command)
    assert (intake.inputs, [receipt.reason for receipt in intake.receipts]) == ({}, ["malformed"])
    assert "Legato-Number" in intake.receipts[0].text


def test_the_first_release_reads_the_number_as_a_tick(cores):
    class FirstTick(msgspec.Struct, array_like=True, tag=41):
        pass

    [[numbered, order]] = cores.read("A", "s 1", ORDER).inputs.values()
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(numbered), type=FirstTick) == FirstTick()
    assert [[order]] == list(cores.read("A", None, ORDER).inputs.values())


def test_a_record_that_is_too_large_is_never_cut_within_a_numbered_message(cores, monkeypatch):
    monkeypatch.setattr(records, "MAX_RECORD_BYTES", 1)
    [numbered], [plain] = (cores.read("A", number, QUOTE, QUOTE).inputs.values() for number in ("s 1", None))
    stored = [records.read_inputs(1, data) for data in records.journal_messages(numbered + plain + numbered)]
    assert stored == [numbered, plain[:1], plain[1:], numbered]
