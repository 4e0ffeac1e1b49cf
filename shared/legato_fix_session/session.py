"""The FIX session protocol over one connection, without I/O: logon, sequence numbers, heartbeats and logout."""

import time
from collections.abc import Callable
from enum import Enum, auto
from typing import Final, Protocol

from legato_fix_session import codec
from legato_fix_session.codec import Fields
from legato_fix_session.message import Fault, Message, Problem
from legato_fix_session.outgoing import Identity, Outgoing
from legato_fix_session.state import SessionState
from legato_fix_session.tags import MsgType, Tag

MAX_HEARTBEAT_SECONDS: Final = 3_600
MAX_CLOCK_SKEW_SECONDS: Final = 120
MAX_EARLY_BYTES: Final = 262_144
LOGON_SECONDS: Final = 10
LOGOUT_SECONDS: Final = 2
# In heartbeat intervals of silence: when the other side is tested, and when it is given up.
_TEST_AFTER: Final = 1.2
_GIVE_UP_AFTER: Final = 2.4


class Phase(Enum):
    LOGGING_ON = auto()
    ACTIVE = auto()
    LOGGING_OUT = auto()
    CLOSED = auto()


class Application(Protocol):
    def logged_on(self) -> None: ...

    def receive(self, message: Message) -> None:
        """Gets each sound application message and Reject once, in order."""


class Session:
    """An initiator calls `initiate` first. An acceptor's first message is the Logon that it has already let in."""

    def __init__(
        self,
        identity: Identity,
        state: SessionState,
        application: Application,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.identity = identity
        self.state = state
        self.outgoing = Outgoing(identity, state, clock)
        self.phase = Phase.LOGGING_ON
        self.ending = ""  # why, for the log
        self._application = application
        self._clock = clock
        self._initiated = False
        self._heartbeat_seconds = 0
        self._last_heard = clock()
        self._testing = False
        self._deadline = clock() + LOGON_SECONDS
        self._early: dict[int, Message | None] = {}  # ahead of a gap; None if it was acted on at once
        self._early_bytes = 0
        self._gap_end = 0
        self._gap_moved = 0.0

    def initiate(self, heartbeat_seconds: int, credentials: Fields = ()) -> None:
        self._initiated = True
        self._heartbeat_seconds = heartbeat_seconds
        self._send_logon(credentials)

    def log_out(self, text: str | None = None) -> None:
        """Says goodbye, and waits a little for the answer."""
        if self.phase in (Phase.LOGGING_ON, Phase.ACTIVE):
            self.outgoing.send(MsgType.LOGOUT, [(Tag.TEXT, text)])
            self.phase = Phase.LOGGING_OUT
            self.ending = self.ending or text or "logged out"
            self._deadline = self._clock() + LOGOUT_SECONDS

    def close(self, why: str) -> None:
        self.phase = Phase.CLOSED
        self.ending = self.ending or why

    def abort(self, text: str) -> None:
        self.log_out(text)
        self.close(text)

    def tick(self) -> float:
        """Does what is due, and returns the seconds until something may be."""
        now, interval = self._clock(), self._heartbeat_seconds
        if self.phase is not Phase.ACTIVE:
            if now >= self._deadline:
                self.close("no Logon came in time")
            return self._deadline - now
        if not self._testing and now >= self.outgoing.last_sent + interval:
            self.outgoing.send(MsgType.HEARTBEAT)
        if not self._testing and now >= self._last_heard + _TEST_AFTER * interval:
            self.outgoing.send(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, "TEST")])
            self._testing = True
            self._deadline = now + (_GIVE_UP_AFTER - _TEST_AFTER) * interval
        if not self._testing:
            return min(self.outgoing.last_sent + interval, self._last_heard + _TEST_AFTER * interval) - now
        if now >= self._deadline:
            self.close("a TestRequest went unanswered")
        return self._deadline - now

    def receive(self, message: Message) -> None:
        self._last_heard, self._testing = self._clock(), False
        number = codec.whole_number(message.get(Tag.MSG_SEQ_NUM))
        if self.phase is Phase.CLOSED:
            return
        if message[Tag.BEGIN_STRING] != self.identity.version:
            self.log_out("Incorrect BeginString")
        elif number is None:
            self.abort("MsgSeqNum is missing or is not a number")
        elif message.type == MsgType.LOGOUT and not message.fault:
            self._count(number)
            self.ending = self.ending or f"they logged out: {message.get(Tag.TEXT, 'no reason given')}"
            self.log_out()
            self.close(self.ending)
        elif self.phase is Phase.LOGGING_ON and message.type != MsgType.LOGON:
            self.close("the first message was not a Logon")
        elif fault := self._impostor(message):
            self._count(number)
            self._give_up(message, fault)
        elif self.phase is Phase.LOGGING_OUT:
            if message.type == MsgType.RESEND_REQUEST:
                self._act(message)  # the rest goes uncounted, and so is resent after the next logon
        elif message.type == MsgType.LOGON:
            self._log_on(message, number)
        else:
            self._sequence(message, number)
        self.state.seal()

    def _impostor(self, message: Message) -> Fault | None:
        if message.fault:
            return None
        if (message[Tag.TARGET_COMP_ID], message[Tag.SENDER_COMP_ID]) != (self.identity.ours, self.identity.theirs):
            return Fault(Problem.COMP_ID)
        return None if is_timely(message) else Fault(Problem.SENDING_TIME)

    def _log_on(self, logon: Message, number: int) -> None:
        reset, first = logon.flag(Tag.RESET_SEQ_NUM_FLAG), self.phase is Phase.LOGGING_ON
        if logon.fault:
            return self.abort(str(logon.fault))
        if not (first or reset):
            return self.abort("The session is already logged on")
        if not 1 <= int(logon[Tag.HEART_BT_INT]) <= MAX_HEARTBEAT_SECONDS:
            return self.abort(f"HeartBtInt must be from 1 to {MAX_HEARTBEAT_SECONDS}")
        if reset and number != 1:
            return self.abort("A Logon with ResetSeqNumFlag must have MsgSeqNum 1")
        if reset:
            self.state.reset()
            self._early, self._early_bytes, self._gap_end = {}, 0, 0
        if number < self.state.next_in:
            return self._too_low(number)
        if not self._initiated:
            self._heartbeat_seconds = int(logon[Tag.HEART_BT_INT])
        if reset or not self._initiated:
            self._send_logon([(Tag.RESET_SEQ_NUM_FLAG, "Y" if reset else None)])
        self.phase = Phase.ACTIVE
        if not self._count(number):
            self._hold(number, None)
        if first:
            self._application.logged_on()
        return None

    def _send_logon(self, more: Fields) -> None:
        self.outgoing.send(MsgType.LOGON, [(Tag.ENCRYPT_METHOD, 0), (Tag.HEART_BT_INT, self._heartbeat_seconds), *more])

    def _sequence(self, message: Message, number: int) -> None:
        if message.type == MsgType.SEQUENCE_RESET and not message.flag(Tag.GAP_FILL_FLAG):
            self._act(message)  # its own number means nothing
        elif message.type == MsgType.RESEND_REQUEST and not message.flag(Tag.POSS_DUP_FLAG):
            self._act(message)  # at once, or two sides that each have a gap would wait for each other
            if number > self.state.next_in:
                self._hold(number, None)
            self._count(number)
        elif number > self.state.next_in:
            self._hold(number, message)
        elif self._count(number):
            self._act(message)
        elif not message.flag(Tag.POSS_DUP_FLAG):
            self._too_low(number)
        elif not message.fault:
            self._is_sound_repeat(message)
        while self.phase is Phase.ACTIVE and self.state.next_in in self._early:
            self.state.seal()
            early = self._early.pop(self.state.next_in)
            self._count(self.state.next_in)
            if early is not None:
                self._act(early)

    def _count(self, number: int) -> bool:
        expected = number == self.state.next_in
        if expected:
            self.state.next_in += 1
            self._gap_moved = self._clock()
        return expected

    def _hold(self, number: int, message: Message | None) -> None:
        """One that does not fit is no loss: the ResendRequest has no end, so it comes again."""
        new_gap = self.state.next_in > self._gap_end
        if new_gap:
            self._early = {held: each for held, each in self._early.items() if held > self.state.next_in}
            self._early_bytes = sum(map(_weight, self._early.values()))
        if self._early_bytes < MAX_EARLY_BYTES:
            self._early[number] = message
            self._early_bytes += _weight(message)
        if new_gap or self._clock() > self._gap_moved + self._heartbeat_seconds:
            self._gap_end, self._gap_moved = number - 1, self._clock()
            self.outgoing.send(MsgType.RESEND_REQUEST, [(Tag.BEGIN_SEQ_NO, self.state.next_in), (Tag.END_SEQ_NO, 0)])

    def _act(self, message: Message) -> None:
        if message.fault:
            self.outgoing.reject(message, message.fault)
        elif message.flag(Tag.POSS_DUP_FLAG) and not self._is_sound_repeat(message):
            pass
        elif message.type == MsgType.TEST_REQUEST:
            self.outgoing.send(MsgType.HEARTBEAT, [(Tag.TEST_REQ_ID, message[Tag.TEST_REQ_ID])])
        elif message.type == MsgType.RESEND_REQUEST:
            self.outgoing.resend(max(1, int(message[Tag.BEGIN_SEQ_NO])), int(message[Tag.END_SEQ_NO]))
        elif message.type == MsgType.SEQUENCE_RESET:
            if int(message[Tag.NEW_SEQ_NO]) < self.state.next_in:
                self.outgoing.reject(message, Fault(Problem.OUT_OF_RANGE))
            else:
                self.state.next_in = int(message[Tag.NEW_SEQ_NO])
        elif message.type != MsgType.HEARTBEAT:
            self._application.receive(message)

    def _is_sound_repeat(self, message: Message) -> bool:
        """Rejects it if not."""
        if message.type == MsgType.SEQUENCE_RESET:
            return True
        if Tag.ORIG_SENDING_TIME not in message:
            self.outgoing.reject(message, Fault(Problem.REQUIRED_TAG_MISSING, Tag.ORIG_SENDING_TIME))
            return False
        if int(_seconds(message, Tag.ORIG_SENDING_TIME)) > _seconds(message, Tag.SENDING_TIME):
            self._give_up(message, Fault(Problem.SENDING_TIME))
            return False
        return True

    def _too_low(self, number: int) -> None:
        self.abort(f"MsgSeqNum too low, expecting {self.state.next_in} but received {number}")

    def _give_up(self, message: Message, fault: Fault) -> None:
        self.outgoing.reject(message, fault)
        self.ending = self.ending or str(fault)
        self.log_out()


def is_timely(message: Message) -> bool:
    return abs(_seconds(message, Tag.SENDING_TIME) - time.time()) <= MAX_CLOCK_SKEW_SECONDS


def _seconds(message: Message, tag: Tag) -> float:
    return codec.seconds_of(message.get(tag, "")) or 0.0


def _weight(message: Message | None) -> int:
    return 64 if message is None else int(message[Tag.BODY_LENGTH])
