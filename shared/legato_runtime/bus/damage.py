"""Finds out whether a journal has lost records. NATS drops what follows a damaged byte in a file, and tells nobody."""

import asyncio
import contextlib
import datetime
from typing import Final

from legato_runtime.bus import history, layout, streams
from legato_runtime.bus.connection import Connection, Denied
from legato_runtime.bus.records import Position
from legato_runtime.process.halted import Halted

# A node that does not know yet that it is no longer the leader can lack the latest records, so one look is not enough.
LOOKS: Final = 6
LOOK_SECONDS: Final = 0.3

_EPOCH: Final = datetime.datetime.fromtimestamp(0, datetime.UTC)
_ADVICE: Final = "restore a backup, as 'A damaged journal' in docs/running.md describes"


async def check_journal(bus: Connection, partition: int) -> None:
    """Raises `Halted` if it lacks its beginning, has a hole, or lacks a record that the event stream tells of."""
    last = await history.position_at(bus, partition, await streams.last_seq(bus, layout.events(partition)))
    with contextlib.suppress(Denied):  # the first release's permissions let only some services look
        if last is not None:
            await check_reaches(bus, partition, last[0])
        stream = layout.journal(partition)
        contents = (await streams.info(bus, stream)).state
        if missing := max(contents.first_seq - 1, 0) + contents.num_deleted:
            raise Halted("missing_records", f"{stream} has lost {missing:,} of its records: {_ADVICE}")


async def check_reaches(bus: Connection, partition: int, position: Position) -> None:
    """Raises `Halted` unless the journal still has the record that gave this position."""
    stream, seq = layout.journal(partition), position.journal_seq
    if not seq:
        return
    # A position has the latest time stamp so far, cut to the microsecond. A later stamp is that of another record.
    latest = _EPOCH + datetime.timedelta(microseconds=position.time_us + 1)
    for _ in range(LOOKS):
        stored = await streams.get(bus, stream, seq)
        if stored is not None and stored.time is not None and stored.time <= latest:
            return
        await asyncio.sleep(LOOK_SECONDS)
    lost = "is gone" if stored is None else "is now another"
    raise Halted("missing_records", f"{stream} had {seq} records, and the last of them {lost}: {_ADVICE}")
