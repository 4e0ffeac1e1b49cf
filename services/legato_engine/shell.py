"""One partition's engine on the bus: the journal goes in, and the event stream comes out."""

import asyncio
import time
from typing import Final

from prometheus_client import Counter

from legato.queries import Answer
from legato_engine.core import queries, snapshot
from legato_engine.core.engine import LATEST_EDITION, Engine, UnknownEdition
from legato_engine.event_writer import EventWriter
from legato_engine.explain.aside import Aside
from legato_internal.stored.inputs import AdoptRules
from legato_runtime.bus import layout, records, streams
from legato_runtime.bus.history import JournalReader
from legato_runtime.bus.waiting import Progress
from legato_runtime.process import config
from legato_runtime.process.halted import Halted
from legato_runtime.shell import questions
from legato_runtime.shell.service import Service
from legato_runtime.shell.snapshots import Snapshots

# While there is a backlog, this is how long events wait before they are sent.
TURN_SECONDS: Final = 0.002

INPUTS: Final = Counter("legato_engine_inputs", "Inputs applied, those replayed after a restart included.")


async def serve(service: Service) -> None:
    partition = config.number("LEGATO_PARTITION", 0, 0, config.MAX_PARTITIONS - 1)
    is_latest = config.text("LEGATO_RULES_EDITION") == "latest"
    edition = LATEST_EDITION if is_latest else config.number("LEGATO_RULES_EDITION", 0, 1, LATEST_EDITION)
    await streams.create_partition(service.bus, partition, service.config.replicas)
    snapshots = Snapshots(service, partition)
    position, engine = await snapshots.restore(snapshot.load, Engine)
    shell = Shell(service, partition, snapshots, position, engine)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(shell.writer.run())
        tasks.create_task(shell.follow())
        end = await streams.last_seq(service.bus, layout.journal(partition))
        await shell.progress.reach(end)
        # A new partition starts under the latest rules; one with a past keeps its own until the operator says.
        wanted = edition or (0 if end else LATEST_EDITION)
        if wanted > engine.edition:
            writer = service.journal_writer(partition)
            writer.append([AdoptRules(wanted)])
            await writer.finish()
        questions.serve(service, layout.engine_queries(partition), shell.answer)
        await service.bus.flush()
        service.ready()


class Shell:
    def __init__(
        self, service: Service, partition: int, snapshots: Snapshots, position: records.Position, engine: Engine
    ) -> None:
        self.writer = EventWriter(service.bus, partition, position.seq)
        self.progress = Progress(position.journal_seq)
        self._service = service
        self._partition = partition
        self._snapshots = snapshots
        self._position = position
        self._engine = engine
        self._aside = Aside(service, partition)
        self._stopping = False

    async def follow(self) -> None:
        self._service.on_stop(self._drain)
        turn_seconds = 0.0
        with JournalReader(self._service.bus, self._partition, self._position) as journal:
            self._service.show_lag(journal.reader)
            async for record in journal:
                if self._stopping:
                    return
                began = time.process_time()
                self._apply(record)
                seconds = time.process_time() - began
                self._snapshots.account(seconds, self._position, lambda: snapshot.save(self._engine))
                await self.writer.wait_for_room()
                if (turn_seconds := turn_seconds + seconds) > TURN_SECONDS:
                    turn_seconds = 0.0
                    await asyncio.sleep(0)

    async def answer(self, question: questions.Question) -> Answer:
        await self.progress.reach(question.after)
        if question.query.of == "explain":
            return await self._aside.answer(question)
        return queries.answer(self._engine, question.query, question.member)

    def _apply(self, record: records.JournalRecord) -> None:
        try:
            outputs = self._engine.apply(record.time_us, record.inputs)
        except UnknownEdition as error:
            raise Halted("unknown_edition", f"journal record {record.seq} needs a later release: {error}") from None
        for position, data in records.event_messages(self._position, record, outputs, self._engine.next_timer()):
            self.writer.add(position.seq, data)
            self._position = position
        self.progress.move_to(record.seq)
        INPUTS.inc(len(record.inputs))

    async def _drain(self) -> None:
        self._stopping = True
        await self.writer.finish()
