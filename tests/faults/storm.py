"""One seeded run: a random flow of commands through services that keep failing, and then calm."""

import msgspec

from legato import events
from tests.faults import careful, processes
from tests.faults.world import MS, Desk, World
from tests.support.flows import Flow

DESK = "other"
FEED = ("away_quote", "halt", "resume", "short_sale_restriction")
CALM_US = 12_000 * MS  # long enough for every auction to end and every ticket to fall overdue


class Storm:
    def __init__(self, seed, commands, is_fenced=True):
        self.world = world = World(seed, is_fenced)
        self.desk = Desk(world)
        self.received = []  # (sender, command) of all that got that receipt
        self.marks = {}  # for each of the careful member's orders, the mark of the cancel_all that is meant for it
        self._careful = {careful.MEMBER: careful.orders_and_sweeps(self.marks), careful.VENUE: careful.growing_quotes()}
        self._receipts = dict.fromkeys(self._careful, True)  # of each one's latest message
        self._flow, self._observed = Flow(seed), 0
        lines = self._flow.commands(commands)
        first = next(lines)
        world.now_us = _time_us(first)
        self._entry = processes.OrderEntry(world, world.journal)
        self._feed_desk = processes.FeedDesk(world, world.journal)
        self.engines = [processes.Matcher(world, world.journal) for _ in range(2)]
        self.market_data = processes.MarketData(world, world.stream)
        self.executor = processes.StockExecutor(world, world.stream, {DESK: self.desk})
        processes.Timekeeper(world, world.stream)
        for command in careful.OPENING:
            self._send(None, command)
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
        for sender, messages in self._careful.items():
            if self._receipts[sender] and world.chance.random() < 0.3:
                self._receipts[sender] = self._send(sender, next(messages))
        if self._entry.sleepers and world.chance.random() < 0.02:
            self._send(None, {"type": "close_day", "date": "2027-01-13"})
        if world.chance.random() < 0.02:
            broker = world.chance.choice([DESK, "builtin"])
            self._send(None, {"type": "configure", "class": "XYZ", "settings": {"broker": broker}})
            self._send(None, {"type": "simulate_broker", "mode": "fill", "delay_ms": world.chance.choice([0, 40, 400])})
        for record in world.stream[self._observed :]:
            public = [output for output in record.outputs if isinstance(output, events.Event)]
            public = [event for event in public if getattr(event, "class_", None) != careful.CLASS]
            self._flow.observe(msgspec.json.decode(msgspec.json.encode(public)))
        self._observed = len(world.stream)

    def _send(self, sender, message):
        """Until there is a receipt, which goes in the list that is returned. Only the operator waits for it."""
        receipts, command = [], message[0] if isinstance(message, list) else message
        entrance = self._feed_desk if command["type"] in FEED else self._entry
        is_close = command["type"] == "close_day"
        if is_close:
            self._wait_for(self._receipts[careful.MEMBER])

        def take(receipt):
            if receipt.status == "received":
                self.received.append((sender, command))
            receipts.append(receipt)

        def attempt():
            if not receipts:
                entrance.take(sender, message, take, is_orderly=is_close or sender in self._careful)
                self.world.after(50 * MS, attempt)

        attempt()
        if sender is None:
            self._wait_for(receipts)
        return receipts

    def _wait_for(self, receipts):
        while not receipts:
            self.world.run_until(self.world.now_us + MS)


def _time_us(line):
    return round(line["at"] * 1000) * MS
