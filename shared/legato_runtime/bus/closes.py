"""Which series have expired at a close, for whoever lists a market again. Only the journals tell."""

from datetime import date

from legato import symbols
from legato._bus import NoAnswer
from legato.client import ConnectionFailed, Operator
from legato_internal.stored.inputs import CloseDay, ListSeries
from legato_runtime.bus import history, records, references
from legato_runtime.bus.connection import Connection, Disconnected, connect
from legato_runtime.bus.set_asides import SetAsides
from legato_runtime.process.config import Access
from legato_runtime.process.halted import Halted, StartOver


async def last_closed(operator: Operator) -> dict[str, date]:
    """For each class that has been through a close, the latest day closed. Raises ConnectionFailed."""
    link = operator._link
    access = Access(",".join(link._servers), operator.name, link._password, link._tls)
    closed: dict[str, date] = {}
    try:
        async with connect(access, operator.name) as bus:
            for partition in range(await history.partitions(bus)):
                closed |= await _in_partition(bus, partition)
    except (Disconnected, NoAnswer, Halted, StartOver) as error:
        raise ConnectionFailed(f"the journal could not be read, to see which days have closed: {error}") from None
    return closed


def has_expired(symbol: str, closed: date | None) -> bool:
    return closed is not None and symbols.is_option(symbol) and symbols.parse_option(symbol).expiry <= closed


async def _in_partition(bus: Connection, partition: int) -> dict[str, date]:
    set_asides = SetAsides(bus, partition)
    await set_asides.refresh()
    closed: dict[str, date] = {}
    async for stored in references.read(bus, partition):
        for sent in set_asides.applied_to(stored.seq, records.read_inputs(stored.seq, stored.data)):
            if isinstance(sent, ListSeries):
                closed.setdefault(sent.class_, date.min)
            elif isinstance(sent, CloseDay):
                day = date.fromisoformat(sent.date)
                closed = {class_: max(latest, day) for class_, latest in closed.items()}
    return {class_: day for class_, day in closed.items() if day != date.min}
