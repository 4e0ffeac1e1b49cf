"""Follows one partition's event stream, keeps its tape, and publishes its market data."""

import functools
import time
from collections.abc import Callable
from typing import Final

from legato import events, subjects
from legato_market_data.core.tape import Tape
from legato_runtime.bus import damage, layout, outgoing, streams
from legato_runtime.bus.cursor import Cursor
from legato_runtime.bus.history import EventReader
from legato_runtime.bus.records import EventRecord, Position
from legato_runtime.bus.waiting import Progress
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

    async def start(self, on_published: Callable[[int], None]) -> None:
        """Returns once the tape shows all that was in the event stream. `on_published` is given journal records."""
        await self._cursor.load()
        end = await streams.last_seq(self._service.bus, layout.events(self._partition))
        position, self.tape = await self._snapshots.restore(Tape.load, Tape)
        self.progress.move_to(position.journal_seq)
        followed = Progress(position.seq)

        async def follow() -> None:
            try:
                await damage.check_reaches(self._service.bus, self._partition, self._cursor.position)
                await self._follow(position, followed, on_published)
            finally:
                followed.move_to(end)  # a partition that halts must not keep the others from starting

        self._service.spawn(follow())
        self._service.spawn(self._cursor.keep_saved())
        self._service.on_stop(self._cursor.close)
        await followed.reach(end)

    async def _follow(self, after: Position, followed: Progress, on_published: Callable[[int], None]) -> None:
        with EventReader(self._service.bus, self._partition, after) as stream:
            self._service.show_lag(stream.reader)
            while True:
                records = await stream.next()
                if self._cursor.is_closed:
                    return
                began = time.process_time()
                self._publish(records)
                position = records[-1].position
                self._snapshots.account(time.process_time() - began, position, self.tape.save)
                self.time_us = position.time_us
                self._service.clock.hear(position.time_us)
                self.progress.move_to(position.journal_seq)
                followed.move_to(position.seq)
                on_published(position.journal_seq)

    def _publish(self, records: list[EventRecord]) -> None:
        news: dict[tuple[str, str], list[events.Event]] = {}
        for record in records:
            public = self.tape.follow(record.outputs())
            if record.journal_seq > self._cursor.position.journal_seq:
                self._cursor.move_to(record.position)
                for event in public:
                    assert isinstance(event, (events.ClassEvent, events.Nbbo))
                    news.setdefault((event.class_, events.KINDS[type(event)]), []).append(event)
        for (class_, kind), same_subject in news.items():
            outgoing.announce(self._service.bus, _subject(class_, kind), same_subject)
