"""What the journal and the event stream store. Each message begins with a byte that is its format's version.

    journal message   version, then its inputs in MessagePack
    event message     version, a running hash of 16 bytes, then a `Part` in MessagePack

Each journal record gives one event record, even if nothing happened; one too large for a message is stored in several
parts. Every byte depends on the journal and the build alone, so two engines of one build write the same ones.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final, TypeAlias, TypeVar

import msgspec
from msgspec import Struct

from legato.events import AnyEvent, Event
from legato_internal.stored import later_fields
from legato_internal.stored.inputs import Input, Tick
from legato_internal.stored.notices import AnyNotice, Notice
from legato_runtime.process.halted import Halted

Timer: TypeAlias = tuple[int, str]
_Decoded = TypeVar("_Decoded")

VERSION: Final = b"\x01"
HASH_BYTES: Final = 16
MAX_RECORD_BYTES: Final = 768 * 1024
# No output is under 8 bytes. Encoding more than can fit would only hold Python's lock for long.
_MOST_OUTPUTS: Final = MAX_RECORD_BYTES // 8


class Position(Struct, frozen=True, gc=False, array_like=True):
    """A place in a partition: the event stream's message and its hash, and the journal record that gave it."""

    seq: int = 0
    hash: bytes = bytes(HASH_BYTES)
    journal_seq: int = 0
    time_us: int = 0


START: Final = Position()


class JournalRecord(Struct, frozen=True, gc=False):
    seq: int
    time_us: int  # the latest time stamp in the journal so far
    inputs: list[Input]


class Part(Struct, frozen=True, gc=False, array_like=True):
    journal_seq: int
    time_us: int
    timer: Timer | None  # the engine's next, once the whole record is applied
    more: bool
    events: bytes  # a JSON array, as members see them
    notices: msgspec.Raw  # each with the number of this part's events that came before it

    def read_events(self) -> list[AnyEvent]:
        return _events(self.events)

    def outputs(self) -> list[Event | Notice]:
        return self.in_order(_events, _notices)

    def in_order(self, read_events: Callable[[Any], Any], read_notices: Callable[[Any], Any]) -> list[Any]:
        """Events and notices together, in the order that the engine gave them."""
        outputs: list[Any] = []
        events, taken = read_events(self.events), 0
        for before, notice in read_notices(self.notices):
            outputs += events[taken:before]
            outputs.append(notice)
            taken = before
        outputs += events[taken:]
        return outputs


_to_json: Final = msgspec.json.Encoder().encode
_pack: Final = msgspec.msgpack.Encoder().encode
_inputs: Final = msgspec.msgpack.Decoder(list[Input]).decode
_part: Final = msgspec.msgpack.Decoder(Part).decode


def _or_halt(decode: Callable[[Any], _Decoded]) -> Callable[[Any], _Decoded]:
    def read(data: Any) -> _Decoded:
        try:
            return decode(data)
        except msgspec.ValidationError as error:
            raise Halted("unreadable_record", f"an event record may be a later release's: {error}") from None

    return read


_events: Final = _or_halt(msgspec.json.Decoder(list[AnyEvent]).decode)
_notices: Final = _or_halt(msgspec.msgpack.Decoder(list[tuple[int, AnyNotice]]).decode)


class EventRecord:
    """All that an engine made of one journal record. Its contents are decoded only when asked for."""

    __slots__ = ("journal_seq", "parts", "position", "time_us", "timer")

    def __init__(self, position: Position, parts: list[Part]) -> None:
        self.position = position
        self.journal_seq = position.journal_seq
        self.time_us = position.time_us
        self.timer = parts[-1].timer
        self.parts = parts

    @property
    def events(self) -> list[AnyEvent]:
        return [event for part in self.parts for event in _events(part.events)]

    @property
    def notices(self) -> list[AnyNotice]:
        return [notice for part in self.parts for _, notice in _notices(part.notices)]

    def outputs(self) -> list[Event | Notice]:
        """Events and notices together, in the order that the engine gave them."""
        return [output for part in self.parts for output in part.outputs()]

    def mentions(self, member: str) -> bool:
        """False if no report here is that member's. Much quicker than decoding."""
        field = b'"member":' + _to_json(member)
        return any(field in part.events for part in self.parts)


def journal_messages(inputs: Sequence[Input]) -> Iterator[bytes]:
    """One message, or as many as the inputs need."""
    data = _pack(inputs)
    if len(data) <= MAX_RECORD_BYTES or not (cut := _middle(inputs)):
        yield VERSION + data
    else:
        yield from journal_messages(inputs[:cut])
        yield from journal_messages(inputs[cut:])


def _middle(inputs: Sequence[Input]) -> int:
    """Where to cut, or zero if nowhere. A numbered message stays whole, which the limits on a message allow for."""
    starts, at = [], 0
    while at < len(inputs):
        starts.append(at)
        each = inputs[at]
        at += 1 + (each.ahead_of.count if isinstance(each, Tick) and each.ahead_of else 0)
    return starts[len(starts) // 2]


def read_inputs(seq: int, data: bytes) -> list[Input]:
    try:
        _check_version(data)
        try:
            return _inputs(memoryview(data)[1:])
        except msgspec.ValidationError:
            return later_fields.read(memoryview(data)[1:])
    except ValueError as error:
        raise Halted("unreadable_record", f"journal record {seq} cannot be read: {error}") from None


def parts_of(
    record: JournalRecord, outputs: Sequence[Event | Notice], timer: Timer | None, stored: int = 0
) -> list[Part]:
    """An event record, without the first outputs if that many of them are `stored` already."""
    contents = _contents(outputs, stored)
    return [
        Part(record.seq, record.time_us, timer, number < len(contents), events, msgspec.Raw(notices))
        for number, (events, notices) in enumerate(contents, 1)
    ]


def event_messages(
    before: Position, record: JournalRecord, outputs: Sequence[Event | Notice], timer: Timer | None, stored: int = 0
) -> Iterator[tuple[Position, bytes]]:
    """The messages that follow `before` in the event stream, each with its position."""
    for part in parts_of(record, outputs, timer, stored):
        body = _pack(part)
        before = Position(before.seq + 1, _chained(before.hash, body), record.seq, record.time_us)
        yield before, VERSION + before.hash + body


def hash_in(data: bytes) -> bytes:
    return data[1 : 1 + HASH_BYTES]


def read_part(seq: int, data: bytes, hash_before: bytes | None) -> tuple[Position, Part]:
    """Checks that the message continues the chain, unless `hash_before` is None."""
    body = memoryview(data)[1 + HASH_BYTES :]
    try:
        _check_version(data)
        if hash_before is not None and _chained(hash_before, body) != hash_in(data):
            raise Halted("broken_chain", f"event record {seq} does not follow from the one before: engines disagree")
        part = _part(body)
    except ValueError as error:
        raise Halted("unreadable_record", f"event record {seq} cannot be read: {error}") from None
    return Position(seq, hash_in(data), part.journal_seq, part.time_us), part


def _contents(outputs: Sequence[Event | Notice], stored: int) -> list[tuple[bytes, bytes]]:
    """The cuts fall where they would with nothing stored, so engines of one build finish a record alike."""
    if stored > 0 and stored >= len(outputs):
        return []
    if len(outputs) <= _MOST_OUTPUTS:
        whole = _encoded(outputs)
        if len(whole[0]) + len(whole[1]) <= MAX_RECORD_BYTES or len(outputs) == 1:
            return [_encoded(outputs[stored:]) if stored > 0 else whole]
    half = len(outputs) // 2
    return _contents(outputs[:half], stored) + _contents(outputs[half:], stored - half)


def _encoded(outputs: Sequence[Event | Notice]) -> tuple[bytes, bytes]:
    events: list[Event] = []
    notices: list[tuple[int, Notice]] = []
    for output in outputs:
        if isinstance(output, Event):
            events.append(output)
        else:
            notices.append((len(events), output))
    return _to_json(events), _pack(notices)


def _chained(hash_before: bytes, body: bytes | memoryview) -> bytes:
    digest = hashlib.sha256(hash_before)
    digest.update(body)
    return digest.digest()[:HASH_BYTES]


def _check_version(data: bytes) -> None:
    if data[:1] != VERSION:
        raise ValueError(f"its format is {data[:1].hex() or 'missing'}, which may be a later release's")
