"""The few journal records that list, admit, close a day or set something aside, read without the rest."""

from collections.abc import AsyncIterator

from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.reader import Reader, Stored


async def read(bus: Connection, partition: int, after: int = 0) -> AsyncIterator[Stored]:
    """Those beyond the record `after`, as far as they are stored now."""
    stream, subject = layout.journal(partition), layout.reference_subject(partition)
    end = await streams.last_seq(bus, stream, subject)
    with Reader(bus, stream, after, subject) as reader:
        while after < end:
            for stored in await reader.next():
                after = stored.seq
                yield stored
