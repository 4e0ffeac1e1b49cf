"""Checks an engine against the event stream for as long as another engine has written it, or is writing it.

What is stored stands. An engine that agrees with a stored record takes that record's place in the running hash as its
own, whatever its own wording would have been. Two builds must not race, since a record of one could land behind a
record of the other and break the hash. So an engine leaves the writing to another build until that one falls silent.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Sequence
from typing import Final, NamedTuple, Self

from legato.events import Event
from legato_engine import agreement, build, worker
from legato_internal.stored.notices import Notice
from legato_runtime.bus import records, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.history import EventReader
from legato_runtime.bus.records import EventRecord, JournalRecord, Part, Position
from legato_runtime.process.halted import Halted

SILENCE_SECONDS: Final = 1.0
# The silence is measured in halves, with an answer from the stream after each, so an election does not count as one.
_LOOKS: Final = 2

log: Final = logging.getLogger(__name__)


class Outcome(NamedTuple):
    """All that the engine made of one journal record."""

    record: JournalRecord
    outputs: Sequence[Event | Notice]
    timer: records.Timer | None


class Follower:
    """`last` is the event stream's last message when the engine started. Use it in a `with`."""

    def __init__(self, bus: Connection, partition: int, after: Position, last: streams.Fetched | None) -> None:
        self._bus = bus
        self._last = last
        self._events = EventReader(bus, partition, after)
        self._unchecked: deque[EventRecord] = deque()
        self._reading: asyncio.Task[list[EventRecord]] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_reading()

    async def check(self, outcome: Outcome) -> Position | None:
        """The stored record's position, or None if it falls to this engine to write it. Halts if they disagree."""
        if not self._unchecked and (self._is_at_its_own_end() or not await self._read_more()):
            self._stop_reading()
            return None
        stored = self._unchecked.popleft()
        await worker.run_over(len(outcome.outputs), lambda: self._compare(stored.parts, outcome))
        return stored.position

    def hand_over(self, outcome: Outcome) -> tuple[Position, int]:
        """Once `check` has given None: where the stream ends, and how many of the outputs it holds already."""
        begun = self._events.unfinished
        count = sum(len(part.outputs()) for part in begun)
        if begun:  # more must follow, so an outcome that has no more differs
            self._compare(begun, outcome._replace(outputs=outcome.outputs[: min(count, len(outcome.outputs) - 1)]))
        return self._events.position, count

    def _stop_reading(self) -> None:
        if self._reading is not None:
            self._reading.cancel()
        self._events.__exit__()

    def _is_at_its_own_end(self) -> bool:
        """Whether all has been read that was stored at the start, and no other build wrote the latest of it."""
        last, reached = self._last, self._events.position.seq
        if last is None:
            return True
        return reached >= last.seq and build.wrote(last.hdrs if reached == last.seq else self._events.header)

    async def _read_more(self) -> bool:
        """False if the stream has stopped growing."""
        reading = self._reading = asyncio.create_task(self._events.next())
        silent_looks, seen = 0, self._events.position.seq
        while not (await asyncio.wait([reading], timeout=SILENCE_SECONDS / _LOOKS))[0]:
            end = await streams.last_seq(self._bus, self._events.reader.stream)
            is_silent = end <= min(seen, self._events.position.seq)
            silent_looks, seen = silent_looks + 1 if is_silent else 0, end
            if silent_looks == _LOOKS and not reading.done():
                log.info("no other engine is writing %s, so this one takes over", self._events.reader.stream)
                return False
        self._unchecked += reading.result()
        return True

    def _compare(self, stored: list[Part], outcome: Outcome) -> None:
        if difference := agreement.difference(stored, records.parts_of(*outcome)):
            where = f"journal record {outcome.record.seq} in {self._events.reader.stream}"
            raise Halted("disagreement", f"this engine disagrees about {where}: {difference}")
