"""Sessions' state in JetStream: a log of changes on one subject for each session.

Every record names the one before it. So when a session has been opened on another node, the old node's next write
fails, and it never sends what it could not store.
"""

import asyncio
import contextlib
import secrets
import time
from collections.abc import Iterator
from typing import Final

import msgspec
import nats.errors
from nats.js import JetStreamContext
from nats.js.api import Header
from nats.js.errors import APIError, NotFoundError

from legato_fix_session.state import Change, SessionState

VERSION: Final = 1
STORE_SECONDS: Final = 15
_ATTEMPT_SECONDS: Final = 3
_RECORD_BYTES: Final = 400_000
# Loading costs a round trip for each record, so even a tiny one counts for this much when compaction is weighed.
_LEAST_WEIGHT: Final = 4_096
_SLACK_BYTES: Final = 2_000_000
_WRONG_LAST_SEQUENCE: Final = 10071


class StoreFailed(Exception):
    """The session must end. What is stored stays sound, and the next logon carries on from it."""


class TakenOver(StoreFailed):
    pass


class _Record(msgspec.Struct, array_like=True):
    version: int
    writer: str
    changes: list[msgspec.Raw]


def pack(changes: list[Change], writer: str) -> Iterator[bytes]:
    batches: list[list[msgspec.Raw]] = []
    size = _RECORD_BYTES
    for encoded in map(msgspec.msgpack.encode, changes):
        if size + len(encoded) > _RECORD_BYTES:
            batches.append([])
            size = 0
        batches[-1].append(msgspec.Raw(encoded))
        size += len(encoded)
    return (msgspec.msgpack.encode(_Record(VERSION, writer, batch)) for batch in batches)


def unpack(data: bytes) -> list[Change]:
    try:
        record = msgspec.msgpack.decode(data, type=_Record)
        if record.version == VERSION:
            return [msgspec.msgpack.decode(change, type=Change) for change in record.changes]
    except ValueError as error:
        raise StoreFailed(f"a stored record is damaged: {error}") from None
    raise StoreFailed(f"a stored record has version {record.version}, and this release reads {VERSION}")


class Store:
    """`role` is `members` or `brokers`. Each has its own stream, so that each service's login reaches only its own."""

    def __init__(self, jetstream: JetStreamContext, role: str, replicas: int) -> None:
        self._jetstream = jetstream
        self._stream = f"LEGATO_FIX_{role.upper()}"
        self._prefix = f"legato.fix.{role}"
        self._replicas = replicas

    async def create(self) -> None:
        """Makes the stream if there is none."""
        with _as_store_failure():
            try:
                await self._jetstream.stream_info(self._stream)
            except NotFoundError:
                subjects = [f"{self._prefix}.*"]
                await self._jetstream.add_stream(name=self._stream, subjects=subjects, num_replicas=self._replicas)

    async def open(self, name: str) -> "StoredSession":
        await self.create()
        session = StoredSession(self._jetstream, self._stream, f"{self._prefix}.{name}")
        await session.load()
        return session


class StoredSession:
    def __init__(self, jetstream: JetStreamContext, stream: str, subject: str) -> None:
        self.state = SessionState()
        self._jetstream = jetstream
        self._stream = stream
        self._subject = subject
        self._writer = secrets.token_hex(4)
        self._last = 0
        self._weight = 0  # of the log
        self._live_bytes = 0  # of the state itself, when last measured
        self._saving: asyncio.Task[None] | None = None

    async def load(self) -> None:
        with _as_store_failure(), contextlib.suppress(NotFoundError):
            while True:
                found = await self._jetstream.get_msg(self._stream, self._last + 1, self._subject, next=True)
                for change in unpack(found.data or b""):
                    self.state.apply(change)
                self._count(found.seq or 0, found.data or b"")
        self._live_bytes = sum(map(len, pack(self.state.restated(), self._writer)))

    async def save(self) -> None:
        """A write is finished even if its caller is cancelled. Once one has failed, every later call fails."""
        while self._saving is not None:
            saving = self._saving
            await asyncio.shield(saving)
            if self._saving is saving:
                self._saving = None
        if changes := self.state.take_changes():
            compact = self._weight > 2 * self._live_bytes + _SLACK_BYTES
            self._saving = asyncio.create_task(self._write(changes, self.state.restated() if compact else []))
            await asyncio.shield(self._saving)

    async def _write(self, changes: list[Change], restated: list[Change]) -> None:
        for record in pack(changes, self._writer):
            await self._append(record)
        if restated:
            obsolete, self._weight = self._last, 0
            for record in pack(restated, self._writer):
                await self._append(record)
            self._live_bytes = self._weight
            with contextlib.suppress(nats.errors.Error):  # the next compaction makes up for it
                await self._jetstream.purge_stream(self._stream, seq=obsolete + 1, subject=self._subject)

    async def _append(self, record: bytes) -> None:
        headers = {Header.EXPECTED_LAST_SUBJECT_SEQUENCE.value: str(self._last)}
        deadline = time.monotonic() + STORE_SECONDS
        while True:
            try:
                return self._count(await self._publish(record, headers), record)
            except nats.errors.Error as error:
                if isinstance(error, nats.errors.ConnectionClosedError) or time.monotonic() > deadline:
                    raise StoreFailed(f"JetStream did not take a write: {error}") from None
            await asyncio.sleep(0.1)

    async def _publish(self, record: bytes, headers: dict[str, str]) -> int:
        try:
            return (await self._jetstream.publish(self._subject, record, _ATTEMPT_SECONDS, headers=headers)).seq
        except APIError as error:
            if error.err_code != _WRONG_LAST_SEQUENCE:
                raise
        last = await self._jetstream.get_last_msg(self._stream, self._subject)
        if last.data != record:  # else an attempt that timed out was stored after all
            raise TakenOver("the session has been opened somewhere else")
        return last.seq or 0

    def _count(self, seq: int, record: bytes) -> None:
        self._last = seq
        self._weight += max(len(record), _LEAST_WEIGHT)


@contextlib.contextmanager
def _as_store_failure() -> Iterator[None]:
    try:
        yield
    except nats.errors.Error as error:
        raise StoreFailed(f"JetStream cannot be reached: {error}") from None
