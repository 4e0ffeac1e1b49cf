import pytest

from tests.client.wiretap import Wiretap
from tests.support.market import exchange, market

__all__ = ["exchange", "market"]


@pytest.fixture
async def wiretap(exchange):
    async with Wiretap(exchange.url) as wiretap:
        yield wiretap
