"""Fields to bytes and back: framing, checksums and timestamps. Values are Latin-1 text, so no byte is lost."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Final, TypeAlias

MAX_BODY_BYTES: Final = 65_536
MAX_SENT_VALUE: Final = 500  # what is sent is kept, and some of it echoes what the other side chose

Field: TypeAlias = tuple[int, str]
Fields: TypeAlias = Iterable[tuple[int, str | int | None]]

_START: Final = b"8=FIX"
_PREAMBLE: Final = re.compile(rb"8=FIX[^\x01]{1,8}\x019=([0-9]{1,9})\x01")
_LONGEST_PREAMBLE: Final = 26
_TRAILER_BYTES: Final = len("10=000|")
_FIELD: Final = re.compile(r"(-?[0-9]{1,9})=([^\x01]*)\x01")
_UNSAFE: Final = re.compile(r"[^\x20-\x7e\xa0-\xff]")
_TIMESTAMP: Final = re.compile(
    r"([0-9]{4})([0-9]{2})([0-9]{2})-([0-9]{2}):([0-5][0-9]):([0-5][0-9]|60)(\.[0-9]{1,12})?"
)
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
# Each data field, which may hold any byte, and the field just before it that gives its length.
_LENGTH_TAGS: Final = {89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 355: 354, 619: 618, 622: 621}


class Garbled(Exception):
    """Bytes that are no FIX message. The standard says to ignore them; the gap that they leave is resent."""


class TooLarge(Exception):
    pass


def encode(fields: Fields) -> bytes:
    """Leaves out fields without a value. A control character becomes `?`, so that no text can add a field."""
    pairs = (
        f"{tag:d}={_UNSAFE.sub('?', str(value)[:MAX_SENT_VALUE])}\x01"
        for tag, value in fields
        if value not in (None, "")
    )
    return "".join(pairs).encode("latin-1")


def frame(version: str, body: bytes) -> bytes:
    """A whole message. `body` begins with its MsgType."""
    message = b"8=%b\x019=%d\x01%b" % (version.encode(), len(body), body)
    return message + _trailer(message)


def split(data: bytes) -> list[Field]:
    text = data.decode("latin-1")
    fields: list[Field] = []
    at = 0
    while at < len(text):
        found = _FIELD.match(text, at)
        if not found:
            raise Garbled(f"byte {at} does not begin a field")
        tag, value, at = int(found[1]), found[2], found.end()
        if fields and fields[-1][0] == _LENGTH_TAGS.get(tag):
            end = found.start(2) + (whole_number(fields[-1][1]) or 0)
            if text[end : end + 1] != "\x01":
                raise Garbled(f"field {tag} is not as long as was announced")
            value, at = text[found.start(2) : end], end + 1
        fields.append((tag, value))
    return fields


class Framer:
    """Cuts a stream of bytes into messages."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def take(self) -> list[Field] | None:
        """The next message, or None until more is fed. After Garbled it carries on; after TooLarge it cannot."""
        buffer = self._buffer
        if not _START.startswith(buffer[: len(_START)]):
            start = buffer.find(_START)
            del buffer[: start if start > 0 else max(1, len(buffer) - len(_START) + 1)]
            raise Garbled("there are bytes between messages")
        preamble = _PREAMBLE.match(bytes(buffer[:_LONGEST_PREAMBLE]))
        if not preamble:
            if len(buffer) < _LONGEST_PREAMBLE:
                return None
            del buffer[: len(_START)]
            raise Garbled("BodyLength is not the second field")
        if int(preamble[1]) > MAX_BODY_BYTES:
            raise TooLarge(f"BodyLength {int(preamble[1]):,} is above the limit of {MAX_BODY_BYTES:,}")
        end = preamble.end() + int(preamble[1])
        if len(buffer) < end + _TRAILER_BYTES:
            return None
        message = bytes(buffer[:end])
        del buffer[:end]
        if not (message.endswith(b"\x01") and buffer.startswith(_trailer(message))):
            raise Garbled("BodyLength or CheckSum is wrong")
        fields = split(message + buffer[:_TRAILER_BYTES])
        del buffer[:_TRAILER_BYTES]
        if fields[2][0] != 35:
            raise Garbled("MsgType is not the third field")
        return fields


def whole_number(text: str | None) -> int | None:
    """None unless it is 1 to 18 digits."""
    return int(text) if text and len(text) <= 18 and text.isascii() and text.isdigit() else None


def timestamp(time_us: int) -> str:
    return (_EPOCH + timedelta(microseconds=time_us)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def seconds_of(text: str) -> float | None:
    """A UTCTimestamp in seconds since 1970, or None if it is not one."""
    found = _TIMESTAMP.fullmatch(text)
    if not found:
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + second + float(found[7] or 0)
    except ValueError:
        return None


def _trailer(message: bytes) -> bytes:
    return b"10=%03d\x01" % (sum(message) % 256)
