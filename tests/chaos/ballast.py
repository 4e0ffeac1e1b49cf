"""Two ways to use up the room for NATS's data, each for the length of a `with`."""

import asyncio
import contextlib
import os
import shutil

from legato._bus import NoAnswer
from legato_runtime.bus import streams
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access

STREAM = "BALLAST"
SIZES = (1_000_000, 30_000, 1_000, 1)
NO_ROOM = 10023
NO_SUCH_STREAM = 10059


@contextlib.asynccontextmanager
async def in_a_stream(url):
    """Every node reaches its `max_file_store`. Room that comes free, as when a snapshot is deleted, is taken too."""
    async with connect(Access(url), "chaos") as bus:
        await streams.create(bus, STREAM, ["ballast"], num_replicas=3)
        for size in SIZES:
            await _store_until_refused(bus, size)
        topping_up = asyncio.create_task(_top_up(bus))
        try:
            yield
        finally:
            topping_up.cancel()
        await streams.call(bus, f"STREAM.DELETE.{STREAM}", {}, NO_SUCH_STREAM)


@contextlib.contextmanager
def in_a_file(folder):
    """The folder must be a small file system of the run's own."""
    assert folder.is_mount()
    path = folder / "ballast"
    with path.open("wb", buffering=0) as file:
        while free := shutil.disk_usage(folder).free:
            with contextlib.suppress(OSError):  # the node has written meanwhile
                os.posix_fallocate(file.fileno(), path.stat().st_size, max(free // 2, 4096))
    try:
        yield
    finally:
        path.unlink()


async def _store_until_refused(bus, size):
    while True:
        try:
            error = streams.decode_response(await bus.request("ballast", bytes(size), streams.REQUEST_SECONDS)).error
        except NoAnswer:
            await asyncio.sleep(0.05)
        else:
            if error is not None and error.err_code == NO_ROOM:
                return


async def _top_up(bus):
    while True:
        await asyncio.sleep(0.5)
        for size in SIZES[1:]:
            await _store_until_refused(bus, size)
