"""What goes out on the public subjects: arrays of events, and answers to requests."""

import re
from collections.abc import Sequence
from typing import Final

import msgspec

from legato import limits, subjects
from legato.events import Event
from legato.queries import Answer
from legato.reasons import Reason
from legato_runtime.bus.connection import MAX_PAYLOAD_BYTES, Connection
from legato_runtime.bus.frames import Message

to_json: Final = msgspec.json.Encoder().encode

# Printable ASCII, in tokens that are neither empty nor wildcards.
_PLAIN_SUBJECT: Final = re.compile(r"[!-)+-\-/-=?-~]+(?:\.[!-)+-\-/-=?-~]+)*")
_RESERVED: Final = ("$", "legato.", "_legato.")
_MAX_REPLY_LENGTH: Final = 512


def announce(bus: Connection, subject: str, events: Sequence[Event]) -> None:
    """Publishes one array, or as many as the events need."""
    data = to_json(events)
    if len(data) <= limits.MAX_MESSAGE_BYTES or len(events) == 1:
        bus.publish(subject, data)
    else:
        announce(bus, subject, events[: len(events) // 2])
        announce(bus, subject, events[len(events) // 2 :])


def answer(bus: Connection, reply: str, body: object) -> None:
    """An answer that is too large is the asker's loss alone, so it is refused and nothing halts."""
    data = to_json(body)
    if len(data) > MAX_PAYLOAD_BYTES:
        text = f"the answer has {len(data):,} bytes, which is more than a message can carry"
        data = to_json(Answer("rejected", reason=Reason.TOO_LARGE.value, text=text))
    bus.publish(reply, data)


def sender_of(message: Message) -> str | None:
    """The member or the venue that the subject names. None for the operator."""
    return None if message.subject == subjects.ADMIN else message.subject.rpartition(".")[2]


def may_answer(message: Message, logins: bool) -> bool:
    """The sender chose the reply subject, so answering blindly would let it publish with this service's rights."""
    reply = message.reply
    if len(reply) > _MAX_REPLY_LENGTH or not _PLAIN_SUBJECT.fullmatch(reply):
        return False
    if not logins:
        return not reply.startswith(_RESERVED)
    sender = sender_of(message)
    return reply.startswith("_INBOX_" if sender is None else f"_INBOX_{sender}.")
