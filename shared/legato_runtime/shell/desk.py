"""Where commands come in, from members, feeds or the operator: read in order, journaled, and then given receipts."""

import asyncio
import time
from abc import ABC, abstractmethod
from collections import Counter, deque
from functools import partial
from typing import Final

from legato import subjects
from legato_internal.intake.intake import BUSY, Busy, Intake
from legato_internal.intake.refused import Refused
from legato_runtime.bus import outgoing
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.process import metrics
from legato_runtime.shell.backlog import DISK_FULL, Backlog, Share
from legato_runtime.shell.listings import Listings
from legato_runtime.shell.service import Service

MAX_WAITING_BYTES: Final = 64 * 1024 * 1024
CATCH_UP_SECONDS: Final = 3.0
# While messages queue, this is how long receipts and reports wait for their turn.
TURN_SECONDS: Final = 0.01


class Desk(ABC):
    """Senders have a connection of their own, so nothing that they send can hold up the journal's acknowledgements."""

    def __init__(self, service: Service, listings: Listings, journals: list[JournalWriter]) -> None:
        self.directory = listings.directory
        self.journals = journals
        self.backlogs = [Backlog(journal) for journal in journals]
        self._service = service
        self._listings = listings
        self._logins = service.config.access.user is not None
        self._public: Connection
        self._subscriptions: list[str] = []
        self._waiting: deque[Message] = deque()
        self._waiting_bytes = 0
        self._arrived = asyncio.Event()
        self._idle = asyncio.Event()
        self._received = 0
        for partition, backlog in enumerate(self.backlogs):
            service.show(metrics.UNREPORTED, str(partition), partial(getattr, backlog, "unreported_seconds"))

    @abstractmethod
    def read(self, message: Message, busy: Busy) -> Intake:
        """What would come of a message if the `busy` partitions take none of it. Reading changes nothing."""

    @abstractmethod
    def turn_away(self, message: Message, refused: Refused) -> Intake: ...

    async def open(self, *listening_on: str) -> None:
        self._public = await self._service.connect_for_senders()
        # A queue group would give a deposed instance its share of the messages. Without a fence there must be one, or
        # two instances could both store a message.
        queue = "" if self.journals[0].fence else "legato"
        self._subscriptions = [self._public.subscribe(subject, self._receive, queue) for subject in listening_on]
        await self._public.flush()
        self._service.spawn(self._run())
        self._service.on_stop(self._close)

    def settle(self, message: Message, intake: Intake) -> None:
        self._received += len(intake.receipts)
        if intake.rejections:
            self._reject(intake)
        if not intake.inputs:
            self.answer(message, intake.receipts)
        for partition, inputs in intake.inputs.items():
            weight, on_stored = len(inputs) + intake.extra_weight, partial(self._stored, message, intake, partition)
            share = Share(message.subject, inputs, weight, message.size, on_stored)
            if message.subject == subjects.ADMIN:
                self.backlogs[partition].journal(share)
            else:
                self.backlogs[partition].add(share)

    def answer(self, message: Message, answer: object) -> None:
        if message.reply and outgoing.may_answer(message, self._logins):
            outgoing.answer(self._public, message.reply, answer)

    def _receive(self, message: Message) -> None:
        if self._waiting_bytes > MAX_WAITING_BYTES:
            self.settle(message, self.turn_away(message, BUSY))
            return
        self._waiting.append(message)
        self._waiting_bytes += message.size
        self._arrived.set()

    async def _run(self) -> None:
        received = metrics.COMMANDS.labels("received")
        while True:
            self._idle.set()
            await self._arrived.wait()
            self._idle.clear()
            while self._waiting:
                await self._take_those_waiting()
                received.inc(self._received)
                self._received = 0
            self._arrived.clear()

    async def _take_those_waiting(self) -> None:
        """They all arrived before this began, so one look at the journals serves them until the operator speaks."""
        caught_up: bool | None = None
        turn_began = time.monotonic()
        for _ in range(len(self._waiting)):
            if time.monotonic() - turn_began > TURN_SECONDS:
                await asyncio.sleep(0)
                turn_began = time.monotonic()
            message = self._waiting.popleft()
            self._waiting_bytes -= message.size
            from_operator = message.subject == subjects.ADMIN
            intake, changes = self._read(message), self._listings.changes
            if intake.missed or (from_operator and intake.inputs):
                if caught_up is None and (caught_up := await self._catch_up()) and changes != self._listings.changes:
                    intake = self._read(message)
                if not caught_up:
                    intake = self.turn_away(message, BUSY)
                elif from_operator:
                    caught_up = None
            self.settle(message, intake)

    def _read(self, message: Message) -> Intake:
        if self._service.room.is_full:
            return self.read(message, dict.fromkeys(self._service.partitions, DISK_FULL))
        refusals = enumerate(backlog.refusal(message.subject) for backlog in self.backlogs)
        return self.read(message, {partition: refused for partition, refused in refusals if refused is not None})

    def _stored(self, message: Message, intake: Intake, partition: int) -> None:
        del intake.inputs[partition]
        if not intake.inputs:
            self.answer(message, intake.receipts)

    async def _catch_up(self) -> bool:
        try:
            async with asyncio.timeout(CATCH_UP_SECONDS):
                for journal in self.journals:
                    await journal.finish()
                await self._listings.catch_up()
        except TimeoutError:
            return False
        return True

    def _reject(self, intake: Intake) -> None:
        member = intake.rejections[0].member
        outgoing.announce(self._public, subjects.report(member) if member else subjects.OPS, intake.rejections)
        for reason, count in Counter(receipt.reason for receipt in intake.receipts if receipt.reason).items():
            metrics.COMMANDS.labels(reason).inc(count)
            self._received -= count

    async def _close(self) -> None:
        await self._public.unsubscribe(*self._subscriptions)
        await self._idle.wait()
        for journal in self.journals:
            await journal.finish()
        await self._public.flush()
