"""How far a service has published an event stream, so that after a restart it repeats a little and skips nothing."""

import asyncio
from collections.abc import Callable
from typing import Final

from msgspec import Struct

from legato_internal.stored import saved
from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.records import START, Position
from legato_runtime.process.halted import Halted

# A save is synced to disk, and holds up the journal's syncs. At 0.1 it would meet the end of every 100 ms auction.
SAVE_SECONDS: Final = 0.35

_VERSION: Final = 1


class Tally(Struct, frozen=True, array_like=True):
    """What order entry has read after a journal record: how many events, and a checksum of the fills."""

    after: int
    events: int = 0
    fills: int = 0


class _Saved(Position, frozen=True):
    tally: Tally | None = None


def encode(position: Position, tally: Tally) -> bytes:
    return saved.pack(
        "cursor", _VERSION, _Saved(position.seq, position.hash, position.journal_seq, position.time_us, tally)
    )


def decode(data: bytes) -> tuple[Position, Tally]:
    """A cursor that has no tally begins one."""
    found: _Saved = saved.unpack(data, "cursor", _VERSION, _Saved)
    return Position(found.seq, found.hash, found.journal_seq, found.time_us), found.tally or Tally(found.journal_seq)


class Cursor:
    """It is saved on the connection that published the events, so the server has had them by then."""

    def __init__(self, bus: Connection, service: str, partition: int) -> None:
        self.position, self.tally = START, Tally(0)
        self.is_closed = False
        self._bus = bus
        self._subject = layout.cursor_subject(service, partition)
        self._moved = asyncio.Event()

    async def load(self) -> Position:
        stored = await streams.last(self._bus, layout.CURSORS, self._subject)
        try:
            self.position, self.tally = (START, Tally(0)) if stored is None else decode(stored.data)
        except ValueError as error:
            raise Halted("unreadable_record", f"{self._subject}: {error}") from None
        return self.position

    def move_to(self, position: Position) -> None:
        self.position = position
        self._moved.set()

    async def save(self) -> int:
        """Returns the sequence number that is now saved."""
        self._moved.clear()
        position = self.position
        await streams.insist(self._bus, self._subject, encode(position, self.tally))
        return position.seq

    async def close(self) -> None:
        """Nothing may be published from now on, so that the next instance repeats nothing."""
        self.is_closed = True
        await self.save()

    async def keep_saved(self, on_saved: Callable[[int], None] | None = None) -> None:
        while True:
            await self._moved.wait()
            await asyncio.sleep(SAVE_SECONDS)
            seq = await self.save()
            if on_saved is not None:
                on_saved(seq)
