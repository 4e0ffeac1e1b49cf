"""Members who trade through it all with the ordinary client, and remember what they were promised and told."""

import asyncio
import contextlib
import itertools
import random
import time

from legato import commands as cmd
from legato import strategies
from legato.client import ConnectionFailed, Feed, Member, Operator, Refused
from legato_internal.directory import Directory

EXPIRY = "2027-01-15"
TRADERS = ("ANN", "BOB", "CAT")
PATIENCE_SECONDS = 120


def one_class_in_each(partitions):
    names = (f"C{number}" for number in itertools.count())
    return [next(name for name in names if Directory(partitions).partition_of(name) == p) for p in range(partitions)]


def call_of(class_):
    return strategies.option(class_, EXPIRY, 10, "call")


class Trading(contextlib.AsyncExitStack):
    def __init__(self, url, partitions, seed):
        super().__init__()
        self.classes = one_class_in_each(partitions)
        self.receipts = set()  # member, class and id
        self.told = {name: [] for name in TRADERS}
        self._url = url
        self._chance = random.Random(seed)
        self._ids = (f"o{number}" for number in itertools.count())
        self._is_over = False

    async def __aenter__(self):
        self._operator = await self.enter_async_context(Operator(self._url))
        self._feed = await self.enter_async_context(Feed("NYSE", self._url))
        await self._operator.require(*map(cmd.Admit, (*TRADERS, "PROBE")))
        for class_ in self.classes:
            settings = {"coa_ms": 30, "coa_ticks": None, "stock_timeout_ms": 2000, "manual_handling": False}
            await self._operator.require(cmd.ListSeries(class_, (call_of(class_),)), cmd.Configure(class_, settings))
        await self._quote_the_stocks()
        self._members = [await self.enter_async_context(Member(name, self._url)) for name in TRADERS]
        self._probe = await self.enter_async_context(Member("PROBE", self._url))
        self._senders = [asyncio.create_task(self._trade(member)) for member in self._members]
        self._senders.append(asyncio.create_task(self._move_the_world()))
        for task in self._senders + [asyncio.create_task(self._listen(member)) for member in self._members]:
            self.callback(task.cancel)
        return self

    async def prove_alive(self):
        """Returns how long it took until an order had its answer in every class."""
        began = time.monotonic()
        async with asyncio.timeout(PATIENCE_SECONDS):
            for class_ in self.classes:
                await (await self._probe.order(call_of(class_), "buy", 1, "0.01", tif="ioc")).done()
        return time.monotonic() - began

    async def finish(self):
        """Returns once every auction and ticket is over, and each member has been told all that there is."""
        self._is_over = True
        async with asyncio.timeout(PATIENCE_SECONDS):
            await asyncio.gather(*self._senders)
            for member in self._members:
                await member.cancel_all()
            while not await self._is_settled():
                await asyncio.sleep(0.2)

    async def _is_settled(self):
        try:
            for class_ in self.classes:
                if await self._operator.query("auctions", class_) or await self._operator.query("tickets", class_):
                    return False
            counts = {member.name: await member.query("classes") for member in self._members}
        except (ConnectionFailed, Refused):
            return False
        return all(len(self.told[name]) >= sum(item["report_seq"] for item in items) for name, items in counts.items())

    async def _listen(self, member):
        async for report in member.reports():
            self.told[member.name].append(report)

    async def _trade(self, member):
        recent = []
        while not self._is_over:
            orders = [self._an_order() for _ in range(self._chance.randint(1, 6))]
            stale, recent = recent[:-20], recent[-20:] + orders
            await member.require(*(order for _, order in orders), *(cmd.Cancel(c, order.id) for c, order in stale))
            self.receipts.update((member.name, class_, order.id) for class_, order in orders)
            await asyncio.sleep(self._chance.uniform(0, 0.1))

    def _an_order(self):
        chance, class_ = self._chance, self._chance.choice(self.classes)
        qty, is_buy = chance.randint(1, 9), chance.random() < 0.5
        if chance.random() < 0.6:
            cents = chance.randint(100, 108) if is_buy else chance.randint(106, 114)
            return class_, cmd.Order(next(self._ids), call_of(class_), "buy" if is_buy else "sell", qty, _show(cents))
        legs, cents = strategies.buy_write(class_, EXPIRY, 10), chance.randint(900, 906)
        legs, cents = (legs, cents) if is_buy else (strategies.mirror(legs), -cents)
        return class_, cmd.ComplexOrder(next(self._ids), tuple(legs), qty, _show(cents), coa=chance.random() < 0.5)

    async def _move_the_world(self):
        while not self._is_over:
            mode = self._chance.choice(("fill", "fill", "fill", "refuse"))
            await self._operator.require(cmd.SimulateBroker(mode, self._chance.choice((0, 0, 50, 400))))
            await self._quote_the_stocks()
            await asyncio.sleep(0.3)

    async def _quote_the_stocks(self):
        bid = self._chance.randint(1003, 1007)
        await self._feed.send(*(cmd.AwayQuote(name, _show(bid), 9999, _show(bid + 10), 9999) for name in self.classes))


def _show(cents):
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100}.{abs(cents) % 100:02}"
