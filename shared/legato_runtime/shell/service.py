"""What a service's shell is given for as long as one connection to NATS lasts."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from legato_runtime.bus.connection import Connection, connect
from legato_runtime.bus.duty import Duty
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.bus.reader import Reader
from legato_runtime.process import metrics
from legato_runtime.process.config import Config
from legato_runtime.process.halted import Halted
from legato_runtime.process.health import Health


class Service:
    def __init__(
        self, name: str, config: Config, health: Health, tasks: asyncio.TaskGroup, exits: contextlib.AsyncExitStack
    ) -> None:
        self.name = name
        self.config = config
        self.partitions = range(config.partitions)
        self.bus: Connection
        self._health = health
        self._tasks = tasks
        self._exits = exits
        self._drains: list[Callable[[], Awaitable[object]]] = []

    async def connect(self) -> Connection:
        """A connection whose loss makes the service start over."""
        connection = await self._exits.enter_async_context(connect(self.config.access, self.name))
        self.spawn(connection.watch())
        return connection

    def spawn(self, work: Coroutine[Any, Any, object]) -> None:
        """If the work raises `Halted`, the rest of the service goes on. Anything else that it raises ends it all."""
        try:
            task = self._tasks.create_task(self._until_halted(work))
        except RuntimeError:  # the service is ending
            work.close()
        else:
            task.add_done_callback(lambda _: work.close())

    async def go_on_duty(self) -> None:
        """Stands by for as long as another instance does the work."""
        duty = Duty(self.bus, self.name)
        if not await duty.try_to_take():
            self._health.ready(on_duty=False)
            await duty.take()
        self.spawn(duty.keep())

    def journal_writer(self, partition: int) -> JournalWriter:
        writer = JournalWriter(self.bus, partition)
        self.spawn(writer.run())
        self.on_stop(writer.finish)
        return writer

    def show_lag(self, reader: Reader) -> None:
        lag = metrics.LAG.labels(reader.stream)
        lag.set_function(lambda: reader.behind)
        self._exits.callback(metrics.LAG.remove, reader.stream)

    def ready(self) -> None:
        self._health.ready(on_duty=True)

    def on_stop(self, drain: Callable[[], Awaitable[object]]) -> None:
        """On SIGTERM these are awaited, the latest first."""
        self._drains.append(drain)

    async def drain(self) -> None:
        for drain in self._drains[::-1]:
            await drain()
        await self.bus.flush()

    async def _until_halted(self, work: Coroutine[Any, Any, object]) -> None:
        try:
            await work
        except* Halted as faults:
            for fault in faults.exceptions:
                assert isinstance(fault, Halted)
                self._health.halt(fault)
