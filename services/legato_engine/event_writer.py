"""Stores an engine's records in the event stream, beside any other engine that is doing the same.

Message n is published on condition that the stream ends at n - 1, without waiting for the ones before. Engines of one
build write the same bytes, so it does not matter whose lands. After a refusal or a silence nothing more is sent until
the stream has been looked at. If it holds anything that this engine would not have written, the engine starts over,
and `follower` settles whether they only differ in wording.

Another build takes over when the stream has been silent for a while, and a message of this engine must not land behind
one of that build's. So this engine sends ahead only while one of its own messages has landed too recently for that.
Otherwise, as after a pause, it sends one message and waits to see it land.
"""

import asyncio
import contextlib
import logging
import time
from collections import deque
from typing import Final

from legato_engine import build, follower
from legato_runtime.bus import layout, records, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message
from legato_runtime.bus.waiting import Waiting
from legato_runtime.process.halted import StartOver

MAX_UNSTORED: Final = 512
MAX_UNSTORED_BYTES: Final = 8 * 1024 * 1024
SILENCE_SECONDS: Final = 0.5
LEASE_SECONDS: Final = follower.SILENCE_SECONDS / 2

log: Final = logging.getLogger(__name__)


class EventWriter:
    def __init__(self, bus: Connection, partition: int, after: int) -> None:
        self._bus = bus
        self._stream = layout.events(partition)
        self._subject = layout.events_subject(partition)
        self._added = after
        self._unstored: deque[tuple[int, bytes]] = deque()
        self._unstored_bytes = 0
        self._ahead: streams.Fetched | None = None  # the stream's end, while that is beyond this engine
        self._inbox = bus.new_inbox()
        self._round = 0
        self._sending = False
        self._sent = self._acknowledged = 0  # in this round
        self._sent_at: deque[float] = deque()  # of the oldest unstored messages, as far as this round has sent them
        self._may_send_ahead_until = 0.0
        self._refused = 0  # the latest message that did not land
        self._needs_a_look = asyncio.Event()
        self._stored_more = asyncio.Event()
        self._waiting = Waiting(None)
        bus.waiting.add(self._waiting)

    def add(self, seq: int, data: bytes) -> None:
        self._added = seq
        if self._ahead is None:
            self._waiting.since = self._waiting.since or time.monotonic()
            self._unstored.append((seq, data))
            self._unstored_bytes += len(data)
            self._send_more()
        elif seq == self._ahead.seq:
            self._compare(self._ahead, data)
            self._ahead = None

    async def wait_for_room(self) -> None:
        while len(self._unstored) > MAX_UNSTORED or self._unstored_bytes > MAX_UNSTORED_BYTES:
            self._stored_more.clear()
            await self._stored_more.wait()

    async def finish(self) -> None:
        while self._unstored:
            self._stored_more.clear()
            await self._stored_more.wait()

    async def run(self) -> None:
        self._bus.subscribe(f"{self._inbox}.*.*", self._acknowledge)
        pause = 0.0
        while True:
            oldest = self._oldest()
            await self._look_at_the_stream()
            # In a cluster a refusal can come before the other engine's message has been stored.
            pause = min(2 * pause + 0.001, SILENCE_SECONDS) if self._refused >= self._oldest() == oldest else 0.0
            if pause:
                await asyncio.sleep(pause)
            await self._send_until_in_doubt()

    async def _send_until_in_doubt(self) -> None:
        self._round += 1
        self._sending, self._sent, self._acknowledged, self._refused = True, 0, 0, 0
        self._needs_a_look.clear()
        self._sent_at.clear()
        self._send_more()
        while not self._needs_a_look.is_set():
            sent, acknowledged = self._sent, self._acknowledged
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(SILENCE_SECONDS):
                    await self._needs_a_look.wait()
            if self._acknowledged == acknowledged < sent:
                break
        self._sending = False

    def _send_more(self) -> None:
        while self._sending and len(self._sent_at) < len(self._unstored):
            now = time.monotonic()
            if self._sent_at and now > self._may_send_ahead_until:
                return
            self._send(*self._unstored[len(self._sent_at)])
            self._sent_at.append(now)

    def _send(self, seq: int, data: bytes) -> None:
        self._sent += 1
        header = f"Nats-Expected-Last-Sequence: {seq - 1}\r\n{build.HEADER}"
        self._bus.publish(self._subject, data, f"{self._inbox}.{self._round}.{seq}", header)

    def _acknowledge(self, message: Message) -> None:
        round_, seq = map(int, message.subject.rsplit(".", 2)[1:])
        if round_ != self._round:
            return
        self._acknowledged += 1
        refusal = streams.Refusal("no leader") if message.status else streams.decode_response(message.data).error
        if refusal is not None:
            self._refused, self._sending = seq, False
            self._waiting.why = f"{self._subject}: {refusal.description}"
            self._waiting.has_no_room |= refusal.is_for_room
            log.debug("%s did not take record %d: %s", self._stream, seq, refusal.description)
        elif seq == self._oldest():
            self._forget_through(seq)
            self._may_send_ahead_until = self._sent_at.popleft() + LEASE_SECONDS
            self._send_more()
        else:
            self._sending = False
        if not self._sending and self._acknowledged >= self._sent:  # `>=`, in case an answer comes twice
            self._needs_a_look.set()

    async def _look_at_the_stream(self) -> None:
        last = await streams.last(self._bus, self._stream)
        end = 0 if last is None else last.seq
        if end < self._oldest() - 1:
            raise StartOver(f"{self._stream} ends at record {end}, and has lost some that it had")
        if last is None or end < self._oldest():
            return
        if not build.wrote(last.hdrs):
            raise StartOver(f"an engine of another build is writing {self._stream}")
        # Later messages of this engine may have landed after a refused one, so the last alone would prove nothing.
        if self._oldest() <= self._refused < end and (
            other := await streams.get(self._bus, self._stream, self._refused)
        ):
            self._compare(other, self._unstored[other.seq - self._oldest()][1])
        if end > self._added:
            self._ahead = last
        else:
            self._compare(last, self._unstored[end - self._oldest()][1])
        self._forget_through(end)

    def _compare(self, stored: streams.Fetched, own: bytes) -> None:
        if records.hash_in(stored.data) != records.hash_in(own):
            raise StartOver(f"this engine's record {stored.seq} differs from the one in {self._stream}")

    def _oldest(self) -> int:
        """The first message that is not known to be stored."""
        return self._unstored[0][0] if self._unstored else self._added + 1

    def _forget_through(self, seq: int) -> None:
        while self._unstored and self._unstored[0][0] <= seq:
            self._unstored_bytes -= len(self._unstored.popleft()[1])
        self._waiting.since, self._waiting.has_no_room = time.monotonic() if self._unstored else None, False
        self._stored_more.set()
