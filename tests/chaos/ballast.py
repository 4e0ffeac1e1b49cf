"""Two ways to use up the room for NATS's data, each for the length of a `with`."""

import asyncio
import contextlib
import os
import shutil

from legato._bus import NoAnswer
from legato_runtime.bus import streams
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access

SIZES = (1_000_000, 30_000, 1_000, 1)
NO_SUCH_STREAM = 10059


@contextlib.asynccontextmanager
async def in_streams(nodes):
    """Every node reaches its `max_file_store`. Room that comes free, as when a snapshot is deleted, is taken too.

    Each has a stream of its own that is never synced, since a replicated one would take a minute to fill.
    """
    async with contextlib.AsyncExitStack() as stack:
        buses = {node.name: await stack.enter_async_context(connect(Access(node.url), "chaos")) for node in nodes}
        for name, bus in buses.items():
            await streams.create(bus, name, [name], num_replicas=1, placement={"tags": [name]}, persist_mode="async")
        await asyncio.gather(*(_fill(bus, name) for name, bus in buses.items()))
        topping_up = [asyncio.create_task(_top_up(bus, name)) for name, bus in buses.items()]
        yield
        for task in topping_up:
            task.cancel()
        await asyncio.gather(*(streams.call(bus, f"STREAM.DELETE.{n}", {}, NO_SUCH_STREAM) for n, bus in buses.items()))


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


async def _fill(bus, subject):
    """A node with no room may refuse, or may fall silent."""
    with contextlib.suppress(NoAnswer):
        for size in SIZES:
            while not streams.decode_response(await bus.request(subject, bytes(size), streams.REQUEST_SECONDS)).error:
                pass


async def _top_up(bus, subject):
    while True:
        await asyncio.sleep(0.5)
        await _fill(bus, subject)
