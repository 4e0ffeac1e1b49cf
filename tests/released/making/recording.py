"""A simulated exchange whose journal is kept, and the bytes that the services would have stored for it."""

import itertools

from legato_engine.core.engine import Engine
from legato_internal.stored import editions, inputs
from legato_runtime.bus import records
from legato_sim.exchange import Simulation
from tests.comparison.lockstep import as_json

ALLOCATION_STEPS = {"price_time", "pro_rata", "uma", "cuma", "hidden", "guarantee", "contra"}
ALLOCATION_STEPS |= {"customer", "small_order", "entitlement", "market_turner"}
MOST_INPUTS = 4000  # in one record


class Recording:
    def __init__(self):
        self._inputs = [(0, inputs.AdoptRules(editions.LATEST))]
        self.simulation = Simulation(on_record=self._keep, resends=False)

    def send(self, sender=None, /, **command):
        return as_json(self.simulation.send(sender, command))

    def play(self, line, since_us):
        """One line of a replay file, whose `at` counts from `since_us`."""
        command = {field: value for field, value in line.items() if field not in ("at", "from")}
        time_us = max(self.simulation.time_us, since_us + round(line.get("at", 0) * 1000) * 1000)
        return as_json(self.simulation.advance(time_us)) + self.send(line.get("from"), **command)

    def wait(self, ms):
        return as_json(self.simulation.advance(self.simulation.time_us + 1000 * ms))

    def journal(self, *batch):
        """For inputs that no command gives."""
        self.simulation._journal(list(batch), [])

    def stored(self):
        """The journal's stamps and messages, and the event stream's messages."""
        engine, position, journal, stream = Engine(), records.START, [], []
        for seq, (time_us, batch) in enumerate(self._records(), 1):
            [message] = records.journal_messages(batch)
            journal.append((time_us, message))
            record = records.JournalRecord(seq, time_us, records.read_inputs(seq, message))
            outputs = engine.apply(time_us, record.inputs)
            parts = list(records.event_messages(position, record, outputs, engine.next_timer()))
            position = parts[-1][0]
            stream += [data for _, data in parts]
        return journal, stream

    def allocation_steps(self):
        engine = Engine(witness := Steps())
        for time_us, batch in self._records():
            engine.apply(time_us, batch)
        assert witness.steps >= ALLOCATION_STEPS, ALLOCATION_STEPS - witness.steps
        return witness.steps

    def _keep(self, time_us, batch, _):
        self._inputs += [(time_us, each) for each in batch]

    def _records(self):
        """Inputs of one moment share a record, as under load. Answers come from another writer, in their own."""
        answers = inputs.TicketAnswer | inputs.RouteAnswer
        for (time_us, _), group in itertools.groupby(self._inputs, lambda it: (it[0], isinstance(it[1], answers))):
            while batch := [each for _, each in itertools.islice(group, MOST_INPUTS)]:
                yield time_us, batch


class Steps:
    """A witness that notes on what grounds anything was allocated."""

    def __init__(self):
        self.steps = set()

    def allocated(self, oc, taker, price, claims):
        self.steps |= {why for claim in claims for why, _ in claim.steps or ()}

    def _pass_over(self, *_):
        pass

    arriving = rejecting = grouped = auction_ending = priced = _pass_over
