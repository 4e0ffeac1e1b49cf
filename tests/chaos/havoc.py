"""The ways to kill. Each is by SIGKILL, and ends with the victims started again."""

import asyncio

from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access

# Of every 20 kills. The first five of a run are one of each, so that even a short one has them all.
MIX = {"one_service": 10, "both_copies": 5, "stream_leader": 2, "nats_node": 2, "everything": 1}


class Havoc:
    def __init__(self, cluster, services, chance):
        self._cluster = cluster
        self._services = services.all
        self._chance = chance
        self._turns = []
        self._unplanned = []

    def plan(self, kills):
        rest = [name for name, share in MIX.items() for _ in range(share)] * (kills // 20 + 1)
        self._chance.shuffle(rest)
        return [getattr(self, name) for name in [*MIX, *rest][:kills]]

    async def one_service(self):
        return await self._kill([self._next_service()])

    async def both_copies(self):
        name = self._next_service().name[:-1]
        return await self._kill([service for service in self._services if service.name[:-1] == name])

    async def nats_node(self):
        return await self._kill([self._chance.choice(self._cluster.nodes)], down_seconds=3)

    async def stream_leader(self):
        stream = self._chance.choice((layout.journal, layout.events))(0)
        async with connect(Access(self._cluster.url), "chaos") as bus:
            while not (leader := await _leader_of(bus, stream)):
                await asyncio.sleep(0.1)
        return await self._kill([node for node in self._cluster.nodes if node.name == leader], down_seconds=3)

    async def everything(self):
        await self._kill([*self._cluster.nodes, *self._services])
        return "all"

    def faults(self):
        """A service must never end or halt by itself."""
        self._note_the_dead()
        logs = [line for service in self._services for line in service.log.read_text().splitlines()]
        return self._unplanned + [line for line in logs if '"level": "critical"' in line or '"level": "error"' in line]

    def _next_service(self):
        """Every one has its turn before any has another."""
        self._turns = self._turns or self._chance.sample(self._services, len(self._services))
        return self._turns.pop()

    async def _kill(self, victims, down_seconds=0.3):
        await asyncio.sleep(self._chance.uniform(0, 0.5))
        self._note_the_dead()
        for victim in victims:
            victim.kill()
        await asyncio.sleep(self._chance.uniform(0, down_seconds))
        for victim in victims:
            victim.start()
        if self._chance.random() < 0.75:  # else the next kill may find them still recovering
            for service in set(victims) & set(self._services):
                await asyncio.to_thread(service.wait_for, "ready")
        return " ".join(victim.name for victim in victims)

    def _note_the_dead(self):
        for process in (*self._cluster.nodes, *self._services):
            if not process.is_running:
                self._unplanned.append(f"{process.name} ended by itself")
                process.start()


async def _leader_of(bus, stream):
    return ((await streams.call(bus, f"STREAM.INFO.{stream}", {})).cluster or {}).get("leader")
