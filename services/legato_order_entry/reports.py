"""Publishes one partition's reports and operator events, from its event stream."""

import asyncio
from collections import deque
from collections.abc import Callable

from legato import events, subjects
from legato_order_entry import told
from legato_order_entry.market_metrics import MarketMetrics
from legato_runtime.bus import damage, outgoing
from legato_runtime.bus.cursor import Cursor
from legato_runtime.bus.history import EventReader
from legato_runtime.bus.records import EventRecord
from legato_runtime.process.halted import Halted
from legato_runtime.shell.backlog import Backlog
from legato_runtime.shell.service import Service


class Reports:
    """`backlog` is told how far the reports are out, and `on_status` is given each answer to `status`."""

    def __init__(
        self,
        service: Service,
        partition: int,
        backlog: Backlog,
        on_status: Callable[[events.OpenOrders], None],
    ) -> None:
        self.cursor = Cursor(service.bus, service.name, partition)
        self.under_way = asyncio.Event()
        self._service = service
        self._partition = partition
        self._backlog = backlog
        self._on_status = on_status
        self._uncounted: deque[tuple[int, list[events.AnyEvent]]] = deque()
        self._metrics = MarketMetrics()

    async def start(self) -> None:
        await self.cursor.load()
        self._backlog.is_shut = not await told.is_unchanged(self._service.bus, self._partition, self.cursor)
        self._service.spawn(self._follow())
        self._service.spawn(self.cursor.keep_saved(self.count))
        self._service.on_stop(self.cursor.close)

    def count(self, saved_seq: int) -> None:
        """Events are counted once the cursor is past them, so never twice, and never while a report waits."""
        saved: list[events.AnyEvent] = []
        while self._uncounted and self._uncounted[0][0] <= saved_seq:
            saved += self._uncounted.popleft()[1]
        self._metrics.count(saved)

    async def _follow(self) -> None:
        try:
            await self._publish_each_record()
        except Halted as fault:
            self._backlog.halt = fault  # no command may get a receipt that will get no report
            raise

    async def _publish_each_record(self) -> None:
        after = self.cursor.position
        if self._backlog.is_shut:
            await damage.check_reaches(self._service.bus, self._partition, after)
            after = await told.resume(self._service.bus, self._partition, self.cursor)
            self._backlog.is_shut = False
        self.under_way.set()
        with EventReader(self._service.bus, self._partition, after) as stream:
            self._service.show_lag(stream.reader)
            while True:
                records = await stream.next()
                if self.cursor.is_closed:
                    return
                await self._publish_in_turns(records)
                self._backlog.reported(records[-1].journal_seq)

    async def _publish_in_turns(self, records: list[EventRecord]) -> None:
        """A long record goes out a part at a time. Otherwise this instance would fall silent, and lose its duty."""
        tally, batch = self.cursor.tally, list[events.AnyEvent]()
        parts = [part for record in records for part in record.parts]
        for part in parts:
            batch += part.read_events()
            if part.more or part is parts[-1]:
                self._publish(batch)
                self._uncounted.append((records[-1].position.seq, batch))
                tally, batch = told.counted(tally, batch), []
            if part.more:
                await asyncio.sleep(0)
        self.cursor.tally = tally
        self.cursor.move_to(records[-1].position)

    def _publish(self, batch: list[events.AnyEvent]) -> None:
        by_member: dict[str | None, list[events.Event]] = {}
        for event in batch:
            if type(event) not in events.KINDS:
                by_member.setdefault(getattr(event, "member", None), []).append(event)
                if type(event) is events.OpenOrders:
                    self._on_status(event)
        for member, theirs in by_member.items():
            outgoing.announce(self._service.bus, subjects.OPS if member is None else subjects.report(member), theirs)
