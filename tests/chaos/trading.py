"""Members who trade through it all with the ordinary client, and remember what they were promised and told."""

import asyncio
import contextlib
import datetime
import itertools
import random

from legato import commands as cmd
from legato import strategies
from legato.client import ClientError, ConnectionFailed, Feed, Member, Operator, Refused
from legato_internal.directory import Directory

EXPIRY = "2027-01-15"
TRADERS = ("ANN", "BOB", "CAT")
SWEEPER = "DAN"
PATIENCE_SECONDS = 120


def one_class_in_each(partitions, letter="C"):
    names = (f"{letter}{number}" for number in itertools.count())
    return [next(name for name in names if Directory(partitions).partition_of(name) == p) for p in range(partitions)]


def call_of(class_):
    return strategies.option(class_, EXPIRY, 10, "call")


class Trading(contextlib.AsyncExitStack):
    def __init__(self, url, partitions, seed):
        super().__init__()
        self.classes = one_class_in_each(partitions)
        self.receipts = set()  # member, class and id
        self.sent = {name: [] for name in TRADERS}  # "order" or "cancel", class and id
        self.marks = {}  # for each order of the sweeper's, the id of the mark just ahead of the cancel_all meant for it
        self.told = {name: [] for name in (*TRADERS, SWEEPER)}
        self._url = url
        self._may_send = asyncio.Event()
        self._may_send.set()
        self._chance = random.Random(seed)
        self._ids = (f"o{number}" for number in itertools.count())
        self._is_over = False

    async def __aenter__(self):
        self._operator = await self.enter_async_context(Operator(self._url))
        self._feed = await self.enter_async_context(Feed("NYSE", self._url))
        await self._operator.require(*map(cmd.Admit, self.told))
        for class_ in self.classes:
            settings = {"coa_ms": 30, "coa_ticks": None, "stock_timeout_ms": 2000, "manual_handling": False}
            await self._operator.require(cmd.ListSeries(class_, (call_of(class_),)), cmd.Configure(class_, settings))
        await self._quote_the_stocks()
        nodes = self._url.split(",")
        urls = (",".join(nodes[first:] + nodes[:first]) for first in itertools.cycle(range(len(nodes))))
        self._members = [await self.enter_async_context(Member(name, next(urls))) for name in self.told]
        *traders, sweeper = self._members
        work = [*map(self._trade, traders), self._sweep(sweeper), self._move_the_world(), self._close_days()]
        self._senders = [asyncio.create_task(each) for each in work]
        for task in self._senders + [asyncio.create_task(self._listen(member)) for member in self._members]:
            self.callback(task.cancel)
        return self

    @contextlib.asynccontextmanager
    async def hushed(self):
        """Any record fires the timers that are due, so only a quiet market shows whether ticks come in time."""
        self._may_send.clear()
        await self._operator.require(cmd.SimulateBroker("fill", 50))  # a delayed answer needs a tick too
        yield
        self._may_send.set()

    async def finish(self):
        """Waits until every auction and ticket is over, and each member has been told all. Returns the faults."""
        self._is_over = True
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                await asyncio.gather(*self._senders)
                for member in self._members[:-1]:
                    await member.cancel_all()
                while not await self._is_settled():
                    await asyncio.sleep(0.2)
        except (TimeoutError, ClientError) as error:
            return [f"the members could not finish: {error!r}"]
        return []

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

    async def _rest(self, most_seconds):
        """Returns whether to go on."""
        await asyncio.sleep(self._chance.uniform(0, most_seconds))
        await self._may_send.wait()
        return not self._is_over

    async def _trade(self, member):
        recent = []
        while await self._rest(0.3):
            orders = [self._an_order() for _ in range(self._chance.randint(1, 6))]
            stale, recent = recent[:-20], recent[-20:] + orders
            self.sent[member.name] += [("order", class_, order.id) for class_, order in orders]
            self.sent[member.name] += [("cancel", class_, order.id) for class_, order in stale]
            await self._send(member, orders, *(cmd.Cancel(class_, order.id) for class_, order in stale))

    async def _sweep(self, member):
        """A cancel_all has no id, so a cancel of an order that never was goes ahead of each, and leaves a mark."""
        while not self._is_over:
            class_, id, mark = self._chance.choice(self.classes), next(self._ids), next(self._ids)
            self.marks[id] = mark
            await self._send(member, [(class_, cmd.Order(id, call_of(class_), "buy", 1, "0.05", "gtc"))])
            await self._rest(0.5)
            await member.require(cmd.Cancel(class_, mark), cmd.CancelAll(class_))

    async def _send(self, member, orders, *cancels):
        await member.require(*(order for _, order in orders), *cancels)
        self.receipts.update((member.name, class_, order.id) for class_, order in orders)

    async def _close_days(self):
        day = datetime.date(2000, 1, 1)  # so that no run is long enough to reach the expiry
        while await self._rest(4):
            day += datetime.timedelta(days=1)
            await self._operator.require(cmd.CloseDay(day))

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
        while await self._rest(0.6):
            mode = self._chance.choice(("fill", "fill", "fill", "refuse"))
            await self._operator.require(cmd.SimulateBroker(mode, self._chance.choice((0, 0, 50, 400))))
            await self._quote_the_stocks()

    async def _quote_the_stocks(self):
        bid = self._chance.randint(1003, 1007)
        await self._feed.send(*(cmd.AwayQuote(name, _show(bid), 9999, _show(bid + 10), 9999) for name in self.classes))


def _show(cents):
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100}.{abs(cents) % 100:02}"
