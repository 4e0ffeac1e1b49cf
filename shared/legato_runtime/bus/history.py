"""A partition's journal and event stream, as records."""

import asyncio
from collections.abc import AsyncIterator
from typing import Self

from legato_runtime.bus import layout, records, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.reader import Reader
from legato_runtime.bus.records import START, EventRecord, JournalRecord, Part, Position
from legato_runtime.bus.set_asides import SetAsides
from legato_runtime.process.halted import Halted


class JournalReader:
    """Gives each record as an engine is to take it, without what is set aside.

    It looks ahead for that once, as it begins. Whoever passes `set_asides` does the looking instead.
    """

    def __init__(
        self, bus: Connection, partition: int, after: Position = START, set_asides: SetAsides | None = None
    ) -> None:
        self.reader = Reader(bus, layout.journal(partition), after.journal_seq)
        self._looks_ahead = set_asides is None
        self._set_asides = set_asides or SetAsides(bus, partition, after.journal_seq)
        self._time_us = after.time_us

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.reader.__exit__()

    async def __aiter__(self) -> AsyncIterator[JournalRecord]:
        """Never ends: it waits for the next record."""
        if self._looks_ahead:
            await self._set_asides.refresh()
        while True:
            for stored in await self.reader.next():
                self._time_us = max(self._time_us, stored.time_us)
                inputs = self._set_asides.applied_to(stored.seq, records.read_inputs(stored.seq, stored.data))
                yield JournalRecord(stored.seq, self._time_us, inputs)


class EventReader:
    """Checks the running hash, and gives nothing from beyond a break in it."""

    def __init__(self, bus: Connection, partition: int, after: Position = START) -> None:
        self.reader = Reader(bus, layout.events(partition), after.seq)
        self.position = after  # of the latest message read
        self.header = b""  # and its headers
        self.unfinished: list[Part] = []  # what has been read of a record that has more parts
        self._fault: Halted | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.reader.__exit__()

    async def next(self) -> list[EventRecord]:
        """Whatever has arrived, and at least one whole record."""
        whole: list[EventRecord] = []
        while not whole:
            if self._fault is not None:
                raise self._fault
            for stored in await self.reader.next():
                try:
                    position, part = records.read_part(stored.seq, stored.data, self.position.hash)
                except Halted as fault:
                    self._fault = Halted(fault.reason, f"{self.reader.stream}: {fault}")
                    break
                self.position, self.header = position, stored.header
                self.unfinished.append(part)
                if not part.more:
                    whole.append(EventRecord(position, self.unfinished))
                    self.unfinished = []
        return whole


async def partitions(bus: Connection) -> int:
    """How many the exchange has."""
    found = await streams.call(bus, "STREAM.NAMES", {"subject": "_legato.journal.>"})
    return len(found.streams or ())


async def journal(bus: Connection, partition: int) -> AsyncIterator[JournalRecord]:
    """The journal, from its start to where it ends now. Raises `Halted` if it is damaged."""
    end = await streams.last_seq(bus, layout.journal(partition))
    if not end:
        return
    with JournalReader(bus, partition) as reader:
        async for record in reader:
            yield record
            if record.seq >= end:
                return


async def events(
    bus: Connection, partition: int, after: Position = START, end: int | None = None
) -> AsyncIterator[EventRecord]:
    """The event stream up to the message `end`, or to where it ends now. Raises `Halted` if it is damaged."""
    if end is None:
        end = await streams.last_seq(bus, layout.events(partition))
    with EventReader(bus, partition, after) as reader:
        while after.seq < end:
            for record in await reader.next():
                if after.seq < end:
                    yield record
                after = record.position


async def position_at(bus: Connection, partition: int, seq: int) -> tuple[Position, Part] | None:
    """One message of the event stream, taken on trust. None if there is no such message."""
    stored = await streams.get(bus, layout.events(partition), seq) if seq > 0 else None
    return None if stored is None else records.read_part(seq, stored.data, None)


async def find_again(bus: Connection, partition: int, position: Position) -> Position:
    """Where the stream now has the end of the same journal record. It waits for a stream that has not got that far.

    A stream that another build has written again from the journal has other hashes, and may have other parts.
    """
    stream = layout.events(partition)
    seq = position.seq
    while position.journal_seq:
        end = await streams.last_seq(bus, stream)
        seq = min(max(seq, 1), end)
        found = await position_at(bus, partition, seq)
        if found is None and end:
            break  # the stream has lost records, and its reader will halt if it needs them
        here, is_unfinished = (START, False) if found is None else (found[0], found[1].more)
        if here.journal_seq > position.journal_seq:
            seq -= 1
        elif here.journal_seq < position.journal_seq or is_unfinished:
            seq += max(1, position.journal_seq - here.journal_seq)  # each journal record takes at least one message
            if seq > end:
                await asyncio.sleep(streams.LONGEST_PAUSE_SECONDS)
        elif here.time_us == position.time_us:
            return here
        else:
            raise Halted("broken_chain", f"{stream} tells of another journal record {position.journal_seq}")
    return position
