"""A member and a feed at one node, who find out whether the exchange works. They have classes to themselves."""

import asyncio
import contextlib

from legato import commands as cmd
from legato import events as ev
from legato import strategies
from legato.client import Feed, Member, Operator
from tests.chaos.trading import EXPIRY, call_of

AUCTION_MS = 30


class Probe(contextlib.AsyncExitStack):
    def __init__(self, name, url, classes):
        super().__init__()
        self.awaited = set()  # what the latest proof has yet to see
        self._name, self._url, self._classes = name, url, classes

    async def __aenter__(self):
        settings = {"profile": "plain", "coa": True, "coa_ms": AUCTION_MS, "manual_handling": False}
        async with Operator(self._url) as operator:
            await operator.require(cmd.Admit(self._name))
            for class_ in self._classes:
                await operator.require(cmd.ListSeries(class_, (call_of(class_),)), cmd.Configure(class_, settings))
        self._member = await self.enter_async_context(Member(self._name, self._url))
        self._feed = await self.enter_async_context(Feed("ARCA", self._url))
        await asyncio.gather(*(self._until(self._quote, class_) for class_ in self._classes))
        return self

    async def prove(self):
        """Returns once every service has done its work in every partition."""
        self.awaited = set()
        steps = (self._quote, self._trade, self._auction)
        await asyncio.gather(*(self._until(step, class_) for class_ in self._classes for step in steps))

    async def _until(self, step, class_):
        """A step may come to nothing, as when the day closes in the middle of it."""
        self.awaited.add(name := f"{step.__name__[1:]} in {class_}")
        while not await step(class_):
            await asyncio.sleep(0.05)
        self.awaited.discard(name)

    async def _quote(self, class_):
        [receipt] = await self._feed.send(cmd.AwayQuote(class_, "10.05", 9999, "10.15", 9999))
        return receipt.status == "received"

    async def _trade(self, class_):
        _, buy = await asyncio.gather(
            self._member.order(call_of(class_), "sell", 1, "5.00"),
            self._member.order(call_of(class_), "buy", 1, "5.00", tif="ioc"),
        )
        return (await buy.done()).filled

    async def _auction(self, class_):
        """It must run its time and make a ticket. The order is done only once that is filled or refused."""
        legs = strategies.buy_write(class_, EXPIRY, 10)
        _, buy = await asyncio.gather(
            self._member.complex_order(strategies.mirror(legs), 1, "-9.03", coa=False),
            self._member.complex_order(legs, 1, "9.03", tif="ioc", coa=True),
        )
        first, *rest = (await buy.done()).reports
        return any(isinstance(each, ev.StockPending) and each.time - first.time >= 1000 * AUCTION_MS for each in rest)
