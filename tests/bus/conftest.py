import itertools

import pytest

from legato_runtime.bus import streams
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access
from tests.bus.floor import floor_at
from tests.support.exchange import running_exchange
from tests.support.nats import nats_server

_partitions = itertools.count()


@pytest.fixture(scope="session")
def exchange():
    """Shared, so tests leave its processes alone."""

    with running_exchange("--empty", "--partitions", 2, "--engines", 2) as exchange:
        yield exchange


@pytest.fixture
async def floor(exchange):
    async with floor_at(exchange.url) as floor:
        await floor.open()
        yield floor


@pytest.fixture(scope="session")
def bare_url():
    with nats_server() as url:
        yield url


@pytest.fixture
async def bus(bare_url):
    async with connect(Access(bare_url), "test") as bus:
        yield bus


@pytest.fixture
async def partition(bus):
    """An empty one on the bare server."""
    partition = next(_partitions)
    await streams.create_partition(bus, partition, 1)
    return partition
