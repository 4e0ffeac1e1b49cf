"""Each service's core in a process that lags, stalls and crashes. A crash leaves only its snapshots."""

import json

from legato_engine.core import invariants, snapshot
from legato_engine.core.engine import Engine
from legato_internal.directory import Directory
from legato_internal.stored import inputs
from legato_market_data.core import feeds
from legato_market_data.core.tape import Tape
from legato_order_entry.core import entry
from legato_scheduler.core.scheduler import Scheduler
from legato_stock_executor.core.executor import Executor
from tests.faults.world import MS, Output

FEED = ("away_quote", "halt", "resume", "short_sale_restriction")


class Process:
    """Follows a log from its latest snapshot that opens, and acts once it has reached the end."""

    snapshot_chance = 0.05

    def __init__(self, world, log):
        self.world, self.log = world, log
        self.snapshots = []
        self._start()

    def act(self):
        pass

    def save(self):
        return self.core.save()

    def catch_up(self, most=None):
        for record in self.log[self.cursor :][:most]:
            self.follow(record)
            self.cursor += 1

    def _start(self):
        self.core, self.cursor = self.fresh(), 0
        for cursor, data in reversed(self.snapshots):
            try:
                self.core, self.cursor = self.load(data), cursor
                break
            except ValueError:
                self.world.faults["fell back to an older snapshot"] += 1
        self.world.after(0, self._step)

    def _step(self):
        world = self.world
        if world.strikes(f"{type(self).__name__} crashed", 0.01):
            self.core = None
            world.after(world.chance.randrange(150 * MS), self._start)
            return
        self.catch_up(most=world.chance.choice([1, 5, 1000]))
        if self.cursor == len(self.log):
            self.act()
        if world.strikes("snapshot taken", self.snapshot_chance) and (data := self.save()):
            self.snapshots.append(
                (self.cursor, data[: len(data) // 2] if world.strikes("snapshot torn", 0.2) else data)
            )
        stall_us = 200 * MS if world.strikes("process stalled", 0.005) else 0
        world.after(world.chance.randrange(MS, 12 * MS) + stall_us, self._step)


class OrderEntry(Process):
    """Takes the feeds' commands too: they need the same directory."""

    fresh, snapshot_chance = Directory, 0

    def follow(self, record):
        for input_ in record[1]:
            self.core.apply(0, input_)

    def take(self, sender, command, on_receipt):
        if self.core is None:
            return
        intake = self._read(sender, command)
        if intake.missed:
            self.catch_up()
            intake = self._read(sender, command)
        if intake.inputs:
            core = self.core
            self.world.write(intake.inputs[0], lambda: self.core is core and on_receipt(intake.receipts[0]))
        else:
            on_receipt(intake.receipts[0])

    def _read(self, sender, command):
        data, now_us = json.dumps(command).encode(), self.world.now_us
        if sender is None:
            return entry.from_operator(self.core, data, now_us)
        if command["type"] in FEED:
            return feeds.from_feed(self.core, (), sender, data, now_us)
        return entry.from_member(self.core, sender, data, now_us)


class Matcher(Process):
    """The first engine to reach a record writes its output. Any other must have the same.

    The first takes the inputs one at a time, so that the invariants are checked after each.
    """

    fresh, load = Engine, staticmethod(snapshot.load)
    snapshot_chance = 0.01  # an engine's takes far longer

    def save(self):
        return snapshot.save(self.core)

    def follow(self, record):
        time_us, inputs = record
        if self.cursor == len(self.world.stream):
            outputs = [output for input_ in inputs for output in self._checked(time_us, input_)]
            self.world.stream.append(Output(time_us, outputs, self.core.next_timer()))
            return
        output = Output(time_us, self.core.apply(time_us, inputs), self.core.next_timer())
        invariants.check(self.core)
        assert output == self.world.stream[self.cursor], f"the engines disagree on record {self.cursor}: {record}"

    def _checked(self, time_us, input_):
        outputs = self.core.apply(time_us, [input_])
        invariants.check(self.core)
        return outputs


class MarketData(Process):
    fresh, load = Tape, staticmethod(Tape.load)

    def __init__(self, world, log):
        self.published = []
        super().__init__(world, log)

    def follow(self, record):
        published = self.core.follow(record.outputs)
        if self.cursor == len(self.published):
            self.published.append(published)
        assert published == self.published[self.cursor], f"market data changed its mind on record {self.cursor}"


class Timekeeper(Process):
    fresh = Scheduler

    def save(self):
        return None

    def follow(self, record):
        self.core.follow(0, record.time_us, record.next_timer)

    def act(self):
        if self.core.due(self.world.now_us):
            self.world.write([inputs.Tick()])


class StockExecutor(Process):
    def __init__(self, world, log, brokers):
        self.brokers = brokers
        super().__init__(world, log)

    def fresh(self):
        return Executor(self.brokers)

    def load(self, data):
        return Executor.load(data, self.brokers)

    def follow(self, record):
        self.core.follow(record.time_us, record.outputs)

    def act(self):
        if due := self.core.due(self.world.now_us):
            self.world.write(due)
