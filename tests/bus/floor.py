"""A class and members of a test's own, traded with a bare NATS client, and all that the exchange says of them."""

import asyncio
import contextlib
import itertools
import json

import nats

from tests.support.exchange import PATIENCE_SECONDS

RECEIVED = {"status": "received"}
_numbers = itertools.count(1)


class Floor:
    def __init__(self, bus, name):
        self.bus = bus
        self.name = name
        self.call = f"{name}270115C00010000"
        self.maker, self.buyer, self.seller = (f"{name}-{role}" for role in ("MM", "B", "S"))
        self.events = []
        self._heard = asyncio.Event()

    async def listen(self):
        async def hear(message):
            self.events += [event for event in json.loads(message.data) if self.name in _owners(event)]
            self._heard.set()

        for subject in ("legato.report.*", "legato.md.>", "legato.ops"):
            await self.bus.subscribe(subject, cb=hear)
        for _ in range(2):  # nats-py sends a ping ahead of what it has queued
            await self.bus.flush(PATIENCE_SECONDS)

    async def open(self, **settings):
        """The stock is 10.05 to 10.15 and the call 1.00 to 1.20, so the buy-write is 8.85 to 9.15."""
        await self.admin(
            {"type": "list_series", "class": self.name, "series": [self.call]},
            {"type": "configure", "class": self.name, "settings": {"coa": False} | settings},
            {"type": "admit", "member": self.maker, "capacity": "market_maker"},
            {"type": "admit", "member": self.buyer},
            {"type": "admit", "member": self.seller},
        )
        stock = {"bid": "10.05", "bid_size": 1000, "ask": "10.15", "ask_size": 1000}
        assert await self.ask("legato.feed.NYSE", {"type": "away_quote", "symbol": self.name, **stock}) == [RECEIVED]
        call = {"bid": "1.00", "bid_size": 100, "ask": "1.20", "ask_size": 100}
        await self.send(self.maker, {"type": "quote", "symbol": self.call, **call})

    async def ask(self, subject, body):
        """Waits for a service that is starting, and for one that is busy."""
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        async with asyncio.timeout(PATIENCE_SECONDS):
            while True:
                with contextlib.suppress(nats.errors.NoRespondersError):
                    answer = json.loads((await self.bus.request(subject, data, PATIENCE_SECONDS)).data)
                    if not (isinstance(answer, dict) and answer.get("reason") == "busy"):
                        return answer
                await asyncio.sleep(0.05)

    async def admin(self, *commands):
        assert await self.ask("legato.admin", commands) == [RECEIVED] * len(commands)

    async def send(self, member, *commands):
        assert await self.ask(f"legato.order.{member}", commands) == [RECEIVED] * len(commands)

    async def query(self, member, of, **fields):
        return await self.ask(f"legato.query.{member}", {"type": "query", "of": of, "class": self.name} | fields)

    def order(self, id, side="buy", price="0.50", qty=1):
        return {"type": "order", "id": id, "symbol": self.call, "side": side, "qty": qty, "price": price}

    def buy_write(self, id, price="9.10", qty=5):
        """At a negative price, its mirror."""
        stock, call = ("sell", "buy") if price.startswith("-") else ("buy", "sell")
        legs = [{"symbol": self.name, "side": stock, "ratio": 100}, {"symbol": self.call, "side": call}]
        return {"type": "complex_order", "id": id, "legs": legs, "qty": qty, "price": price}

    def heard(self, type_=None, **fields):
        """With repeats dropped, as a subscriber must."""
        fields |= {"type": type_} if type_ else {}
        return list({json.dumps(event): event for event in self.events if fields.items() <= event.items()}.values())

    async def until(self, type_, **fields):
        """The first such event, once it has come."""
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not any(event["type"] == type_ and fields.items() <= event.items() for event in self.events):
                self._heard.clear()
                await self._heard.wait()
        return self.heard(type_, **fields)[0]

    def story(self, id):
        return [event["type"] for event in self.heard(id=id)]


def _owners(event):
    return event.get("class"), event.get("member", "").partition("-")[0]


@contextlib.asynccontextmanager
async def floor_at(url, name=None):
    bus = await nats.connect(url, allow_reconnect=False, error_cb=_expected)
    try:
        floor = Floor(bus, name or f"F{next(_numbers)}")
        await floor.listen()
        yield floor
    finally:
        await bus.close()


async def _expected(_):
    """Tests kill servers on purpose."""
