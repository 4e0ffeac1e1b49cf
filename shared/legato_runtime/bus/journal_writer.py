"""Appends inputs to a partition's journal, each once and in order.

One record is in flight at a time, and the next holds whatever has queued up meanwhile. So load makes records larger
instead of more numerous, and a record that must be sent again cannot be overtaken. Its id makes a repeat harmless.
"""

import asyncio
import secrets
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Final, TypeAlias

from legato_internal.directory import REFERENCE
from legato_internal.stored.inputs import Input
from legato_runtime.bus import damage, layout, records, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.fence import Fence
from legato_runtime.process import metrics
from legato_runtime.process.halted import Halted, StartOver

OnStored: TypeAlias = Callable[[int], None]

RECORD_INPUTS: Final = 1_000
MAX_QUEUED_INPUTS: Final = 200_000
MAX_STALL_SECONDS: Final = 3.0
# NATS remembers a record's id for two minutes. Sent again after that, the record could be stored twice.
MAX_DOUBT_SECONDS: Final = 100.0

_REFERENCE: Final = frozenset(REFERENCE)


class JournalWriter:
    """It first checks that the journal is whole. With a `fence`, its first record is the claim to the duty."""

    def __init__(self, bus: Connection, partition: int, fence: Fence | None = None) -> None:
        self.last_seq = 0  # of the latest record that this writer has stored
        self.fence = fence
        self.is_open = False
        self.halt: Halted | None = None
        self._bus = bus
        self._partition = partition
        self._name = secrets.token_hex(6)
        self._written = 0
        self._queue: deque[tuple[Sequence[Input], OnStored | None]] = deque()
        self._queued_inputs = 0
        self._writing_since: float | None = None
        self._work = asyncio.Event()
        self._idle = asyncio.Event()

    @property
    def is_idle(self) -> bool:
        return self._idle.is_set()

    @property
    def is_stalled(self) -> bool:
        return self._writing_since is not None and time.monotonic() - self._writing_since > MAX_STALL_SECONDS

    @property
    def is_backed_up(self) -> bool:
        """If so, refuse new work instead of appending it."""
        return self.is_stalled or self._queued_inputs > MAX_QUEUED_INPUTS

    def append(self, inputs: Sequence[Input], on_stored: OnStored | None = None) -> None:
        """`on_stored` is given the sequence number of the record that holds the last of them."""
        if self.halt is None:
            self._queue.append((inputs, on_stored))
            self._queued_inputs += len(inputs)
            self._idle.clear()
            self._work.set()

    async def finish(self) -> None:
        """Returns once all that was appended is stored, or the writer has halted."""
        await self._idle.wait()

    async def run(self) -> None:
        try:
            await damage.check_journal(self._bus, self._partition)
            if self.fence is not None:
                await self._write(layout.reference_subject(self._partition), [], self.fence.claim)
            self.is_open = True
            while True:
                while self._queue:
                    await self._write_next()
                self._work.clear()
                self._idle.set()
                await self._work.wait()
        except Halted as fault:
            self.halt = fault
            self._idle.set()
            raise

    async def _write_next(self) -> None:
        inputs: list[Input] = []
        callbacks: list[OnStored | None] = []
        while self._queue and len(inputs) < RECORD_INPUTS:
            more, on_stored = self._queue.popleft()
            inputs += more
            callbacks.append(on_stored)
        self._queued_inputs -= len(inputs)
        only_trading = _REFERENCE.isdisjoint(map(type, inputs))
        subject = (layout.trading_subject if only_trading else layout.reference_subject)(self._partition)
        await self._write(subject, inputs)
        for on_stored in callbacks:
            if on_stored is not None:
                on_stored(self.last_seq)

    async def _write(self, subject: str, inputs: list[Input], *headers: str) -> None:
        for data in records.journal_messages(inputs):
            self._written += 1
            began = self._writing_since = time.monotonic()
            header = "\r\n".join([f"Nats-Msg-Id: {self._name}-{self._written}", *headers])
            try:
                async with asyncio.timeout(MAX_DOUBT_SECONDS):
                    self.last_seq = await self._store(subject, data, header)
            except TimeoutError:
                raise StartOver(f"{layout.journal(self._partition)} has stored nothing for too long") from None
            self._writing_since = None
            metrics.JOURNAL_WRITE.observe(time.monotonic() - began)

    async def _store(self, subject: str, data: bytes, header: str) -> int:
        if self.fence is None:
            return (await streams.insist(self._bus, subject, data, header)).seq
        return await self.fence.write(subject, data, header)
