"""Gives the same commands to the model and to the exchange's own cores, with the auditor listening.

The engine's invariants are checked after each journal record.
"""

import random
from collections import Counter

import msgspec

from legato.audit import Auditor
from legato_engine.core import invariants, snapshot
from legato_sim.exchange import Simulation
from tests.comparison.differences import differences
from tests.model.exchange import Model
from tests.support.flows import Flow

SNAPSHOT_CHANCE = 0.01


class Disagreement(AssertionError):
    """`commands` are those sent up to and including the one that showed it."""

    def __init__(self, faults, commands):
        super().__init__("\n".join([f"after {commands[-1]}", *map(str, faults)]))
        self.commands = commands


def play(simulation, line):
    """One line of a replay file."""
    command = {field: value for field, value in line.items() if field not in ("at", "from")}
    return simulation.advance(round(line["at"] * 1000) * 1000) + simulation.send(line.get("from"), command)


def as_json(events):
    return msgspec.json.decode(msgspec.json.encode(events))


class Lockstep:
    def __init__(self):
        self.simulation, self.model, self.auditor = Simulation(on_record=self._check), Model(), Auditor()
        self.sent = []
        self.reached = Counter()  # by type of event, and reason or kind

    def send(self, command):
        self.sent.append(command)
        return self._compare(play(self.simulation, command), self.model.send(command))

    def restore_from_snapshot(self):
        self.simulation.engine = snapshot.load(snapshot.save(self.simulation.engine))

    def finish(self):
        self._compare(self.simulation.finish(), self.model.finish())
        if findings := self.auditor.finish():
            raise Disagreement(findings, self.sent)

    def _check(self, *_):
        try:
            invariants.check(self.simulation.engine)
        except invariants.Broken as broken:
            raise Disagreement([broken], self.sent) from None

    def _compare(self, events, expected):
        for event in events:
            self.auditor.observe(event)
        events = as_json(events)
        if faults := differences(events, expected) or self.auditor.findings:
            raise Disagreement(faults, self.sent)
        self.reached.update((event["type"], event.get("reason") or event.get("kind")) for event in events)
        return events


def run_flow(seed, length, settings=None):
    """What the flow reached. The engine is replaced by its own snapshot now and then, which must change nothing."""
    flow, lockstep, chance = Flow(seed, settings), Lockstep(), random.Random(seed)
    for command in flow.commands(length):
        flow.observe(lockstep.send(command))
        if chance.random() < SNAPSHOT_CHANCE:
            lockstep.restore_from_snapshot()
    lockstep.finish()
    return lockstep.reached


def disagreement_in(commands):
    """Without snapshots."""
    lockstep = Lockstep()
    try:
        for command in commands:
            lockstep.send(command)
        lockstep.finish()
    except Disagreement as disagreement:
        return disagreement
    return None


def shrunk(disagreement):
    """A disagreement at the same command, after as few other commands and settings as will do."""
    commands = disagreement.commands

    def keep_if_it_still_shows(fewer):
        nonlocal disagreement, commands
        found = disagreement_in(fewer)
        if found and found.commands[-1] is commands[-1]:
            disagreement, commands = found, fewer

    for size in (128, 64, 32, 16, 8, 4, 2, 1, 1):
        for start in reversed(range(0, len(commands) - 1, size)):
            keep_if_it_still_shows(commands[:start] + commands[min(start + size, len(commands) - 1) :])
    for at in range(len(commands) - 1):
        for name in commands[at].get("settings", ()):
            others = {other: value for other, value in commands[at]["settings"].items() if other != name}
            keep_if_it_still_shows([*commands[:at], commands[at] | {"settings": others}, *commands[at + 1 :]])
    return disagreement
