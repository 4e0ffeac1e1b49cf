"""One partition's engine on the bus: the journal goes in, and the event stream comes out."""

import asyncio
import logging
import time
from typing import Final

from prometheus_client import Counter

from legato.queries import Answer
from legato.reasons import Reason
from legato_engine import raised, worker
from legato_engine.core import queries, snapshot
from legato_engine.core.engine import Engine
from legato_engine.event_writer import EventWriter
from legato_engine.explain.aside import Aside
from legato_engine.follower import Follower, Outcome
from legato_internal.stored import editions, settings
from legato_internal.stored.inputs import AdoptRules, SetAside
from legato_runtime.bus import damage, layout, records, streams
from legato_runtime.bus.history import JournalReader
from legato_runtime.bus.set_asides import SetAsides
from legato_runtime.bus.waiting import Progress
from legato_runtime.process import config
from legato_runtime.process.halted import Halted, StartOver
from legato_runtime.shell import questions
from legato_runtime.shell.service import Service
from legato_runtime.shell.snapshots import Snapshots

# While there is a backlog, this is how long events wait before they are sent.
TURN_SECONDS: Final = 0.002

INPUTS: Final = Counter("legato_engine_inputs", "Inputs applied, those replayed after a restart included.")

log: Final = logging.getLogger(__name__)


async def serve(service: Service) -> None:
    partition = config.number("LEGATO_PARTITION", 0, 0, config.MAX_PARTITIONS - 1)
    is_latest = config.text("LEGATO_RULES_EDITION") == "latest"
    edition = editions.LATEST if is_latest else config.number("LEGATO_RULES_EDITION", 0, 1, editions.LATEST)
    await streams.create_partition(service.bus, partition, service.config.replicas)
    await damage.check_journal(service.bus, partition)
    snapshots = Snapshots(service, partition)
    position, engine = await snapshots.restore(snapshot.load, Engine)
    shell = Shell(service, partition, snapshots, position, engine)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(shell.follow(tasks))
        end = await streams.last_seq(service.bus, layout.journal(partition))
        await shell.progress.reach(end)
        # A new partition starts under the latest rules; one with a past keeps its own until the operator says.
        wanted = edition or (0 if engine.classes else editions.LATEST)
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
        self.progress = Progress(position.journal_seq)
        self._service = service
        self._partition = partition
        self._snapshots = snapshots
        self._position = position
        self._engine = engine
        self._is_whole = asyncio.Event()  # not while a record is being applied, and never again once one has raised
        self._is_whole.set()
        self._has_raised = False
        self._set_asides = SetAsides(service.bus, partition, position.journal_seq)
        self._aside = Aside(service, partition)
        self._writer: EventWriter | None = None  # once the event stream has nothing more to follow
        self._stopping = False

    async def follow(self, tasks: asyncio.TaskGroup) -> None:
        self._service.on_stop(self._drain)
        bus, turn_seconds = self._service.bus, 0.0
        last = await streams.last(bus, layout.events(self._partition))
        await self._set_asides.refresh()
        with (
            JournalReader(bus, self._partition, self._position, self._set_asides) as journal,
            Follower(bus, self._partition, self._position, last) as follower,
        ):
            self._service.show_lag(journal.reader)
            async for record in journal:
                if self._stopping:
                    return
                if SetAside in map(type, record.inputs):
                    await self._finish_writing()
                    await raised.journal_verdicts(bus, self._set_asides, record.seq)
                began = time.process_time()
                outcome = await self._apply(record)
                if self._writer is not None:
                    await self._write(self._writer, outcome)
                else:
                    await self._check(follower, outcome, tasks)
                self.progress.move_to(record.seq)
                INPUTS.inc(len(record.inputs))
                seconds = time.process_time() - began
                self._snapshots.account(seconds, self._position, lambda: snapshot.save(self._engine))
                if (turn_seconds := turn_seconds + seconds) > TURN_SECONDS:
                    turn_seconds = 0.0
                    await asyncio.sleep(0)

    async def answer(self, question: questions.Question) -> Answer:
        if self._has_raised:
            text = f"partition {self._partition} has halted, and waits for the operator"
            return Answer("rejected", reason=Reason.BUSY.value, text=text)
        await self.progress.reach(question.after)
        if question.query.of == "explain":
            return await self._aside.answer(question)
        while not self._is_whole.is_set():
            await self._is_whole.wait()
        return queries.answer(self._engine, question.query, question.member)

    async def _apply(self, record: records.JournalRecord) -> Outcome:
        engine = self._engine
        self._is_whole.clear()
        try:
            outputs = await worker.run(lambda: engine.apply(record.time_us, record.inputs))
        except Exception as error:
            self._has_raised = True
            raise await self._halt_for(error, record) from None
        self._is_whole.set()
        return Outcome(record, outputs, engine.next_timer())

    async def _halt_for(self, error: Exception, record: records.JournalRecord) -> Halted:
        await self._finish_writing()  # what came of the records before it stands
        self._service.spawn(raised.start_over_once_set_aside(self._set_asides, record.seq))
        if isinstance(error, editions.UnknownEdition):
            return Halted("unknown_edition", f"journal record {record.seq} needs a later release: {error}")
        if isinstance(error, settings.BadSetting):
            return Halted("unreadable_record", f"journal record {record.seq} needs a later release: {error}")
        log.error("journal record %d raised", record.seq, exc_info=error)
        return await raised.halt(self._service.bus, self._partition, record, self._engine.working_on, error)

    async def _check(self, follower: Follower, outcome: Outcome, tasks: asyncio.TaskGroup) -> None:
        """Against what another engine has stored. Where that ends, this one takes over."""
        try:
            if (position := await follower.check(outcome)) is not None:
                self._position = position
                return
            self._position, stored = await worker.run(lambda: follower.hand_over(outcome))
        except Halted:
            if outcome.record.seq in await self._set_asides.refresh():
                raise StartOver(f"journal record {outcome.record.seq} has a set-aside") from None
            raise
        self._writer = EventWriter(self._service.bus, self._partition, self._position.seq)
        tasks.create_task(self._writer.run())
        await self._write(self._writer, outcome, stored)

    async def _write(self, writer: EventWriter, outcome: Outcome, stored: int = 0) -> None:
        messages = records.event_messages(self._position, *outcome, stored)
        for position, data in await worker.run_over(len(outcome.outputs), lambda: list(messages)):
            writer.add(position.seq, data)
            self._position = position
            await writer.wait_for_room()

    async def _finish_writing(self) -> None:
        if self._writer is not None:
            await self._writer.finish()

    async def _drain(self) -> None:
        self._stopping = True
        await self._finish_writing()
