"""The member's latest requests, by which a message that is flagged as a possible repeat is known for one.

The exchange cannot tell: to it the message is new, and a close may have freed its id.
"""

import zlib
from typing import Final

from msgspec import msgpack

from legato_fix.requests import Request
from legato_fix_session.state import SessionState

MAX_REMEMBERED: Final = 30_000

_PREFIX: Final = "earlier/"
_notes: Final = msgpack.Decoder(tuple[int, str, str])


class Earlier:
    def __init__(self, state: SessionState) -> None:
        self._state = state
        noted = sorted(map(_notes.decode, state.noted(_PREFIX)))
        self._values = {key: value for _, key, value in noted}  # the oldest first
        self._count = noted[-1][0] if noted else 0

    def remember(self, request: Request, sending_time: str) -> None:
        self._keep(_key(request), sending_time)

    def forget(self, request: Request) -> None:
        self._drop(_key(request))

    def sending_time_of(self, request: Request) -> str | None:
        """That of an earlier request with the same id and terms, if there was one."""
        return self._values.get(_key(request))

    def note_replacement(self, id: str, new_id: str) -> None:
        self._drop(f"became/{new_id}")  # from an earlier day
        self._keep(f"became/{id}", new_id)

    def latest_id(self, id: str) -> str:
        """It ends, since the id that an order takes has no successor at that moment."""
        while (successor := self._values.get(f"became/{id}")) is not None:
            id = successor
        return id

    def _keep(self, key: str, value: str) -> None:
        self._count += 1
        self._values.pop(key, None)
        self._values[key] = value
        self._state.note(_PREFIX + key, msgpack.encode((self._count, key, value)))
        if len(self._values) > MAX_REMEMBERED:
            self._drop(next(iter(self._values)))

    def _drop(self, key: str) -> None:
        if self._values.pop(key, None) is not None:
            self._state.note(_PREFIX + key, None)


def digest(request: Request) -> int:
    """Of a request that has just been read."""
    return zlib.crc32(msgpack.encode(request))


def _key(request: Request) -> str:
    return f"{request.digest:x}/{request.id}"
