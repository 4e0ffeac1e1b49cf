"""The sending half of a session: headers, numbering, rejects and resends."""

import time
from collections.abc import Callable
from typing import Final, NamedTuple

from legato_fix_session import codec
from legato_fix_session.codec import Fields
from legato_fix_session.message import Fault, Message
from legato_fix_session.state import Sent, SessionState
from legato_fix_session.tags import MsgType, Tag

FIX_42: Final = "FIX.4.2"
FIX_44: Final = "FIX.4.4"

_NEVER_RESENT: Final = frozenset("012345A")
_LAST_REJECT_REASON_IN_42: Final = 11
# A reject goes back the way that the message came: the tag to send, and the one that gave its value.
_RETURN_ROUTE: Final = (
    (Tag.SENDER_SUB_ID, Tag.TARGET_SUB_ID),
    (Tag.TARGET_SUB_ID, Tag.SENDER_SUB_ID),
    (Tag.ON_BEHALF_OF_COMP_ID, Tag.DELIVER_TO_COMP_ID),
    (Tag.ON_BEHALF_OF_SUB_ID, Tag.DELIVER_TO_SUB_ID),
    (Tag.DELIVER_TO_COMP_ID, Tag.ON_BEHALF_OF_COMP_ID),
    (Tag.DELIVER_TO_SUB_ID, Tag.ON_BEHALF_OF_SUB_ID),
    (Tag.SENDER_LOCATION_ID, Tag.TARGET_LOCATION_ID),
    (Tag.TARGET_LOCATION_ID, Tag.SENDER_LOCATION_ID),
    (Tag.ON_BEHALF_OF_LOCATION_ID, Tag.DELIVER_TO_LOCATION_ID),
    (Tag.DELIVER_TO_LOCATION_ID, Tag.ON_BEHALF_OF_LOCATION_ID),
)


class Identity(NamedTuple):
    version: str
    ours: str
    theirs: str


class Outgoing:
    """What it gives out may be written only once the state's changes are stored."""

    def __init__(self, identity: Identity, state: SessionState, clock: Callable[[], float]) -> None:
        self.last_sent = clock()
        self.frames: list[bytes] = []
        self._identity = identity
        self._state = state
        self._clock = clock

    def take(self) -> bytes:
        frames, self.frames = self.frames, []
        return b"".join(frames)

    def send(self, type: str, fields: Fields = ()) -> None:
        """Any header fields go first in `fields`."""
        message = Sent(str(type), _now(), codec.encode(fields))
        self._write(self._state.number(None if type in _NEVER_RESENT else message), message)

    def reject(self, message: Message, fault: Fault) -> None:
        code = fault.problem.code
        has_code = self._identity.version != FIX_42 or code <= _LAST_REJECT_REASON_IN_42
        self.send(
            MsgType.REJECT,
            [
                *((ours, message.get(theirs)) for ours, theirs in _RETURN_ROUTE),
                (Tag.REF_SEQ_NUM, message[Tag.MSG_SEQ_NUM]),
                (Tag.TEXT, fault.problem.text),
                (Tag.REF_TAG_ID, None if fault.tag is None else int(fault.tag)),
                (Tag.REF_MSG_TYPE, message.type),
                (Tag.SESSION_REJECT_REASON, code if has_code else None),
            ],
        )

    def resend(self, first: int, last: int) -> None:
        """Application messages go again as they were. Each run of others becomes one gap fill."""
        last = min(last or self._state.next_out, self._state.next_out - 1)
        for number in [number for number in self._state.sent if first <= number <= last]:
            self._fill_gap(first, number)
            self._write(number, self._state.sent[number], again=True)
            first = number + 1
        self._fill_gap(first, last + 1)

    def _fill_gap(self, first: int, following: int) -> None:
        if first < following:
            body = codec.encode([(Tag.NEW_SEQ_NO, following), (Tag.GAP_FILL_FLAG, "Y")])
            self._write(first, Sent(MsgType.SEQUENCE_RESET, _now(), body), again=True)

    def _write(self, number: int, message: Sent, *, again: bool = False) -> None:
        header: Fields = (
            (Tag.MSG_TYPE, message.type),
            (Tag.MSG_SEQ_NUM, number),
            (Tag.POSS_DUP_FLAG, "Y" if again else None),
            (Tag.SENDER_COMP_ID, self._identity.ours),
            # This node's clock may be behind that of the one which first sent the message.
            (Tag.SENDING_TIME, max(_now(), message.sending_time) if again else message.sending_time),
            (Tag.TARGET_COMP_ID, self._identity.theirs),
            (Tag.ORIG_SENDING_TIME, message.sending_time if again else None),
        )
        self.frames.append(codec.frame(self._identity.version, codec.encode(header) + message.body))
        self.last_sent = self._clock()


def _now() -> str:
    return codec.timestamp(time.time_ns() // 1000)
