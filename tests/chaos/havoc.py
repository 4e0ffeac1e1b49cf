"""The faults. Each is a generator that brings one about, yields what to expect of it, and then heals it."""

import asyncio
import contextlib
import signal
from typing import NamedTuple

from legato_runtime.bus import layout
from tests.chaos import ballast
from tests.chaos.outcomes import DEAF_NODE_SECONDS, STATED_SECONDS
from tests.support.relay import Cut

# Of every 300 faults. Those that wait for an election or a takeover are slow, and so they are the rare ones.
MIX = {
    "kill_service": 60,
    "kill_both": 26,
    "kill_node": 8,
    "kill_leader": 8,
    "kill_everything": 8,
    "pause_briefly": 42,
    "pause_service": 8,
    "pause_until_stale": 8,
    "pause_both": 8,
    "pause_node": 8,
    "pause_majority": 8,
    "node_reset": 8,
    "node_black_hole": 8,
    "node_one_sided": 8,
    "service_reset": 20,
    "service_black_hole": 8,
    "service_one_sided": 8,
    "store_full": 8,
    "disk_full": 8,
    "clock_lags": 16,
    "clock_leads": 16,
}
KILLS = [kind for kind in MIX if kind.startswith("kill_")]
# How often each service is the victim. Most can go wrong with those that are deposed.
SHARES = {layout.ORDER_ENTRY: 4, layout.MARKET_DATA: 2, layout.STOCK_EXECUTOR: 2, layout.SCHEDULER: 1, layout.ENGINE: 1}


class Fault(NamedTuple):
    victims: list
    how: str = ""
    seconds: float = 0  # it lasts at least this long, and until it has been judged
    is_brief: bool = False  # it heals after `seconds`, and is judged only then
    alerts: tuple = ()  # it stops trading, and one of these must fire
    within: float = STATED_SECONDS  # or else trading must resume


def plan(kinds, count, chance):
    """One of each kind comes first, so that even a short run has them all."""
    chosen = list(kinds)
    deck = [kind for kind in kinds for _ in range(MIX[kind] - 1)]
    while len(chosen) < count:
        chosen += chance.sample(deck, len(deck))
        deck = [kind for kind in kinds for _ in range(MIX[kind])]
    return chosen[:count]


class Havoc:
    def __init__(self, stage, chance):
        self._stage = stage
        self._chance = chance

    def bring_about(self, kind):
        return contextlib.asynccontextmanager(getattr(self, kind))()

    async def kill_service(self):
        async with self._killed([await self._a_service()]) as victims:
            yield Fault(victims)

    async def kill_both(self):
        async with self._killed(self._both_copies()) as victims:
            yield Fault(victims, seconds=self._chance.uniform(0, 0.3), is_brief=True)

    async def kill_node(self):
        async with self._killed([self._chance.choice(self._stage.nodes)]) as victims:
            yield Fault(victims)

    async def kill_leader(self):
        async with self._killed([await self._a_leader()]) as victims:
            yield Fault(victims)

    async def kill_everything(self):
        async with self._killed([*self._stage.nodes, *self._stage.services]):
            yield Fault([], "all", self._chance.uniform(0, 0.3), is_brief=True)

    async def pause_briefly(self):
        with _paused([await self._a_service()]) as victims:
            yield Fault(victims, seconds=self._chance.triangular(0.1, 2.5, 0.1), is_brief=True)

    async def pause_service(self):
        with _paused([await self._a_service()]) as victims:
            yield Fault(victims, seconds=3)

    async def pause_until_stale(self):
        with _paused([victim := await self._a_service()]) as victims:
            yield Fault(victims)
            while not all(relay.is_idle for relay in self._stage.lines[victim]):
                await asyncio.sleep(0.1)

    async def pause_both(self):
        with _paused(self._both_copies()) as victims:
            is_engine = victims[0].service == layout.ENGINE
            yield Fault(
                victims, alerts=("LegatoNoEngine", "LegatoEngineStuck") if is_engine else ("LegatoServiceDown",)
            )

    async def pause_node(self):
        with _paused([await self._a_node()]) as victims:
            yield Fault(victims, seconds=2)

    async def pause_majority(self):
        with _paused(self._chance.sample(self._stage.nodes, 2)) as victims:
            yield Fault(victims, alerts=("LegatoNoMajority",))

    def node_reset(self):
        return self._cut_off_a_node(Cut.RESET)

    def node_black_hole(self):
        return self._cut_off_a_node(Cut.BLACK_HOLE)

    def node_one_sided(self):
        return self._cut_off_a_node(self._chance.choice((Cut.MUTE, Cut.DEAF)))

    def service_reset(self):
        return self._cut_off_a_service(Cut.RESET, 0)

    def service_black_hole(self):
        return self._cut_off_a_service(Cut.BLACK_HOLE, 3)

    def service_one_sided(self):
        return self._cut_off_a_service(self._chance.choice((Cut.MUTE, Cut.DEAF)), 3)

    async def store_full(self):
        async with ballast.in_streams(self._stage.nodes):
            yield Fault([], "every node", alerts=("LegatoDiskFull",))

    async def disk_full(self):
        """A node whose disk has really filled takes no more writes until it is restarted."""
        node = self._stage.small_disk
        with ballast.in_a_file(node.store):
            yield Fault([node], seconds=2)
        node.kill()
        node.start()

    def clock_lags(self):
        return self._shift_clocks(-self._chance.randint(20, 60))

    def clock_leads(self):
        return self._shift_clocks(self._chance.randint(20, 60))

    async def _cut_off_a_node(self, how):
        node = await self._a_node()
        self._stage.cluster.cut_off(node, how)
        yield Fault([node], how.value, 2, within=DEAF_NODE_SECONDS if how is Cut.DEAF else STATED_SECONDS)
        self._stage.cluster.heal()

    async def _cut_off_a_service(self, how, seconds):
        service = await self._a_service()
        for relay in self._stage.lines[service]:
            relay.cut(how)
        yield Fault([service], how.value, seconds)
        for relay in self._stage.lines[service]:
            relay.heal()

    async def _shift_clocks(self, seconds):
        """Of both copies, or the one with the true time would cover for the other."""
        victims = self._both_copies(shares=dict.fromkeys(SHARES, 1))
        for victim in victims:
            self._stage.shift_clock(victim, seconds)
        yield Fault(victims, f"{seconds:+} s")
        for victim in victims:
            self._stage.shift_clock(victim, 0)

    @contextlib.asynccontextmanager
    async def _killed(self, victims):
        """It has healed once the processes run again. The time that they take to recover counts against them."""
        for victim in victims:
            victim.kill()
        yield victims
        for victim in victims:
            victim.start()
        if len(victims) > 1:
            for service in set(victims) & set(self._stage.services):
                await asyncio.to_thread(service.wait_for, "port")

    def _both_copies(self, shares=SHARES):
        services = self._stage.services
        [one] = self._chance.choices(services, [shares[service.service] for service in services])
        return [service for service in services if service.name[:-1] == one.name[:-1]]

    async def _a_service(self):
        """Mostly the one on duty."""
        copies, wants_duty = self._chance.sample(self._both_copies(), 2), self._chance.random() < 0.85
        return copies[0] if await self._stage.is_on_duty(copies[0]) == wants_duty else copies[1]

    async def _a_leader(self):
        return await self._stage.leader_of(self._chance.choice((layout.journal, layout.events))(0))

    async def _a_node(self):
        return await self._a_leader() if self._chance.random() < 0.5 else self._chance.choice(self._stage.nodes)


@contextlib.contextmanager
def _paused(victims):
    for victim in victims:
        victim.send(signal.SIGSTOP)
    yield victims
    for victim in victims:
        victim.send(signal.SIGCONT)
