"""Fixtures for tests that trade through the client: one shared exchange, and a class of each test's own."""

import itertools
from contextlib import AsyncExitStack

import pytest

from legato import commands as cmd
from legato import strategies
from legato.client import Feed, Member, Operator
from tests.support.exchange import running_exchange

EXPIRY = "2027-01-15"
_numbers = itertools.count(1)


class Market:
    """A class and members of a test's own, on an exchange that the tests share."""

    def __init__(self, url, stack):
        self.url = url
        self.name = f"T{next(_numbers)}"
        self._stack = stack
        self.call, self.high_call = (strategies.option(self.name, EXPIRY, strike, "call") for strike in (50, 55))
        self.buy_write = strategies.buy_write(self.name, EXPIRY, 50)  # 47.79 to 48.01
        self.vertical = strategies.vertical(self.name, EXPIRY, 50, 55, "call")  # 1.40 to 1.70

    async def open(self):
        self.operator = await self.enter(Operator(self.url))
        self.feed = await self.enter(Feed("NYSE", self.url))
        await self.operator.require(cmd.ListSeries(self.name, (self.call, self.high_call)), cmd.SimulateBroker("fill"))
        await self.configure(coa=False)
        await self.feed.require(cmd.AwayQuote(self.name, "49.99", 10_000, "50.01", 10_000))
        self.maker = await self.member("MM", capacity="market_maker")
        await self.maker.require(
            cmd.Quote(self.call, "2.00", 100, "2.20", 100), cmd.Quote(self.high_call, "0.50", 100, "0.60", 100)
        )

    async def enter(self, context):
        return await self._stack.enter_async_context(context)

    async def admit(self, role, **terms):
        await self.operator.require(cmd.Admit(f"{self.name}-{role}", **terms))
        return f"{self.name}-{role}"

    async def member(self, role="CUST", url=None, **terms):
        return await self.enter(Member(await self.admit(role, **terms), url or self.url))

    async def configure(self, **settings):
        await self.operator.require(cmd.Configure(self.name, settings))


@pytest.fixture(scope="session")
def exchange():
    with running_exchange("--empty") as exchange:
        yield exchange


@pytest.fixture
async def market(exchange):
    async with AsyncExitStack() as stack:
        market = Market(exchange.url, stack)
        await market.open()
        yield market
