"""What the services run in: a clock, durable streams, an unreliable network and an outside broker-dealer."""

import heapq
import itertools
import random
from collections import Counter
from typing import NamedTuple

import msgspec

from legato_internal.stored import inputs, notices

MS = 1000
_BATCH = msgspec.msgpack.Decoder(list[inputs.Input])


class Output(NamedTuple):
    """What an engine made of one journal record."""

    time_us: int
    outputs: list
    next_timer: tuple | None


class Claim(NamedTuple):
    """An instance's right to write for its service."""

    service: str
    number: int


class World:
    """All chance comes from one generator, so a seed gives the same run again."""

    def __init__(self, seed, is_fenced=True):
        self.chance = random.Random(seed)
        self.is_fenced = is_fenced
        self.now_us = 0
        self.stormy = True
        self.faults = Counter()
        self.journal = []  # (time, inputs)
        self.stream = []  # an Output for each journal record
        self._claims = Counter()  # how many of each service's are in the journal
        self._agenda = []
        self._order = itertools.count()
        self._link_free_us = 0

    def strikes(self, fault, probability):
        if self.stormy and self.chance.random() < probability:
            self.faults[fault] += 1
            return True
        return False

    def after(self, delay_us, action):
        heapq.heappush(self._agenda, (self.now_us + delay_us, next(self._order), action))

    def run_until(self, time_us):
        while self._agenda and self._agenda[0][0] <= time_us:
            self.now_us, _, action = heapq.heappop(self._agenda)
            action()
        self.now_us = max(self.now_us, time_us)

    def claim(self, service, on_stored):
        """An instance that takes duty journals a claim, which gives the engine nothing but the time."""

        def store():
            self._append([inputs.Tick()])
            self._claims[service] += 1
            on_stored(Claim(service, self._claims[service]))

        self.after(self._turn_on_the_link(), store)

    def write(self, batch, on_stored=None, claim=None, is_orderly=False):
        """A write to the journal may be lost, and so may its acknowledgement. Unless orderly, it may be late or twice.

        The fence: the journal takes it only while no newer claim of the writer's service is in it.
        """
        data = msgspec.msgpack.encode(batch)

        def store():
            if self.is_fenced and claim and claim.number < self._claims[claim.service]:
                self.faults[f"{claim.service} fenced"] += 1
                return
            self._append(_BATCH.decode(data))
            if on_stored and not self.strikes("acknowledgement lost", 0.03):
                on_stored()

        if self.strikes("write lost", 0.03):
            return
        late_us = self.chance.randrange(400 * MS) if not is_orderly and self.strikes("write late", 0.02) else 0
        self.after(self._turn_on_the_link() + late_us, store)
        if not is_orderly and self.strikes("write repeated", 0.03):
            self.after(self.chance.randrange(3 * MS, 400 * MS), store)

    def is_closed(self, ticket):
        outputs = (output for record in reversed(self.stream) for output in record.outputs)
        return any(isinstance(output, notices.TicketClosed) and output.ticket == ticket for output in outputs)

    def _turn_on_the_link(self):
        self._link_free_us = max(self._link_free_us, self.now_us + self.chance.randrange(2 * MS))
        return self._link_free_us - self.now_us

    def _append(self, batch):
        skew_us = 20 * MS if self.strikes("clock went back", 0.02) else 0
        self.journal.append((max(self.now_us - skew_us, self.journal[-1][0] if self.journal else 0), batch))


class Desk:
    """An outside broker-dealer with moods, which outlives the executor.

    It knows a repeated ticket only for as long as the exchange has it open. Sent after that, it would trade again.
    """

    def __init__(self, world):
        self.world = world
        self.executions = Counter()
        self._outcomes = {}  # None while it has not made up its mind
        self._said = []

    def send(self, ticket):
        if ticket.ticket in self._outcomes and not self.world.is_closed(ticket.ticket):
            self.world.faults["ticket sent again"] += 1
            self._say(ticket)
            return
        self._outcomes[ticket.ticket] = None
        if not self.world.strikes("desk silent", 0.1):
            filled = not self.world.strikes("desk refused", 0.2)
            self.world.after(self.world.chance.choice([0, 5, 50, 300]) * MS, lambda: self._decide(ticket, filled))

    def cancel(self, ticket, time_us):
        self._decide(ticket, filled=False)

    def close(self, ticket):
        """What it has been sent has gone out already."""

    def collect(self):
        said, self._said = self._said, []
        return said

    def _decide(self, ticket, filled):
        if self._outcomes[ticket.ticket] is None:
            self._outcomes[ticket.ticket] = filled
            self.executions[ticket.ticket] += filled
            self._say(ticket)

    def _say(self, ticket):
        filled = self._outcomes[ticket.ticket]
        if filled is not None:
            answer = inputs.TicketAnswer(ticket.class_, ticket.ticket, filled, "" if filled else "the desk declined")
            self._said.append(answer)
            if self.world.strikes("desk said it twice", 0.1):
                self.world.after(500 * MS, lambda: self._said.append(answer))
