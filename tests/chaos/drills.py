"""Measures the two recovery times that docs/guarantees.md states.

python -m tests.chaos.drills failover
python -m tests.chaos.drills restart
"""

import argparse
import asyncio
import itertools
import random
import sys
import tempfile
import time

import msgspec
import nats

from legato import commands as cmd
from legato.client import Operator
from tests.chaos.trading import call_of
from tests.support.nats import Cluster, Server
from tests.support.processes import Services

CALL = call_of("XYZ")
FAILOVER_TARGET_SECONDS = 0.25
RESTART_TARGET_SECONDS = 5


class Mark(msgspec.Struct):
    type: str
    id: str = ""


class Line:
    """A member's bare connection, which notes when the orders that it watches for are accepted."""

    async def open(self, url):
        async with Operator(url) as operator:
            await operator.require(
                cmd.ListSeries("XYZ", (CALL,)), cmd.Configure("XYZ", {"profile": "plain"}), cmd.Admit("LOAD")
            )
        self.bus = await nats.connect(url.split(","))
        self._awaited = {}
        await self.bus.subscribe("legato.report.LOAD", cb=self._hear, pending_bytes_limit=2**30)
        return self

    async def send(self, commands):
        receipts = (await self.bus.request("legato.order.LOAD", msgspec.json.encode(commands), 60)).data
        assert b"rejected" not in receipts, receipts[:300]

    def accepted(self, id):
        """A future of the time."""
        return self._awaited.setdefault(id, asyncio.get_running_loop().create_future())

    async def _hear(self, message):
        for mark in msgspec.json.decode(message.data, type=list[Mark]):
            if mark.type == "accepted" and mark.id in self._awaited:
                self._awaited.pop(mark.id).set_result(time.monotonic())


async def failover(url, services, kills=10, per_second=1000):
    """Orders go out on a schedule, and each one's delay counts from when it was due."""
    line, delays, began = await Line().open(url), [], time.monotonic()

    async def load():
        for number in itertools.count():
            due = began + number / per_second
            await asyncio.sleep(due - time.monotonic())
            order = cmd.Order(f"o{number}", CALL, ("buy", "sell")[number % 2], 1, "1.00")
            delays.append((due, line.accepted(order.id)))
            await line.bus.publish("legato.order.LOAD", msgspec.json.encode(order))

    loading, recoveries = asyncio.create_task(load()), []
    for copy in itertools.islice(itertools.cycle("ab"), kills):
        await asyncio.sleep(1)
        engine = services[f"engine-0-{copy}"]
        await asyncio.to_thread(engine.kill)
        await asyncio.sleep(0.5)
        restarted = time.monotonic()
        await asyncio.to_thread(engine.start)
        await asyncio.to_thread(engine.wait_for, "ready")
        recoveries.append(time.monotonic() - restarted)
    loading.cancel()
    async with asyncio.timeout(60):
        seconds = sorted([await accepted - due for due, accepted in delays])
    await line.bus.close()
    p50, p99, worst = (1000 * seconds[int(share * (len(seconds) - 1))] for share in (0.5, 0.99, 1))
    print(f"{len(seconds):,} orders, {kills} kills: p50 {p50:.1f} ms, p99 {p99:.1f} ms, worst {worst:.0f} ms")
    print(f"a killed engine was ready again within {max(recoveries):.1f} s")
    return seconds[-1] <= FAILOVER_TARGET_SECONDS


async def restart(url, services, commands=1_000_000, resting=100_000):
    """The time is from the kill to the report of an order sent after it."""
    line, chance = await Line().open(url), random.Random(1)

    def order(number):
        side, cents = chance.choice((("buy", chance.randint(100, 499)), ("sell", chance.randint(500, 899))))
        return cmd.Order(f"o{number}", CALL, side, 1, f"{cents // 100}.{cents % 100:02}")

    churn = ((order(resting + n), cmd.Cancel("XYZ", f"o{n}")) for n in range((commands - resting) // 2))
    flow = itertools.chain(map(order, range(resting)), itertools.chain.from_iterable(churn))
    while batch := list(itertools.islice(flow, 1000)):
        await line.send(batch)

    async def probe(id):
        accepted = line.accepted(id)
        await line.send([cmd.Order(id, CALL, "buy", 1, "9.00", "ioc")])
        return await accepted

    await probe("before")
    engine, killed = services["engine-0-a"], time.monotonic()
    engine.kill()
    engine.start()
    seconds = await probe("after") - killed
    replayed = engine.metric("legato_engine_inputs_total")
    await line.bus.close()
    print(
        f"{commands:,} commands, {resting:,} resting: trading {seconds:.1f} s after the kill ({replayed:,.0f} replayed)"
    )
    return seconds <= RESTART_TARGET_SECONDS


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos.drills", description=__doc__.splitlines()[0])
    parser.add_argument("drill", choices=("failover", "restart"))
    parser.add_argument("--cluster", action="store_true", help="three NATS nodes and three replicas, in place of one")
    args = parser.parse_args()
    drill, copies = (failover, 2) if args.drill == "failover" else (restart, 1)
    settings = {"LEGATO_REPLICAS": 3 if args.cluster else 1, "LEGATO_COMMANDS_PER_SECOND": 10**9}
    with (
        tempfile.TemporaryDirectory(prefix="legato-drill-") as folder,
        (Cluster if args.cluster else Server)(folder) as bus,
        Services(bus.url, folder, copies=copies, **settings) as services,
    ):
        services.wait_until_ready()
        return 0 if asyncio.run(drill(bus.url, services)) else 1


if __name__ == "__main__":
    sys.exit(main())
