"""Where commands come in, from members, feeds or the operator: read in order, journaled, and then given receipts."""

import asyncio
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Iterable
from typing import Final

from legato import subjects
from legato.reasons import Reason
from legato_internal.inputs import Input
from legato_internal.intake import Intake
from legato_internal.refused import Refused
from legato_runtime import metrics, outgoing
from legato_runtime.connection import Connection
from legato_runtime.frames import Message
from legato_runtime.journal_writer import JournalWriter, OnStored
from legato_runtime.listings import Listings
from legato_runtime.service import Service

MAX_WAITING_BYTES: Final = 64 * 1024 * 1024
MESSAGE_OVERHEAD_BYTES: Final = 256
CATCH_UP_SECONDS: Final = 3.0

BUSY: Final = Refused(Reason.BUSY.value, "the exchange cannot take this now: send it again shortly")


def size_of(message: Message) -> int:
    """Roughly the memory that it holds while it waits."""
    return len(message.data) + len(message.header) + len(message.reply) + MESSAGE_OVERHEAD_BYTES


class Desk(ABC):
    """Senders have a connection of their own, so nothing that they send can hold up the journal's acknowledgements."""

    def __init__(self, service: Service, listings: Listings, journals: list[JournalWriter]) -> None:
        self.directory = listings.directory
        self.journals = journals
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

    @abstractmethod
    def read(self, message: Message) -> Intake | None:
        """What would come of a message. None if it has been put aside, to come back through `put_back`."""

    @abstractmethod
    def turn_away(self, message: Message, refused: Refused) -> Intake: ...

    async def open(self, *listening_on: str) -> None:
        self._public = await self._service.connect()
        # In a queue group a message has one reader, even while two instances are on duty.
        self._subscriptions = [self._public.subscribe(subject, self._receive, "legato") for subject in listening_on]
        await self._public.flush()
        self._service.spawn(self._run())
        self._service.on_stop(self._close)

    def put_back(self, messages: Iterable[Message]) -> None:
        for message in reversed(list(messages)):
            self._waiting.appendleft(message)
            self._waiting_bytes += size_of(message)
        self._arrived.set()

    def settle(self, message: Message, intake: Intake) -> None:
        self._received += len(intake.receipts)
        if intake.rejections:
            self._reject(intake)
        if not intake.inputs:
            self.answer(message, intake.receipts)
        unstored = len(intake.inputs)

        def stored(_: int) -> None:
            nonlocal unstored
            unstored -= 1
            if not unstored:
                self.answer(message, intake.receipts)

        for partition, inputs in intake.inputs.items():
            self.journal(message, partition, inputs, stored)

    def journal(self, message: Message, partition: int, inputs: list[Input], on_stored: OnStored) -> None:
        self.journals[partition].append(inputs, on_stored)

    def answer(self, message: Message, answer: object) -> None:
        if message.reply and outgoing.may_answer(message, self._logins):
            self._public.publish(message.reply, outgoing.to_json(answer))

    def _receive(self, message: Message) -> None:
        if self._waiting_bytes > MAX_WAITING_BYTES:
            self.settle(message, self.turn_away(message, BUSY))
            return
        self._waiting.append(message)
        self._waiting_bytes += size_of(message)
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
        """They all arrived before this began, so one look at the journals serves them all."""
        caught_up: bool | None = None
        for _ in range(len(self._waiting)):
            message = self._waiting.popleft()
            self._waiting_bytes -= size_of(message)
            intake = self.read(message)
            if intake is None:
                continue
            may_list = bool(intake.inputs) and message.subject == subjects.ADMIN
            if intake.missed or may_list:
                if caught_up is None:
                    caught_up = await self._catch_up()
                    intake = self.read(message)
                    if intake is None:
                        continue
                if not caught_up:
                    intake = self.turn_away(message, BUSY)
                elif message.subject == subjects.ADMIN:
                    caught_up = None
            if any(self.journals[partition].is_backed_up for partition in intake.inputs):
                intake = self.turn_away(message, BUSY)
            self.settle(message, intake)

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
