"""What each thing that a broker-dealer can say means for a ticket."""

import pytest

from legato_fix_session.outgoing import Identity, Outgoing
from legato_fix_session.state import SessionState
from legato_internal.stored.inputs import TicketAlert, TicketAnswer
from legato_internal.stored.notices import TicketOpened
from legato_runtime.process.config import BadConfig
from legato_stock_executor.fix import addresses
from legato_stock_executor.fix.ledger import Ledger
from tests.fix.floor import parsed
from tests.fix.peer import messages_in, validate

PAIRED = TicketOpened(0, "XYZ", "XYZ-T1", "ALPHA", "XYZ", 1000, 101_000, "ACME", "MM", "short_exempt", "fill", 0)
UNPAIRED = TicketOpened(0, "XYZ", "XYZ-T1", "ALPHA", "XYZ", 1000, None, None, "ACME", "short", "fill", 0)
FILLED = TicketAnswer("XYZ", "XYZ-T1", True)


def fill(side, shares=1000, price="10.10", kind="F"):
    return f"35=8|37=1|17=1|548=XYZ-T1|54={side}|150={kind}|39=2|31={price}|14={shares}|151=0|6={price}"


def ended(kind, more=""):
    return f"35=8|37=1|17=1|11=XYZ-T1-B|54=1|150={kind}|39={kind}|14=0|151=0|6=0{more}"


def refused(text, cause=None):
    return TicketAnswer("XYZ", "XYZ-T1", False, f"the broker-dealer {text}", cause)


def alert(text):
    return TicketAlert("XYZ", "XYZ-T1", f"the broker-dealer {text}")


class Line:
    def __init__(self):
        self.state = SessionState()
        self.outgoing = Outgoing(Identity("FIX.4.4", "LEGATO", "ALPHA"), self.state, lambda: 0)
        self.ledger = Ledger(self.state)

    def work(self, ticket, overdue=False):
        assert self.ledger.work(ticket, 0, overdue, self.outgoing.send)
        data = self.outgoing.take()
        if data:
            validate(data)
        return [message.only(35, 11, 41, 54, 38, 40) for message in messages_in(data)]

    def hear(self, *texts):
        for text in texts:
            self.ledger.hear(parsed(text))
        words, self.ledger.words = self.ledger.words, []
        return [word for _, word in words]


@pytest.mark.parametrize(
    ("said", "meaning"),
    [
        ([ended(0), fill(1)], []),
        ([fill(1), fill(6), fill(6)], [FILLED]),
        ([fill(8, price="10.1000")], [FILLED]),
        ([ended(8, "|58=closed"), ended(8)], [refused("rejected it: closed")]),
        ([ended(8, "|9601=2")], [refused("rejected it", "seller")]),
        ([ended(4)], [refused("cancelled it")]),
        (["35=j|45=1|372=s|380=3|58=no crosses"], [refused("could not take it: no crosses")]),
        (["35=9|37=1|11=XYZ-T1-BC|41=XYZ-T1-B|39=0|434=1"], []),
        ([ended(8, "|103=6")], [alert("already has an order with this id, which may have traded")]),
        ([fill(1, price="10.11"), fill(1), fill(6)], [alert("traded at 10.11, not at 10.10")]),
        ([fill(1, 1100)], [alert("traded 1100 shares of XYZ on side 1, which is not what the ticket says")]),
        ([fill(8, 300), fill(8)], [alert("has filled only 300 of 1000 shares for the buyer"), FILLED]),
        ([fill(6), ended(8)], [alert("rejected it, after it had reported an execution")]),
        ([fill(8), fill(8, kind="H")], [FILLED, alert("has cancelled or corrected an execution")]),
        (
            [ended(4), fill(1), fill(6)],
            [refused("cancelled it"), alert("filled the buyer after it had refused the ticket"), FILLED],
        ),
    ],
)
def test_only_a_whole_fill_or_a_whole_refusal_is_an_answer(said, meaning):
    line = Line()
    line.work(PAIRED)
    assert line.hear(*said) == meaning


def test_an_unpaired_ticket_is_a_market_order_whose_price_comes_back():
    line = Line()
    assert line.work(UNPAIRED) == ["35=D|11=XYZ-T1|54=5|38=1000|40=1"]
    assert line.work(UNPAIRED, overdue=True) == ["35=F|11=XYZ-T1-C|41=XYZ-T1|54=5|38=1000"]
    assert line.hear("35=3|45=2|58=the cancel is refused") == []
    assert line.hear(fill(5, price="10.04996")) == [TicketAnswer("XYZ", "XYZ-T1", True, price=100_500)]


def test_after_a_restart_nothing_is_sent_again_and_the_answer_is_given_again():
    line = Line()
    assert len(line.work(PAIRED) + line.work(PAIRED, overdue=True)) == 2
    line.ledger = Ledger(line.state)
    assert line.work(PAIRED) + line.work(PAIRED, overdue=True) == []
    line.hear(fill(8))
    line.ledger = Ledger(line.state)
    line.ledger.repeat("XYZ-T1")
    assert line.hear() == [FILLED]


def test_a_ticket_that_never_left_is_refused_when_it_is_overdue_and_never_leaves():
    line = Line()
    assert not line.ledger.work(PAIRED, 0, False, None)
    assert line.ledger.work(PAIRED, 0, True, None)
    assert line.hear() == [TicketAnswer("XYZ", "XYZ-T1", False, "ALPHA could not be reached in time")]
    assert line.work(PAIRED) == []


@pytest.mark.parametrize(
    "value",
    [
        "ALPHA",
        "ALPHA=fix://US:secret@127.0.0.1/THEM",
        "ALPHA=http://US:secret@127.0.0.1:1/THEM",
        "ALPHA=fix://US:secret@127.0.0.1:1",
        "a.b=fix://US:secret@127.0.0.1:1/THEM",
        "builtin=fix://US:secret@127.0.0.1:1/THEM",
    ],
)
def test_a_bad_list_of_broker_dealers_is_named_without_its_passwords(monkeypatch, value):
    monkeypatch.setenv("LEGATO_FIX_BROKERS", value)
    with pytest.raises(BadConfig, match="LEGATO_FIX_BROKERS") as raised:
        addresses.from_environment()
    assert "secret" not in str(raised.value)
