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
from legato_runtime.bus import layout, records, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.process import metrics

OnStored: TypeAlias = Callable[[int], None]

RECORD_INPUTS: Final = 1_000
MAX_QUEUED_INPUTS: Final = 200_000
MAX_STALL_SECONDS: Final = 3.0

_REFERENCE: Final = frozenset(REFERENCE)


class JournalWriter:
    def __init__(self, bus: Connection, partition: int) -> None:
        self.last_seq = 0  # of the latest record that this writer has stored
        self._bus = bus
        self._partition = partition
        self._name = secrets.token_hex(6)
        self._written = 0
        self._queue: deque[tuple[Sequence[Input], OnStored | None]] = deque()
        self._queued_inputs = 0
        self._writing_since: float | None = None
        self._work = asyncio.Event()
        self._idle = asyncio.Event()
        self._idle.set()

    @property
    def is_idle(self) -> bool:
        return self._idle.is_set()

    @property
    def is_backed_up(self) -> bool:
        """If so, refuse new work instead of appending it."""
        stalled = self._writing_since is not None and time.monotonic() - self._writing_since > MAX_STALL_SECONDS
        return stalled or self._queued_inputs > MAX_QUEUED_INPUTS

    def append(self, inputs: Sequence[Input], on_stored: OnStored | None = None) -> None:
        """`on_stored` is given the sequence number of the record that holds the last of them."""
        self._queue.append((inputs, on_stored))
        self._queued_inputs += len(inputs)
        self._idle.clear()
        self._work.set()

    async def finish(self) -> None:
        """Returns once all that was appended is stored."""
        await self._idle.wait()

    async def run(self) -> None:
        while True:
            await self._work.wait()
            while self._queue:
                await self._write_next()
            self._work.clear()
            self._idle.set()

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
        for data in records.journal_messages(inputs):
            self._written += 1
            began = self._writing_since = time.monotonic()
            header = f"Nats-Msg-Id: {self._name}-{self._written}"
            self.last_seq = (await streams.insist(self._bus, subject, data, header)).seq
            self._writing_since = None
            metrics.JOURNAL_WRITE.observe(time.monotonic() - began)
        for on_stored in callbacks:
            if on_stored is not None:
                on_stored(self.last_seq)
