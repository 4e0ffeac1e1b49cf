"""Makes sure that an event stream which was written again still holds what the members have been told.

Its hashes prove nothing once another release has worded it. So order entry keeps a tally beside its cursor that does
not depend on wording, and counts the new stream up to the cursor against it.
"""

import logging
import zlib
from collections.abc import Sequence
from typing import Final

from legato import events
from legato_runtime.bus import history, layout
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.cursor import Cursor, Tally
from legato_runtime.bus.records import START, Position
from legato_runtime.process.halted import Halted

log: Final = logging.getLogger(__name__)


def counted(tally: Tally, batch: Sequence[events.AnyEvent]) -> Tally:
    fills = [_line(each) for each in batch if type(each) is events.Fill]
    return Tally(tally.after, tally.events + len(batch), zlib.crc32("".join(fills).encode(), tally.fills))


def _line(fill: events.Fill) -> str:
    """Tallies are stored, so this never changes."""
    line = f"{fill.member} {fill.id} {fill.trade} {fill.qty} {fill.price}"
    for leg in fill.legs or ():
        line += f" {leg.symbol} {leg.side} {leg.qty} {leg.price}"
    return line + "\n"


async def is_unchanged(bus: Connection, partition: int, cursor: Cursor) -> bool:
    """Whether the stream still has the very record at which the cursor stands."""
    try:
        stored = await history.position_at(bus, partition, cursor.position.seq)
    except Halted:
        return False  # `resume` meets it again, where it halts only this partition
    return cursor.position == (START if stored is None else stored[0])


async def resume(bus: Connection, partition: int, cursor: Cursor) -> Position:
    """Where to read on from in a stream that has changed. Raises `Halted` if it tells another story up to there."""
    stream, again = layout.events(partition), Tally(cursor.tally.after)
    log.warning("%s does not have the record that was last published; commands are refused until it is checked", stream)
    found = await history.find_again(bus, partition, cursor.position)
    if found == cursor.position:
        return found
    async for record in history.events(bus, partition, START, found.seq):
        if record.journal_seq > again.after:
            again = counted(again, record.events)
    if again != cursor.tally:
        raise Halted("broken_chain", f"{stream} was written again, with other outcomes than the members were told")
    unchecked = f"; up to journal record {again.after} there is no tally to check it against" if again.after else ""
    log.warning("%s was written again in other words, and reports go on from it%s", stream, unchecked)
    return found
