"""Seeded fuzzing of all that reads a counterparty's bytes. LEGATO_FUZZ_SEEDS=500 makes it a long run."""

import os
import random
import tracemalloc

import pytest

from legato_fix.blotter import Blotter
from legato_fix.desk import Desk
from legato_fix_session import codec, dictionary
from legato_fix_session.message import Message
from legato_fix_session.outgoing import Identity
from legato_fix_session.session import Phase, Session
from legato_fix_session.state import SessionState
from legato_internal.stored.notices import TicketOpened
from legato_stock_executor.fix.ledger import Ledger
from tests.fix.market import buy_write, call, credit_vertical
from tests.fix.peer import framed, now, with_header

SEEDS = range(int(os.environ.get("LEGATO_FUZZ_SEEDS", "4")))
SOUND = [
    f"35=D|11=a|55={call('XYZ', 10)}|54=1|38=5|40=2|44=1.05|59=0|47=C|111=1|1=acct|77=O|18=1|110=0",
    "35=D|11=b|55=XYZ|200=202701|205=15|201=1|202=10|54=2|38=5|40=1",
    f"35=AB|11=c|54=B|38=5|40=2|44=9.10|9303=BS|{buy_write('XYZ')}",
    "35=AB|11=d|38=1|40=2|44=-0.5|555=2|654=1|600=XYZ|608=OC|611=20270115|612=10|624=2|654=2|600=XYZ|623=100|624=1",
    f"35=AC|11=e|41=c|38=4|40=2|44=-0.55|{credit_vertical('XYZ')}",
    "35=G|11=f|41=a|38=4|40=2|44=1.00|55=XYZ|541=20270115|461=OC|202=10",
    "35=F|11=g|41=a",
    "35=H|11=a|790=h",
    "35=q|11=i|530=2|311=XYZ",
    "35=AF|584=j|585=7",
    "35=8|37=x|11=XYZ-T1-B|17=1|150=F|39=2|54=1|55=XYZ|32=100|31=10.10|151=0|14=100|6=10.10",
    "35=8|37=x|548=XYZ-T2|17=2|150=F|39=2|54=1|151=0|14=100|6=10.10|58=done",
    "35=8|37=x|548=XYZ-T1|17=2|150=8|39=8|54=2|151=0|14=0|6=0|103=0|9601=2",
    "35=j|45=2|372=s|380=0",
    "35=1|112=x",
    "35=2|7=1|16=0",
    "35=3|45=2|354=3|355=a|b",
    "35=4|123=Y|36=3",
    f"35=0|43=Y|122={now()}",
]
ODD = [
    "",
    "0",
    "-1",
    "1",
    "2",
    "Y",
    ".",
    "-.0",
    "1e9",
    "nan",
    "²",
    "\xff",
    "\0",
    " ",
    "9" * 19,
    "9" * 5000,
    "a=b",
    "8=FIX",
]
ODD += ["0." + "0" * 400 + "1", "00000000", "20270230", "99991231-23:59:60", "00000101-00:00:00", "x" * 30_000, "*.>"]


def mutated(chance, text):
    """A few fields are dropped, repeated, moved, given odd values or taken from another message."""
    kind, *fields = text.split("|")
    for _ in range(chance.choice([0, 1, 1, 1, 2, 4])):
        at, other = chance.randrange(len(fields)), chance.choice(chance.choice(SOUND).split("|"))
        match chance.randrange(6):
            case 0 if len(fields) > 1:
                del fields[at]
            case 1:
                fields.insert(chance.randrange(len(fields)), fields[at])
            case 2:
                fields.insert(chance.randrange(len(fields)), fields.pop(at))
            case 3:
                fields.insert(at, other)
            case _:
                fields[at] = f"{fields[at].partition('=')[0]}={chance.choice(ODD)}"
    return "|".join([kind, *fields])


def damaged(chance, data):
    at = chance.randrange(len(data))
    return chance.choice([data[:at], data[at:], data[:at] + chance.randbytes(chance.randrange(1, 40)) + data[at + 1 :]])


class Target:
    """A session that feeds both the gateway's desk and a broker-dealer's ledger."""

    def __init__(self):
        self.framer, self.state = codec.Framer(), SessionState()
        self.session = Session(Identity("FIX.4.4", "LEGATO", "ACME"), self.state, self)
        send = self.session.outgoing.send
        self.desk = Desk("ACME", Blotter(self.state), lambda reply: send(reply.type, reply.fields.items()))
        self.ledger = Ledger(self.state)
        self.feed(with_header("35=A|98=0|108=30", 1, "ACME", "LEGATO"))
        for name, price, seller in [("XYZ-T1", 101_000, "B"), ("XYZ-T2", None, None)]:
            self.ledger.work(
                TicketOpened(0, "XYZ", name, "X", "XYZ", 100, price, "A", seller, "sell", "", 0), 0, False, send
            )

    def logged_on(self):
        pass

    def receive(self, message):
        self.ledger.hear(message) if message.type in ("8", "3", "j") else self.desk.take(message)

    def say(self, text):
        self.feed(with_header(text, self.state.next_in, "ACME", "LEGATO"))

    def feed(self, data):
        self.framer.feed(data)
        for _ in range(len(data) + codec.MAX_BODY_BYTES):  # each turn takes at least a byte, or it would hang
            try:
                if (fields := self.framer.take()) is None:
                    return None
                self.session.receive(Message(fields, dictionary.legato()))
            except codec.Garbled:
                pass
            except codec.TooLarge:
                return self.session.close("too large")
        raise AssertionError("the framer makes no progress")


@pytest.mark.parametrize("seed", SEEDS)
def test_no_message_crashes_a_session_and_all_that_it_keeps_can_be_read_back(seed):
    chance, commands = random.Random(seed), 0
    for _ in range(50):
        target = Target()
        for _ in range(30):
            text = mutated(chance, chance.choice(SOUND))
            if chance.random() < 0.9:
                target.say(text)
            else:
                header = mutated(chance, f"35=0|34={chance.randrange(40)}|49=ACME|52={now()}|56=LEGATO")[5:]
                data = framed(text.replace("|", f"|{header}|", 1))
                target.feed(damaged(chance, data) if chance.random() < 0.5 else data)
        commands += len(target.desk.next_batch())
        Blotter(target.state), Ledger(target.state)
        replies = codec.Framer()
        replies.feed(target.session.outgoing.take())
        while replies.take():
            pass
    assert commands > 25  # so the mutations do reach the translation


@pytest.mark.parametrize("seed", SEEDS)
def test_an_order_with_a_wrong_leg_count_never_becomes_a_command(seed):
    chance, target, sound = random.Random(seed), Target(), 0
    for number in range(500):
        legs = [[f"600={call('XYZ', 10 + n)}", f"654={n}", "623=1", "624=1"] for n in range(chance.randrange(5))]
        count, opener = chance.randrange(6), chance.randrange(2)
        fields = [f"555={count}"] + [field for leg in legs for field in [leg.pop(opener), *chance.sample(leg, 3)]]
        for other in ("38=1", "40=1", "7001=x"):
            fields.insert(chance.choice([0, len(fields), chance.randrange(len(fields))]), other)
        target.say("|".join([f"35=AB|11={number}", *fields]))
        for _, command in target.desk.next_batch():
            assert len(command.legs) == count == len(legs)
            sound += 1
    assert sound > 10


@pytest.mark.parametrize(
    "chunk",
    [
        lambda n: random.Random(n).randbytes(16_384),
        lambda n: b"8=FIX" * 30 + b"x" * 8_000,
        lambda n: b"8=FIX.4.4\x019=65000\x01" + b"x" * 16_000,
        lambda n: with_header(f"35=3|45=1|58={'x' * 16_000}", 10 + n, "ACME", "LEGATO"),
    ],
    ids=["noise", "starts", "bodies without ends", "messages ahead of a gap"],
)
def test_an_endless_stream_takes_bounded_memory(chunk):
    target = Target()
    tracemalloc.start()
    try:
        for number in range(300):
            target.feed(chunk(number))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1_000_000
    assert target.session.phase is Phase.ACTIVE
