"""One seeded run: a random flow of commands through services that keep failing, and then calm."""

import msgspec

from legato import events
from tests.faults import processes
from tests.faults.world import MS, Desk, World
from tests.support.flows import Flow

DESK = "other"
CALM_US = 12_000 * MS  # long enough for every auction to end and every ticket to fall overdue


class Storm:
    def __init__(self, seed, commands):
        self.world = world = World(seed)
        self.desk = Desk(world)
        self.received = []  # (sender, command) of all that got that receipt
        self._flow, self._observed = Flow(seed), 0
        lines = self._flow.commands(commands)
        first = next(lines)
        world.now_us = _time_us(first)
        self._entry = processes.OrderEntry(world, world.journal)
        self.engines = [processes.Matcher(world, world.journal) for _ in range(2)]
        self.market_data = processes.MarketData(world, world.stream)
        self.executor = processes.StockExecutor(world, world.stream, {DESK: self.desk})
        processes.Timekeeper(world, world.stream)
        self._play(first)
        for line in lines:
            self._play(line)
        world.stormy = False
        world.run_until(world.now_us + CALM_US)

    def outputs(self, *kinds):
        return [output for record in self.world.stream for output in record.outputs if isinstance(output, kinds)]

    def _play(self, line):
        world = self.world
        world.run_until(_time_us(line))
        self._send(line.get("from"), {key: value for key, value in line.items() if key not in ("at", "from")})
        if world.chance.random() < 0.02:
            broker = world.chance.choice([DESK, "builtin"])
            self._send(None, {"type": "configure", "class": "XYZ", "settings": {"broker": broker}})
            self._send(None, {"type": "simulate_broker", "mode": "fill", "delay_ms": world.chance.choice([0, 40, 400])})
        for record in world.stream[self._observed :]:
            public = [output for output in record.outputs if isinstance(output, events.Event)]
            self._flow.observe(msgspec.json.decode(msgspec.json.encode(public)))
        self._observed = len(world.stream)

    def _send(self, sender, command):
        """Until there is a receipt. Members carry on meanwhile, and the operator waits."""
        receipts = []

        def take(receipt):
            if receipt.status == "received":
                self.received.append((sender, command))
            receipts.append(receipt)

        def attempt():
            if not receipts:
                self._entry.take(sender, command, take)
                self.world.after(50 * MS, attempt)

        attempt()
        while sender is None and not receipts:
            self.world.run_until(self.world.now_us + MS)


def _time_us(line):
    return round(line["at"] * 1000) * MS
