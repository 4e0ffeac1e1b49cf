"""Lets only the instance that last claimed a service's duty write to a journal in that service's name.

A claim is an empty record on the journal's reference subject. Every write is made on condition that this subject still
ends where the writer last saw it end, and NATS refuses it otherwise. The writer then reads what has been added there.
If that is only listings or other services' claims, it writes again. If it is a newer claim of its own service, it has
been deposed.
"""

import secrets
from typing import Final, Self

from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.process.halted import Deposed, StartOver

FIRST_NATS_VERSION: Final = (2, 11)  # the first that can make a write depend on another subject than its own

# A cluster lets one conditional write be in flight for each spelling of a subject. These all match the same one.
_SPELLINGS: Final = {
    layout.ORDER_ENTRY: "_legato.journal.*.reference",
    layout.MARKET_DATA: "_legato.*.*.reference",
    layout.STOCK_EXECUTOR: "*.*.*.reference",
}


class Fence:
    def __init__(self, bus: Connection, service: str, partition: int, seen: int) -> None:
        self._bus = bus
        self._service = service
        self._partition = partition
        self._seen = seen
        self._any_claim = f"Legato-Duty: {service} "
        self.claim = self._any_claim + secrets.token_hex(8)  # the header that makes a record this instance's claim

    @classmethod
    async def at_the_end(cls, bus: Connection, service: str, partition: int) -> Self:
        seen = await streams.last_seq(bus, layout.journal(partition), layout.reference_subject(partition))
        return cls(bus, service, partition, seen)

    async def write(self, subject: str, data: bytes, header: str) -> int:
        """Returns the record's sequence number. Raises `Deposed`."""
        while True:
            seen = self._seen
            condition = f"Nats-Expected-Last-Subject-Sequence: {seen}\r\n"
            condition += f"Nats-Expected-Last-Subject-Sequence-Subject: {_SPELLINGS[self._service]}"
            answer = await streams.insist(self._bus, subject, data, f"{header}\r\n{condition}", (streams.WRONG_END,))
            if answer.error is None:
                return answer.seq
            await self.look()
            if self._seen == seen:
                raise StartOver(f"{layout.journal(self._partition)} no longer has record {seen}")

    async def look(self) -> None:
        """Raises `Deposed`."""
        stream, subject = layout.journal(self._partition), layout.reference_subject(self._partition)
        while (found := await streams.next_on(self._bus, stream, subject, self._seen)) is not None:
            if self._any_claim.encode() in found.hdrs and self.claim.encode() not in found.hdrs:
                raise Deposed(f"another instance has taken the duty, at record {found.seq} of {stream}")
            self._seen = max(self._seen, found.seq)
