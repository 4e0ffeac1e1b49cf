"""Follows one partition's event stream, keeps its tape, and publishes its market data."""

import asyncio
import functools
import time
from typing import Final

from legato import events, subjects
from legato_market_data.core.tape import Tape
from legato_runtime.bus import damage, layout, outgoing, streams
from legato_runtime.bus.cursor import Cursor
from legato_runtime.bus.history import EventReader
from legato_runtime.bus.records import EventRecord, Position
from legato_runtime.bus.waiting import Progress
from legato_runtime.process.halted import Halted
from legato_runtime.shell.backlog import Backlog
from legato_runtime.shell.service import Service
from legato_runtime.shell.snapshots import Snapshots

_subject: Final = functools.cache(subjects.market_data)


class Publisher:
    def __init__(self, service: Service, partition: int) -> None:
        self.tape = Tape()
        self.progress = Progress()  # in the journal's sequence numbers
        self.time_us = 0  # of the latest record
        self._service = service
        self._partition = partition
        self._cursor = Cursor(service.bus, service.name, partition)
        self._snapshots = Snapshots(service, partition)

    async def start(self, backlog: Backlog) -> None:
        """Returns once the tape shows all that was in the event stream. `backlog` is told how far it has published."""
        await self._cursor.load()
        end = await streams.last_seq(self._service.bus, layout.events(self._partition))
        position, self.tape = await self._snapshots.restore(Tape.load, Tape)
        self.progress.move_to(position.journal_seq)
        followed = Progress(position.seq)

        async def follow() -> None:
            try:
                await damage.check_reaches(self._service.bus, self._partition, self._cursor.position)
                await self._follow(position, followed, backlog)
            except Halted as fault:
                backlog.halt = fault
                raise
            finally:
                followed.move_to(end)  # a partition that halts must not keep the others from starting

        self._service.spawn(follow())
        self._service.spawn(self._cursor.keep_saved())
        self._service.on_stop(self._cursor.close)
        await followed.reach(end)

    async def _follow(self, after: Position, followed: Progress, backlog: Backlog) -> None:
        with EventReader(self._service.bus, self._partition, after) as stream:
            self._service.show_lag(stream.reader)
            while True:
                records = await stream.next()
                if self._cursor.is_closed:
                    return
                began = time.process_time()
                await self._publish(records)
                position = records[-1].position
                self._snapshots.account(time.process_time() - began, position, self.tape.save)
                self.time_us = position.time_us
                self._service.clock.hear(position.time_us)
                self.progress.move_to(position.journal_seq)
                followed.move_to(position.seq)
                backlog.reported(position.journal_seq)

    async def _publish(self, records: list[EventRecord]) -> None:
        """A long record goes out a part at a time. Otherwise this instance would fall silent, and lose its duty."""
        news: list[events.Event] = []
        for record in records:
            is_new = record.journal_seq > self._cursor.position.journal_seq
            for part in record.parts:
                public = self.tape.follow(part.outputs())
                news += public if is_new else ()
                if part.more:
                    self._announce(news)
                    news = []
                    await asyncio.sleep(0)
        self._announce(news)
        if records[-1].journal_seq > self._cursor.position.journal_seq:
            self._cursor.move_to(records[-1].position)

    def _announce(self, news: list[events.Event]) -> None:
        by_subject: dict[tuple[str, str], list[events.Event]] = {}
        for event in news:
            assert isinstance(event, (events.ClassEvent, events.Nbbo))
            by_subject.setdefault((event.class_, events.KINDS[type(event)]), []).append(event)
        for (class_, kind), same_subject in by_subject.items():
            outgoing.announce(self._service.bus, _subject(class_, kind), same_subject)
