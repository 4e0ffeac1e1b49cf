"""Reads a stream in order, each message once, through restarts and elections.

An ordered consumer of nats-py can skip messages, go back to the start, or stall for many seconds. This one pulls a
bounded number of bytes at a time, checks every sequence number, and makes a new consumer whenever it is in doubt.
"""

import asyncio
import secrets
from typing import Final, Self

import msgspec
from msgspec import Struct

from legato._bus import NoAnswer
from legato_runtime.bus import streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message
from legato_runtime.process.halted import Halted

PULL_BYTES: Final = 2 * 1024 * 1024
PULL_SECONDS: Final = 0.5
SILENCE_SECONDS: Final = 1.5
ABANDONED_SECONDS: Final = 10

_PULL: Final = msgspec.json.encode({"batch": 1_000_000, "max_bytes": PULL_BYTES, "expires": int(PULL_SECONDS * 1e9)})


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
        self._bus = bus
        self._after = after
        self._subject = subject
        self._consumer = self._inbox = self._subscription = ""
        self._delivered = 0
        self._bytes_to_come = 0
        self._received: list[Message] = []
        self._arrived = asyncio.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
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
        self._consumer, self._inbox = secrets.token_hex(8), self._bus.new_inbox()
        self._subscription = self._bus.subscribe(self._inbox, self._receive)
        config = {
            "name": self._consumer,
            "deliver_policy": "by_start_sequence",
            "opt_start_seq": self._after + 1,
            "filter_subject": self._subject or "",
            "ack_policy": "none",
            "mem_storage": True,
            "num_replicas": 1,
            "inactive_threshold": ABANDONED_SECONDS * 10**9,
        }
        # A new name at each try: a consumer that was placed on a dead node would never answer.
        subject = f"$JS.API.CONSUMER.CREATE.{self.stream}.{self._consumer}"
        request = msgspec.json.encode({"stream_name": self.stream, "config": config})
        try:
            if streams.decode_response(await self._bus.request(subject, request, SILENCE_SECONDS)).error is None:
                return
        except NoAnswer:
            pass
        self._abandon_consumer()
        await asyncio.sleep(0.1)

    def _abandon_consumer(self) -> None:
        if self._consumer:
            self._bus.drop(self._subscription)
            self._bus.publish(f"$JS.API.CONSUMER.DELETE.{self.stream}.{self._consumer}", b"", self._inbox)
        self._consumer, self._received = "", []
        self._delivered = self._bytes_to_come = 0

    async def _pull(self) -> None:
        if self._bytes_to_come <= 0:
            self._bytes_to_come = PULL_BYTES
            self._bus.publish(f"$JS.API.CONSUMER.MSG.NEXT.{self.stream}.{self._consumer}", _PULL, self._inbox)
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
        for message in received:
            if not message.reply:
                self._bytes_to_come = 0
                if message.status == b"408" or b"Exceeds MaxBytes" in message.header:
                    continue  # the pull has run out of time or of bytes
                self._abandon_consumer()
                break
            self._bytes_to_come -= len(message.subject) + len(message.reply) + len(message.header) + len(message.data)
            # The exact time stamp is only here; nats-py's metadata passes it through a float.
            tokens = message.reply.split(".")
            seq, delivered, time_ns, behind = map(int, tokens[5:9] if len(tokens) == 9 else tokens[7:11])
            is_gap = self._subject is None and seq > self._after + 1
            if is_gap and delivered == 1:
                raise Halted("missing_records", f"{self.stream} lacks records {self._after + 1} to {seq - 1}")
            if is_gap or delivered != self._delivered + 1:
                self._abandon_consumer()
                break
            self._delivered, self.behind = delivered, behind
            if seq > self._after:
                self._after = seq
                stored.append(Stored(seq, time_ns // 1000, message.data, message.header))
        return stored
