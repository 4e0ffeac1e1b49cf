"""Publishes a member's reports again, from the event stream.

There is no index: the stream is searched backwards from its end, in steps that double, so a recent gap is cheap.
"""

import asyncio
import time
from typing import Final

from legato import events, subjects
from legato.commands import Resend
from legato_internal.directory import Directory
from legato_runtime.bus import history, layout, outgoing, streams
from legato_runtime.bus.records import START, EventRecord, Position
from legato_runtime.shell.service import Service

FIRST_STEP_RECORDS: Final = 64
MAX_AT_ONCE: Final = 4


class Resends:
    """A member's requests are served one at a time, and those that wait for the same class are merged.

    After each the member waits for as long as it took, so that asking without end leaves time for everyone else.
    """

    def __init__(self, service: Service, directory: Directory) -> None:
        self._service = service
        self._bus = service.bus
        self._directory = directory
        self._wanted: dict[str, dict[str, int]] = {}
        self._turns = asyncio.Semaphore(MAX_AT_ONCE)

    def ask(self, member: str, resend: Resend) -> None:
        if member not in self._wanted:
            self._wanted[member] = {}
            self._service.spawn(self._serve(member))
        wanted = self._wanted[member]
        wanted[resend.class_] = min(resend.after, wanted.get(resend.class_, resend.after))

    async def _serve(self, member: str) -> None:
        wanted = self._wanted[member]
        try:
            while wanted:
                async with self._turns:
                    class_, began = next(iter(wanted)), time.monotonic()
                    await self._resend(member, class_, wanted.pop(class_))
                await asyncio.sleep(time.monotonic() - began)
        finally:
            del self._wanted[member]

    async def _resend(self, member: str, class_: str, after: int) -> None:
        partition = self._directory.partition_of(class_)
        end = await streams.last_seq(self._bus, layout.events(partition))
        start = await self._find_start(partition, end, member, class_, after) if after else START
        async for record in history.events(self._bus, partition, start, end):
            if later := [report for number, report in _reports(record, member, class_) if number > after]:
                outgoing.announce(self._bus, subjects.report(member), later)

    async def _find_start(self, partition: int, end: int, member: str, class_: str, after: int) -> Position:
        """A position before the report that follows `after`."""
        step = FIRST_STEP_RECORDS
        while found := await history.position_at(self._bus, partition, end - step):
            start = found[0]
            async for record in history.events(self._bus, partition, start, end):
                if reports := _reports(record, member, class_):
                    if reports[0][0] <= after + 1:
                        return start
                    break
            end, step = start.seq, 2 * step
        return START


def _reports(record: EventRecord, member: str, class_: str) -> list[tuple[int, events.Event]]:
    if not record.mentions(member):
        return []
    return [
        (event.report_seq, event)
        for event in record.events
        if isinstance(event, events.Report | events.Rejected)
        and event.report_seq is not None
        and (event.member, event.class_) == (member, class_)
    ]
