"""The header by which a sender numbers its messages, so that none takes effect twice or after a later one."""

import re
from typing import Final, TypeAlias

from legato import limits
from legato.subjects import NUMBER_HEADER
from legato_internal.intake.refused import malformed
from legato_internal.quoting import quoted

Number: TypeAlias = tuple[str, int]  # the session, and the message's number in it

# No member can have these names. The feeds share one, since nothing limits how many venues there have ever been.
OPERATOR: Final = "*operator"
FEEDS: Final = "*feeds"

_LINE: Final = re.compile(rb"\r\n" + NUMBER_HEADER.encode() + rb"[ \t]*:([^\r\n]*)", re.IGNORECASE)
_VALUE: Final = re.compile(rb"[ \t]*([A-Za-z0-9_-]{1,%d}) ([1-9][0-9]{0,14})[ \t]*" % limits.MAX_SESSION_LENGTH)


def read(header: bytes) -> Number | None:
    """From a NATS message's headers, of which no other is read. Raises `Refused`."""
    values: list[bytes] = _LINE.findall(header) if header else []
    if not values:
        return None
    if len(values) > 1:
        raise malformed(f"a message has one {NUMBER_HEADER} header at most")
    found = _VALUE.fullmatch(values[0])
    if found is None:
        sent = quoted(values[0].decode("latin-1").strip())
        raise malformed(
            f"the header {NUMBER_HEADER} must be a session of 1 to {limits.MAX_SESSION_LENGTH} letters, digits, _ "
            f"and -, a space, and a number from 1 of at most 15 digits, not {sent}"
        )
    return found[1].decode(), int(found[2])
