"""The session protocol, on a clock that the test moves."""

import pytest

from legato_fix_session import codec, dictionary
from legato_fix_session.message import Message
from legato_fix_session.outgoing import Identity
from legato_fix_session.session import Phase, Session
from legato_fix_session.state import SessionState
from tests.fix.market import buy_write
from tests.fix.peer import framed, messages_in, now, with_header

ORDER = "35=D|11={}|55=XYZ270115C00010000|54=1|38=1|40=1"


class Conversation:
    def __init__(self, state=None, version="FIX.4.4"):
        self.time, self.version, self.orders = 0, version, []
        self.session = Session(Identity(version, "LEGATO", "ACME"), state or SessionState(), self, lambda: self.time)

    def logged_on(self):
        pass

    def receive(self, message):
        self.orders.append(message[11])

    def say(self, number, text):
        data = with_header(text, number, "ACME", "LEGATO", self.version)
        self.session.receive(Message(codec.split(data), dictionary.legato()))
        return self.answers()

    def wait(self, seconds):
        self.time += seconds
        self.session.tick()
        return self.answers()

    def answers(self):
        tags = (35, 34, 43, 7, 16, 36, 141, 11, 371, 373, 58)
        return [message.only(*tags) for message in messages_in(self.session.outgoing.take())]


@pytest.fixture
def acme():
    conversation = Conversation()
    assert conversation.say(1, "35=A|98=0|108=10") == ["35=A|34=1"]
    return conversation


def test_orders_ahead_of_a_gap_wait_for_it_and_arrive_once(acme):
    assert acme.say(4, ORDER.format("c")) == ["35=2|34=2|7=2|16=0"]
    assert acme.say(5, ORDER.format("d")) == []
    assert acme.orders == []
    for number, id in enumerate("abcd", 2):
        assert acme.say(number, ORDER.format(id).replace("|", f"|43=Y|122={now(-1)}|", 1)) == []
    assert acme.orders == ["a", "b", "c", "d"]


def test_a_resend_that_never_comes_is_asked_for_again(acme):
    assert acme.say(4, "35=0") == ["35=2|34=2|7=2|16=0"]
    acme.time += 11
    assert acme.say(5, "35=0") == ["35=2|34=3|7=2|16=0"]


def test_reports_are_resent_and_the_rest_is_gap_filled(acme):
    acme.session.outgoing.send("8", [(11, "a")])
    assert acme.wait(0) + acme.wait(10) == ["35=8|34=2|11=a", "35=0|34=3"]
    assert acme.say(2, "35=2|7=1|16=999999") == ["35=4|34=1|43=Y|36=2", "35=8|34=2|43=Y|11=a", "35=4|34=3|43=Y|36=4"]


def test_silence_is_tested_and_then_ends_the_session(acme):
    assert [acme.wait(10), acme.wait(2), acme.wait(11)] == [["35=0|34=2"], ["35=1|34=3"], []]
    assert acme.session.phase is Phase.ACTIVE
    acme.wait(1)
    assert (acme.session.phase, acme.session.ending) == (Phase.CLOSED, "a TestRequest went unanswered")


def test_a_new_connection_carries_on_with_the_numbers_unless_it_resets_them(acme):
    acme.say(2, ORDER.format("a"))
    state = acme.session.state
    too_low = "35=5|34=2|58=MsgSeqNum too low, expecting 3 but received 1"
    assert Conversation(state).say(1, "35=A|98=0|108=10") == [too_low]
    assert Conversation(state).say(3, "35=A|98=0|108=10") == ["35=A|34=3"]
    assert Conversation(state).say(1, "35=A|98=0|108=10|141=Y") == ["35=A|34=1|141=Y"]


@pytest.mark.parametrize("seconds", [0, -1, 3601])
def test_a_session_cannot_do_without_heartbeats(seconds):
    assert Conversation().say(1, f"35=A|98=0|108={seconds}") == ["35=5|34=1|58=HeartBtInt must be from 1 to 3600"]


@pytest.mark.parametrize(("version", "reason"), [("FIX.4.4", "|373=16"), ("FIX.4.2", "")])
def test_a_wrong_leg_count_is_a_session_reject(version, reason):
    acme = Conversation(version=version)
    acme.say(1, "35=A|98=0|108=10")
    assert acme.say(2, f"35=AB|11=a|38=1|40=1|{buy_write('XYZ').replace('555=2', '555=3')}") == [
        f"35=3|34=2|371=555{reason}|58=Incorrect NumInGroup count for repeating group"
    ]
    assert acme.orders == []


def test_a_firms_own_tags_are_passed_over_even_inside_a_leg(acme):
    legs = buy_write("XYZ").replace("|623=1|", "|609=OPT|7001=x|623=1|")
    assert acme.say(2, f"35=AB|11=a|78=1|79=fund|38=1|40=1|{legs}|9999=y") == []
    assert acme.orders == ["a"]


def test_text_cannot_add_a_field():
    assert codec.encode([(58, "no\x0144=0\n€é")]) == b"58=no?44=0??\xe9\x01"


def test_a_data_field_may_hold_the_delimiter():
    assert codec.split(b"95=6\x0196=a\x0158=b\x0158=c\x01") == [(95, "6"), (96, "a\x0158=b"), (58, "c")]


def test_a_message_may_arrive_a_byte_at_a_time():
    framer, taken = codec.Framer(), []
    for byte in framed("35=0|34=1|49=ACME") * 2:
        framer.feed(bytes([byte]))
        taken.append(framer.take())
    assert [fields[2:5] for fields in taken if fields] == [[(35, "0"), (34, "1"), (49, "ACME")]] * 2


def test_a_message_above_the_limit_is_refused_before_it_is_read():
    framer = codec.Framer()
    framer.feed(b"8=FIX.4.4\x019=65537\x01")
    with pytest.raises(codec.TooLarge, match="65,537 is above the limit of 65,536"):
        framer.take()
