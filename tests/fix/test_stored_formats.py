"""Records that earlier releases stored must go on opening. Never write these files again; add new ones."""

from pathlib import Path

import msgspec
import pytest

from legato.commands import CancelAll, ComplexOrder, Leg, Order, Replace
from legato_fix.blotter import Blotter
from legato_fix.desk import Desk
from legato_fix_session.state import Sent, SessionState
from legato_fix_session.store import StoreFailed, unpack
from legato_internal.stored.inputs import TicketAlert, TicketAnswer
from legato_stock_executor.fix.ledger import Ledger


def stored(name):
    state = SessionState()
    for change in unpack((Path(__file__).parent / "stored" / name).read_bytes()):
        state.apply(change)
    return state


def test_a_members_session_of_version_1():
    state = stored("member-1.msgpack")
    assert (state.next_in, state.next_out, state.sent) == (7, 2, {1: Sent("8", "20270104-14:30:00.000", b"11=a\x01")})
    blotter, call = Blotter(state), "XYZ270115C00010000"
    order = blotter.orders["a"]
    assert (order.filled, order.leaves, order.cost, [leg.ref for leg in order.legs]) == (4, 6, -24_000, ["near", "far"])
    assert blotter.positions() == {"XYZ": 3}
    assert [command for _, command in Desk("ACME", blotter, pytest.fail).next_batch()] == [
        Order("b", call, "buy", 10, "0.95"),
        ComplexOrder("c", (Leg("XYZ", "buy", 100), Leg(call, "sell", 1)), 10, "9.10"),
        Replace("XYZ", "a", "d", "-0.55", qty=8),
        CancelAll(),
    ]


def test_a_broker_dealers_session_of_version_1():
    ledger = Ledger(stored("broker-1.msgpack"))
    ledger.repeat("XYZ-T1")
    assert [word for _, word in ledger.words] == [
        TicketAlert("XYZ", "XYZ-T1", "the broker-dealer has filled only 300 of 1000 shares for the buyer"),
        TicketAnswer("XYZ", "XYZ-T1", True),
    ]


def test_a_record_from_a_later_release_is_refused_by_its_version():
    with pytest.raises(StoreFailed, match="has version 2, and this release reads 1"):
        unpack(msgspec.msgpack.encode([2, "writer", []]))
