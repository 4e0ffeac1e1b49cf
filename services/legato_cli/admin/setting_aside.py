"""Sets an input or a timer aside, unless the streams show that it would be void.

A halted engine can send no event to say so, and order entry does not look.
"""

from legato.client import Operator, Refused
from legato.commands import SetAside
from legato.reasons import Reason
from legato_internal.directory import Directory
from legato_internal.intake import refused
from legato_order_entry.core import admin
from legato_runtime.bus import layout, set_asides, streams
from legato_runtime.bus.connection import Connection


async def set_aside(operator: Operator, bus: Connection, partitions: int, command: SetAside) -> None:
    """Raises the client's errors."""
    try:
        asked = admin.set_aside(Directory(partitions), command)
    except refused.Refused as bad:
        raise Refused(bad.reason, bad.text) from None
    next_seq = await streams.last_seq(bus, layout.journal(asked.partition)) + 1
    void, _ = await set_asides.judge(bus, asked, next_seq)
    if void is None:
        await operator.require(command)
        void, _ = await set_asides.judge(bus, asked, next_seq)
    if void is not None:
        raise Refused(Reason.TOO_LATE.value, f"nothing was set aside: {void}")
