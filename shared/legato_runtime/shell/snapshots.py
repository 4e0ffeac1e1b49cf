"""A core's state at a position, kept in an object store so that a restart need not replay the whole day.

A snapshot is only ever a short cut. One that is damaged, or that the event stream does not bear out, is passed over for
an older one, and failing all of them the stream is followed from its start.
"""

import asyncio
import base64
import contextlib
import logging
import zlib
from collections.abc import Callable
from typing import Final, NamedTuple, TypeVar

import msgspec
import nats.errors
from nats.js import api
from nats.js.object_store import ObjectStore

from legato_internal.stored import saved
from legato_runtime.bus import history, layout, streams
from legato_runtime.bus.reader import Reader
from legato_runtime.bus.records import START, Position
from legato_runtime.process import metrics
from legato_runtime.process.forked import Forked
from legato_runtime.shell.service import Service

SLOTS: Final = ("a", "b", "c")
CHUNK_BYTES: Final = 512 * 1024
TRANSFER_SECONDS: Final = 60
FETCH_ATTEMPTS: Final = 3
# While a stream is being written, reading it back costs more than applying it if its records are small.
READ_SECONDS_PER_RECORD: Final = 0.00025
SLOWEST_BYTES_PER_SECOND: Final = 1_000_000

_VERSION: Final = 1
_BUS_FAULTS: Final = (nats.errors.Error, OSError)

log: Final = logging.getLogger(__name__)
State = TypeVar("State")


class _Object(msgspec.Struct, frozen=True):
    """As the object store describes it."""

    description: str = ""
    nuid: str = ""
    chunks: int = 0
    size: int = 0


class Slot(NamedTuple):
    seq: int  # the event stream's; -1 for an empty slot
    stored_from: int  # the object store's own sequence number, before this was put
    name: str
    stored: _Object


def encode(position: Position, state: bytes) -> bytes:
    return saved.pack("snapshot", _VERSION, (position, zlib.compress(state, 1)))


def decode(data: bytes) -> tuple[Position, bytes]:
    position, packed = saved.unpack(data, "snapshot", _VERSION, tuple[Position, bytes])
    try:
        return position, zlib.decompress(packed)
    except zlib.error as error:
        raise ValueError(f"the saved snapshot is damaged: {error}") from None


class Snapshots:
    def __init__(self, service: Service, partition: int) -> None:
        self._service = service
        self._partition = partition
        self._bucket = layout.snapshots(service.name, partition)
        self._stream = f"OBJ_{self._bucket}"
        self._store = ObjectStore(self._bucket, self._stream, service.bus.jetstream())
        self._work_seconds = 0.0
        self._accounted_seq = 0
        self._saving = False

    async def restore(self, load: Callable[[bytes], State], new: Callable[[], State]) -> tuple[Position, State]:
        """The latest state that can be trusted. `load` raises ValueError for bytes that it cannot read."""
        subjects = [f"$O.{self._bucket}.C.>", f"$O.{self._bucket}.M.>"]
        settings = {"num_replicas": self._service.config.replicas, "allow_rollup_hdrs": True, "discard": "new"}
        await streams.create(self._service.bus, self._stream, subjects, **settings)
        for slot in reversed(await self._slots()):
            if slot.seq < 0:
                break
            try:
                position, data = decode(await self._fetch(slot))
                stored = await history.position_at(self._service.bus, self._partition, position.seq)
                if stored is None or stored[0] != position:
                    raise ValueError("the event stream does not bear it out")
                state = load(data)
            except (ValueError, *_BUS_FAULTS) as error:
                metrics.SNAPSHOTS.labels("unusable").inc()
                log.warning("passed over the snapshot at record %d in %s: %r", slot.seq, self._bucket, error)
            else:
                metrics.SNAPSHOTS.labels("loaded").inc()
                log.info("loaded the snapshot at record %d from %s", position.seq, self._bucket)
                self._accounted_seq = position.seq
                return position, state
        return START, new()

    def account(self, seconds: float, position: Position, save: Callable[[], bytes]) -> None:
        """Adds to the work that a restart would have to repeat, and takes a snapshot when that has grown enough."""
        self._work_seconds += seconds + (position.seq - self._accounted_seq) * READ_SECONDS_PER_RECORD
        self._accounted_seq = position.seq
        if self._saving or self._work_seconds * 1000 < self._service.config.snapshot_ms:
            return
        self._work_seconds = 0.0
        try:
            copy = Forked(lambda: encode(position, save()))
        except OSError as error:
            self._failed(error)
        else:
            self._saving = True
            self._service.spawn(self._save(position, copy))

    async def _save(self, position: Position, copy: Forked) -> None:
        try:
            data = await copy.result()
            async with asyncio.timeout(TRANSFER_SECONDS):
                await self._put(position, data)
            metrics.SNAPSHOTS.labels("saved").inc()
        except _BUS_FAULTS as error:
            self._failed(error)
        finally:
            self._saving = False

    async def _put(self, position: Position, data: bytes) -> None:
        oldest, *kept = await self._slots()
        stored_from = await streams.last_seq(self._service.bus, self._stream, f"$O.{self._bucket}.M.>")
        options = api.ObjectMetaOptions(max_chunk_size=CHUNK_BYTES)
        meta = api.ObjectMeta(oldest.name, f"{position.seq} {stored_from}", options=options)
        await self._store.put(oldest.name, data, meta)
        # A writer that was killed part of the way leaves chunks that belong to no object.
        if (needed := min(slot.stored_from for slot in kept)) > 1:
            await streams.call(self._service.bus, f"STREAM.PURGE.{self._stream}", {"seq": needed})

    async def _slots(self) -> list[Slot]:
        """Oldest first."""
        return sorted([await self._slot(name) for name in SLOTS])

    async def _slot(self, name: str) -> Slot:
        """nats-py's `get_info` would wait 5 s for a leader that has gone."""
        subject = f"$O.{self._bucket}.M.{base64.urlsafe_b64encode(name.encode()).decode()}"
        stored = await streams.last(self._service.bus, self._stream, subject)
        try:
            found = msgspec.json.decode(stored.data if stored else b"{}", type=_Object)
            seq, stored_from = map(int, found.description.split())
        except ValueError:
            return Slot(-1, 0, name, _Object())
        return Slot(seq, stored_from, name, found)

    async def _fetch(self, slot: Slot) -> bytes:
        """An election should not cost a replay of the whole day, so it tries more than once."""
        for _ in range(FETCH_ATTEMPTS - 1):
            with contextlib.suppress(*_BUS_FAULTS):
                return await self._fetch_once(slot)
            await asyncio.sleep(streams.LONGEST_PAUSE_SECONDS)
        return await self._fetch_once(slot)

    async def _fetch_once(self, slot: Slot) -> bytes:
        """The object store's own `get` needs flow control, on subjects that differ between releases of NATS."""
        info, chunks = slot.stored, list[bytes]()
        # If chunks are missing, the reader waits for ever.
        async with asyncio.timeout(streams.REQUEST_SECONDS + info.size / SLOWEST_BYTES_PER_SECOND):
            with Reader(self._service.bus, self._stream, subject=f"$O.{self._bucket}.C.{info.nuid}") as reader:
                while len(chunks) < info.chunks:
                    chunks += [stored.data for stored in await reader.next()]
        return b"".join(chunks)

    def _failed(self, error: Exception) -> None:
        metrics.SNAPSHOTS.labels("failed").inc()
        log.warning("could not save a snapshot in %s: %r", self._bucket, error)
