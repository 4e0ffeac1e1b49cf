"""What a service's shell is given for as long as one connection to NATS lasts."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Coroutine
from functools import partial
from typing import Any, Final

from prometheus_client import Gauge

from legato_runtime.bus import layout
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.duty import Duty, Rival
from legato_runtime.bus.fence import Fence
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.bus.majority import Majority
from legato_runtime.bus.reader import Reader
from legato_runtime.bus.waiting import Clock
from legato_runtime.process import metrics
from legato_runtime.process.config import Config
from legato_runtime.process.halted import Halted
from legato_runtime.process.health import Health
from legato_runtime.shell.room import Room
from legato_runtime.shell.vitals import Vitals

PING_SECONDS: Final = 2.0
CLAIM_SECONDS: Final = 0.1


class Instance:
    """What a service keeps when it starts over."""

    def __init__(self, name: str, config: Config, health: Health) -> None:
        self.name = name
        self.config = config
        self.health = health
        self.rival = Rival()
        stream = layout.journal(0) if name in layout.SERVICES else layout.fix_sessions("members")
        self.majority = Majority(config.access, name, stream)


class Service:
    def __init__(self, instance: Instance, tasks: asyncio.TaskGroup, exits: contextlib.AsyncExitStack) -> None:
        self.name = instance.name
        self.config = instance.config
        self.partitions = range(self.config.partitions)
        self.clock = Clock()
        self.bus: Connection
        self.room: Room
        self._vitals: Vitals
        self._health = instance.health
        self._majority = instance.majority
        self._rival = instance.rival
        self._tasks = tasks
        self._exits = exits
        self._drains: list[Callable[[], Awaitable[object]]] = []

    async def open(self) -> None:
        self.bus = await self._connect("own")
        self.room = Room(self.bus, self.config)
        self._vitals = Vitals(self.bus, self.room)
        self._health.examine = lambda: self._vitals.trouble(self._health.has_majority)
        self.spawn(self._ping())
        self.spawn(self.room.watch())

    async def connect_for_senders(self) -> Connection:
        connection = await self._connect("senders")
        self._health.answered("senders")
        self._exits.callback(self._health.forget, "senders")
        connection.lease = self.bus.lease
        return connection

    def spawn(self, work: Coroutine[Any, Any, object]) -> None:
        """If the work raises `Halted`, the rest of the service goes on. Anything else that it raises ends it all."""
        try:
            task = self._tasks.create_task(self._until_halted(work))
        except RuntimeError:  # the service is ending
            work.close()
        else:
            task.add_done_callback(lambda _: work.close())

    async def go_on_duty(self) -> list[JournalWriter]:
        """Stands by for as long as another instance does the work. Returns a writer for each partition.

        By then no earlier instance can store a new command: each journal has the claim, or is full or has halted.
        """
        duty = Duty(self.bus, self.name, self.partitions, self._rival)
        if not await duty.try_to_take():
            self._health.ready(on_duty=False)
            await duty.take()
        self.spawn(duty.keep())
        writers = [self.journal_writer(partition, duty.fences.get(partition)) for partition in self.partitions]
        for writer in writers:
            while not (writer.is_idle or self.room.is_full):
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(CLAIM_SECONDS):
                        await writer.finish()
        return writers

    def journal_writer(self, partition: int, fence: Fence | None = None) -> JournalWriter:
        writer = JournalWriter(self.bus, partition, fence)
        self.spawn(writer.run())
        self.on_stop(writer.finish)
        return writer

    def show_lag(self, reader: Reader) -> None:
        """The service is also ready only for as long as this reader gets on."""
        self._vitals.readers.append(reader)
        self.show(metrics.LAG, reader.stream, lambda: reader.behind)

    def show(self, gauge: Gauge, label: str, value: Callable[[], float]) -> None:
        """Until the service starts over."""
        gauge.labels(label).set_function(value)
        self._exits.callback(gauge.remove, label)

    def ready(self) -> None:
        self._health.ready(on_duty=True)

    def on_stop(self, drain: Callable[[], Awaitable[object]]) -> None:
        """On SIGTERM these are awaited, the latest first."""
        self._drains.append(drain)

    async def drain(self) -> None:
        for drain in self._drains[::-1]:
            await drain()
        await self.bus.flush()

    async def _connect(self, purpose: str) -> Connection:
        """The service starts over if this connection is lost, or its node is cut off."""
        connection = await self._exits.enter_async_context(self._majority.connect())
        self.spawn(connection.watch())
        self.spawn(self._majority.watch(connection, partial(self._health.answered, purpose)))
        return connection

    async def _ping(self) -> None:
        while True:
            await self.bus.flush()
            self._health.tried()
            await asyncio.sleep(PING_SECONDS)

    async def _until_halted(self, work: Coroutine[Any, Any, object]) -> None:
        try:
            await work
        except* Halted as faults:
            for fault in faults.exceptions:
                assert isinstance(fault, Halted)
                self._health.halt(fault)
