"""A partition's journal, read as far as questions have needed, with checkpoints to begin a story from."""

import contextlib
import time
from collections.abc import AsyncGenerator, AsyncIterator
from typing import Final, NamedTuple

from legato_engine.core import snapshot
from legato_engine.core.engine import Engine
from legato_engine.explain.index import Index, Span
from legato_engine.explain.narrator import Narrator
from legato_engine.explain.story import Reader, Step
from legato_internal.stored.inputs import SkippedTimers
from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.history import JournalReader
from legato_runtime.bus.records import START, JournalRecord, Position
from legato_runtime.bus.set_asides import SetAsides

# Between two checkpoints lies this much replay, and at least this many times what taking one costs.
CHECKPOINT_SECONDS: Final = 0.25
CHECKPOINT_COST_RATIO: Final = 10
MAX_CHECKPOINTS: Final = 64
MAX_CHECKPOINT_BYTES: Final = 64 * 2**20
MAX_OPEN_STORIES: Final = 4


class Checkpoint(NamedTuple):
    position: Position
    state: bytes


class Archive:
    """One question at a time."""

    def __init__(self, bus: Connection, partition: int, most_ids: int | None = None) -> None:
        self._bus = bus
        self._partition = partition
        self._most_ids = most_ids
        self._set_asides = SetAsides(bus, partition)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.index = Index(self._most_ids)
        self.raised: str | None = None  # why it cannot get past the next record
        self._engine = Engine()
        self._position = START
        self._checkpoints = [Checkpoint(START, snapshot.save(self._engine))]
        self._seconds_to_checkpoint = CHECKPOINT_SECONDS
        # A resting order's story goes on, and whoever watches it asks again.
        self._open: dict[tuple[Span, bool], tuple[Engine, Narrator, Position]] = {}

    async def catch_up(self) -> None:
        end = await streams.last_seq(self._bus, layout.journal(self._partition))
        applied = self._position.journal_seq + (self.raised is not None)
        if any(seq <= applied for seq in await self._set_asides.refresh()):
            self._start_afresh()
        if self.raised is None:
            async with contextlib.aclosing(self._records(self._position, end)) as records:
                await self._replay(records)

    async def _replay(self, records: AsyncIterator[JournalRecord]) -> None:
        clock = time.process_time()
        async for record in records:
            try:
                outputs = self._engine.apply(record.time_us, record.inputs)
            except Exception as error:  # the stories up to here can still be told
                self.raised = f"record {record.seq} of partition {self._partition} raised {error!r:.200}"
                return
            self.index.note(record.seq, outputs)
            self._position = _after(record)
            self._seconds_to_checkpoint -= time.process_time() - clock
            if self._seconds_to_checkpoint < 0:
                self._checkpoint()
            clock = time.process_time()

    async def story(self, span: Span, reader: Reader) -> list[Step]:
        """As far as the last `catch_up`."""
        key = span, reader.is_operator
        engine, narrator, position = self._open.pop(key) if key in self._open else self._begin(span, reader)
        records = self._records(
            position, position.journal_seq if narrator.is_finished() else self._position.journal_seq
        )
        async with contextlib.aclosing(records):
            async for record in records:
                if record.inputs and isinstance(first := record.inputs[0], SkippedTimers):
                    engine.skipped_timers = first.names  # a narrator fires the timers before it gives any input
                narrator.follow(record)
                position = _after(record)
                if narrator.is_finished():
                    break
        self._open[key] = engine, narrator, position
        if len(self._open) > MAX_OPEN_STORIES:
            del self._open[next(iter(self._open))]
        return narrator.steps()

    def _begin(self, span: Span, reader: Reader) -> tuple[Engine, Narrator, Position]:
        start = next(each for each in reversed(self._checkpoints) if each.position.journal_seq < span.first_seq)
        engine = snapshot.load(start.state)
        return engine, Narrator(engine, span, reader), start.position

    def _checkpoint(self) -> None:
        began = time.process_time()
        kept = [*self._checkpoints, Checkpoint(self._position, snapshot.save(self._engine))]
        self._seconds_to_checkpoint = max(CHECKPOINT_SECONDS, CHECKPOINT_COST_RATIO * (time.process_time() - began))
        # Thinning them out again and again leaves the recent past, which is most asked about, the best covered.
        while len(kept) > MAX_CHECKPOINTS or sum(len(each.state) for each in kept) > MAX_CHECKPOINT_BYTES:
            kept = kept[::2]
        self._checkpoints = kept

    async def _records(self, after: Position, end: int) -> AsyncGenerator[JournalRecord, None]:
        if after.journal_seq >= end:
            return
        with JournalReader(self._bus, self._partition, after, self._set_asides) as journal:
            async for record in journal:
                yield record
                if record.seq >= end:
                    return


def _after(record: JournalRecord) -> Position:
    return Position(journal_seq=record.seq, time_us=record.time_us)
