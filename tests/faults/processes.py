"""Each service's core in a process that lags, stalls, crashes or is deposed. A crash leaves only its snapshots."""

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


class Writer(Process):
    """One instance is on duty. It may pause with writes pending, be replaced, and then wake and send them."""

    def __init__(self, world, log):
        self.sleepers = 0  # deposed instances that have yet to wake
        self._claim = None
        self._pending = None  # a list while it is paused
        super().__init__(world, log)

    def write(self, batch, on_stored=None, is_orderly=False):
        if self._pending is None:
            self.world.write(batch, on_stored, self._claim, is_orderly)
        else:
            self._pending.append(batch)

    def _start(self):
        self.core = self._pending = None
        self.world.claim(type(self).__name__, self._take_duty)

    def _take_duty(self, claim):
        self._claim = claim
        super()._start()

    def _step(self):
        world = self.world
        if not world.strikes(f"{type(self).__name__} deposed", 0.002):
            super()._step()
            return
        claim, self._pending = self._claim, (pending := [])
        self.catch_up()
        self.act()

        def be_replaced():
            self.sleepers += 1
            self._start()
            world.after(world.chance.randrange(1500 * MS), wake)

        def wake():
            self.sleepers -= 1
            for batch in pending:
                world.write(batch, claim=claim)

        world.after(world.chance.randrange(50 * MS, 250 * MS), be_replaced)


class Entrance(Writer):
    """Messages go on reaching one that is paused, until it is replaced."""

    fresh, snapshot_chance = Directory, 0

    def follow(self, record):
        for input_ in record[1]:
            self.core.apply(0, input_)

    def take(self, sender, message, on_receipt, is_orderly):
        if self.core is None:
            return
        data = json.dumps(message).encode()
        intake = self.read(sender, data)
        if intake.missed:
            self.catch_up()
            intake = self.read(sender, data)
        if intake.inputs:
            core = self.core
            self.write(intake.inputs[0], lambda: self.core is core and on_receipt(intake.receipts[0]), is_orderly)
        elif self._pending is None:
            on_receipt(intake.receipts[0])


class OrderEntry(Entrance):
    def read(self, sender, data):
        if sender is None:
            return entry.from_operator(self.core, data, self.world.now_us)
        return entry.from_member(self.core, sender, data, self.world.now_us)


class FeedDesk(Entrance):
    """The half of market data that writes to the journal."""

    def read(self, sender, data):
        return feeds.from_feed(self.core, (), sender, data, self.world.now_us)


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


class StockExecutor(Writer):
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
            self.write(due)
