"""The stock executor on the bus: tickets come from each event stream, and answers go to its journal."""

import time
from functools import partial

from legato_runtime.bus import layout, streams
from legato_runtime.bus.history import EventReader
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.bus.records import Position
from legato_runtime.bus.waiting import Alarm, Progress
from legato_runtime.shell.service import Service
from legato_runtime.shell.snapshots import Snapshots
from legato_stock_executor import ticket_metrics
from legato_stock_executor.core.executor import Executor
from legato_stock_executor.fix import Brokers


async def serve(service: Service) -> None:
    ticket_metrics.clear()
    brokers = Brokers.from_environment()
    journals = await service.go_on_duty()
    brokers.start(service)
    for partition in service.partitions:
        end = await streams.last_seq(service.bus, layout.events(partition))
        snapshots = Snapshots(service, partition)
        outside = brokers.for_partition(partition)
        position, executor = await snapshots.restore(
            partial(Executor.load, brokers=outside), partial(Executor, outside)
        )
        shell = Shell(service, partition, journals[partition], executor, position)
        service.spawn(shell.follow(snapshots, position, end, brokers))
        await shell.progress.reach(end)
        ticket_metrics.show(partition, executor)  # only now, or tickets of the past would raise alerts
    service.ready()


class Shell:
    def __init__(
        self, service: Service, partition: int, journal: JournalWriter, executor: Executor, position: Position
    ) -> None:
        self.progress = Progress(position.seq)
        self._service = service
        self._partition = partition
        self._executor = executor
        self._journal = journal
        self._alarm = Alarm(service.clock, self._answer)

    async def follow(self, snapshots: Snapshots, after: Position, end: int, brokers: Brokers) -> None:
        """Nothing is answered before the record `end`: the answers to older tickets may be recorded already."""
        with EventReader(self._service.bus, self._partition, after) as events:
            self._service.show_lag(events.reader)
            try:
                while True:
                    if self.progress.seq >= end:
                        brokers.wake[self._partition] = self._answer
                        self._answer()
                    records = await events.next()
                    began = time.process_time()
                    for record in records:
                        self._executor.follow(record.time_us, record.notices)
                    self._service.clock.hear(records[-1].time_us)
                    snapshots.account(time.process_time() - began, records[-1].position, self._executor.save)
                    self.progress.move_to(records[-1].position.seq)
            finally:
                brokers.wake.pop(self._partition, None)
                self._alarm.set(None)

    def _answer(self) -> None:
        if due := self._executor.due(self._service.clock.now_us()):
            self._journal.append(due)
        self._alarm.set(self._executor.next_wake())
