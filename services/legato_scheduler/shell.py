"""The scheduler on the bus. Any number can run at once, since a second tick changes nothing."""

from functools import partial
from typing import Final

from prometheus_client import Gauge, Histogram

from legato_internal.stored.inputs import Tick
from legato_runtime.bus import history, layout, streams
from legato_runtime.bus.records import START, Position
from legato_runtime.bus.waiting import Alarm
from legato_runtime.process import metrics
from legato_runtime.shell.service import Service
from legato_scheduler.core.scheduler import Scheduler

LATENESS: Final = Histogram(
    "legato_timer_lateness_seconds",
    "Time from when a timer was due to the journal record that fired it.",
    ["kind"],
    buckets=metrics.SECONDS,
)
OVERDUE: Final = Gauge("legato_timer_overdue_seconds", "How long an engine's next timer has been due.", ["partition"])


async def serve(service: Service) -> None:
    shell = Shell(service)
    for partition in service.partitions:
        service.spawn(shell.follow(partition, await shell.start_at_the_end(partition)))
    service.ready()


class Shell:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._scheduler = Scheduler()
        self._journals = [service.journal_writer(partition) for partition in service.partitions]
        self._alarm = Alarm(service.clock, self._tick)
        for partition in service.partitions:
            service.show(OVERDUE, str(partition), partial(self._overdue_seconds, partition))

    async def start_at_the_end(self, partition: int) -> Position:
        bus = self._service.bus
        last = await history.position_at(bus, partition, await streams.last_seq(bus, layout.events(partition)))
        if last is None:
            return START
        position, part = last
        self._service.clock.hear(part.time_us)
        self._scheduler.follow(partition, part.time_us, part.timer)
        return position

    async def follow(self, partition: int, after: Position) -> None:
        with history.EventReader(self._service.bus, partition, after) as events:
            self._service.show_lag(events.reader)
            try:
                while True:
                    self._tick()
                    for record in await events.next():
                        self._service.clock.hear(record.time_us)
                        if fired := self._scheduler.follow(partition, record.time_us, record.timer):
                            LATENESS.labels(fired[0]).observe(fired[1] / 1e6)
            finally:
                self._scheduler.follow(partition, 0, None)

    def _overdue_seconds(self, partition: int) -> float:
        return self._scheduler.overdue_us(partition, self._service.clock.now_us()) / 1e6

    def _tick(self) -> None:
        for partition in self._scheduler.due(self._service.clock.now_us()):
            if not self._journals[partition].is_backed_up:
                self._journals[partition].append([Tick()])
        self._alarm.set(self._scheduler.next_wake())
