"""Reads a stream in order, each message once, through restarts and elections.

An ordered consumer of nats-py can skip messages, go back to the start, or stall for many seconds. This one pulls a
bounded number of bytes at a time, checks every sequence number, and makes a new consumer whenever it is in doubt.
"""

import asyncio
import contextlib
import itertools
import secrets
import time
from typing import Any, Final, Self

import msgspec
from msgspec import Struct

from legato._bus import NoAnswer
from legato_runtime.bus import streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message
from legato_runtime.bus.waiting import first_to_succeed
from legato_runtime.process.halted import Halted

PULL_MESSAGES: Final = 1_000_000
PULL_BYTES: Final = 2 * 1024 * 1024
PULL_SECONDS: Final = 0.5
SILENCE_SECONDS: Final = 1.5
CREATE_SECONDS: Final = 2.0
NEXT_TRY_SECONDS: Final = 0.25
LOOK_SECONDS: Final = 0.02
ABANDONED_SECONDS: Final = 10


class _Pull(Struct, frozen=True):
    batch: int = PULL_MESSAGES
    max_bytes: int = PULL_BYTES
    expires: int = int(PULL_SECONDS * 1e9)


def _largest_pull(consumer: dict[str, Any]) -> _Pull:
    """A server can set limits on every consumer, and refuses a pull above them instead of serving part of it."""
    wanted = _Pull()
    return _Pull(
        min(wanted.batch, consumer.get("max_batch") or wanted.batch),
        min(wanted.max_bytes, consumer.get("max_bytes") or wanted.max_bytes),
        min(wanted.expires, consumer.get("max_expires") or wanted.expires),
    )


class Stored(Struct, gc=False):
    seq: int
    time_us: int  # the stream leader's wall clock, which can go back
    data: bytes
    header: bytes = b""


class Reader:
    """Starts after the message `after`. With a `subject`, it reads only that. Use it in a `with`."""

    def __init__(self, bus: Connection, stream: str, after: int = 0, subject: str | None = None) -> None:
        self.stream = stream
        self.behind = 0  # messages that the stream had beyond the last one read
        self.is_open = True
        self.heard_at = time.monotonic()  # when the server last delivered a message, or said that it has none
        self.refusal = ""  # what the server has said against reading since then
        self._bus = bus
        self._after = after
        self._subject = subject
        self._consumer = self._inbox = self._subscription = ""
        self._delivered = 0
        self._largest = _Pull()
        self._patient_until = 0.0
        self._bytes_to_come = self._messages_to_come = 0
        self._received: list[Message] = []
        self._arrived = asyncio.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.is_open = False
        self._abandon_consumer()

    async def next(self) -> list[Stored]:
        """Whatever has arrived, and at least one message."""
        while True:
            if not self._consumer:
                await self._create_consumer()
            elif not self._received:
                await self._pull()
            elif stored := self._take():
                return stored

    async def _create_consumer(self) -> None:
        """A consumer that was placed on a dead node never answers, so each try is for a new one, and they overlap.

        The server deletes those that nobody pulls from. A node that is cut off logs each request, and has to undo them
        one by one before it can rejoin, so without a majority this seldom asks.
        """
        self._patient_until = time.monotonic() + ABANDONED_SECONDS
        tries = (self._try_to_create(secrets.token_hex(8)) for _ in itertools.count())
        self._consumer, self._largest = await first_to_succeed(tries, NEXT_TRY_SECONDS, NoAnswer)
        self._inbox = self._bus.new_inbox()
        self._subscription = self._bus.subscribe(self._inbox, self._receive)

    async def _try_to_create(self, name: str) -> tuple[str, _Pull]:
        if not self._bus.has_majority and time.monotonic() < self._patient_until:
            await asyncio.sleep(LOOK_SECONDS)
            raise NoAnswer("there is no majority")
        self._patient_until = time.monotonic() + ABANDONED_SECONDS
        config = {
            "name": name,
            "deliver_policy": "by_start_sequence",
            "opt_start_seq": self._after + 1,
            "filter_subject": self._subject or "",
            "ack_policy": "none",
            "mem_storage": True,
            "num_replicas": 1,
            "inactive_threshold": ABANDONED_SECONDS * 10**9,
        }
        subject = f"$JS.API.CONSUMER.CREATE.{self.stream}.{name}"
        request = msgspec.json.encode({"stream_name": self.stream, "config": config})
        with contextlib.suppress(NoAnswer):
            response = streams.decode_response(await self._bus.request(subject, request, CREATE_SECONDS))
            if response.error is None:
                return name, _largest_pull(response.config or {})
            self.refusal = f": {response.error.description}"
        await asyncio.sleep(NEXT_TRY_SECONDS / 2)
        raise NoAnswer(f"no consumer of {self.stream}")

    def _abandon_consumer(self) -> None:
        if self._consumer:
            self._bus.drop(self._subscription)
        if self._consumer and self._bus.has_majority:
            self._bus.publish(f"$JS.API.CONSUMER.DELETE.{self.stream}.{self._consumer}", b"", self._inbox)
        self._consumer, self._received = "", []
        self._delivered = self._bytes_to_come = 0

    async def _pull(self) -> None:
        if self._bytes_to_come <= 0 or self._messages_to_come <= 0:
            self._bytes_to_come, self._messages_to_come = self._largest.max_bytes, self._largest.batch
            subject = f"$JS.API.CONSUMER.MSG.NEXT.{self.stream}.{self._consumer}"
            self._bus.publish(subject, msgspec.json.encode(self._largest), self._inbox)
        self._arrived.clear()
        silence = asyncio.get_running_loop().call_later(SILENCE_SECONDS, self._arrived.set)
        await self._arrived.wait()
        silence.cancel()
        if not self._received:
            self._abandon_consumer()

    def _receive(self, message: Message) -> None:
        self._received.append(message)
        self._arrived.set()

    def _take(self) -> list[Stored]:
        received, self._received = self._received, []
        stored: list[Stored] = []
        now = time.monotonic()
        for message in received:
            if not message.reply:
                if b"Batch Completed" in message.header:
                    continue  # this has counted the messages, and may have sent the next pull already
                self._bytes_to_come = 0
                if message.status == b"408" or b"Exceeds MaxBytes" in message.header:
                    self.heard_at, self.refusal = now, ""
                    continue  # the pull has run out of time or of bytes
                self.refusal = ": " + message.header[9:].decode("latin-1").splitlines()[0]
                self._abandon_consumer()
                break
            self._messages_to_come -= 1
            self._bytes_to_come -= len(message.subject) + len(message.reply) + len(message.header) + len(message.data)
            # The exact time stamp is only here; nats-py's metadata passes it through a float.
            tokens = message.reply.split(".")
            seq, delivered, time_ns, behind = map(int, tokens[5:9] if len(tokens) == 9 else tokens[7:11])
            is_gap = self._subject is None and seq > self._after + 1
            if is_gap and delivered == 1:
                lacks = f"{self.stream} lacks records {self._after + 1} to {seq - 1}"
                raise Halted("missing_records", f"{lacks}: see 'When a service halts' in docs/running.md")
            if is_gap or delivered != self._delivered + 1:
                self._abandon_consumer()
                break
            self._delivered, self.behind, self.heard_at = delivered, behind, now
            if seq > self._after:
                self._after = seq
                stored.append(Stored(seq, time_ns // 1000, message.data, message.header))
        return stored
