"""A journal made in this process, and the stories in it."""

from pathlib import Path

from legato_engine.core.engine import Engine
from legato_engine.explain.index import Index
from legato_engine.explain.narrator import Narrator
from legato_engine.explain.story import Reader
from legato_runtime.bus.records import JournalRecord
from legato_sim.exchange import Simulation
from legato_sim.player import play

ROOT = Path(__file__).parents[2]
CALL, HIGHER_CALL = "XYZ270115C00045000", "XYZ270115C00050000"
VERTICAL = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGHER_CALL, "side": "sell"}]
MIRROR = [{"symbol": CALL, "side": "sell"}, {"symbol": HIGHER_CALL, "side": "buy"}]


class Journal:
    def __init__(self, most_ids=None):
        self.records, self.outputs, self.index = [], [], Index(most_ids)
        self.simulation = Simulation(on_record=self._keep)

    def _keep(self, time_us, inputs, outputs):
        self.records.append(JournalRecord(len(self.records) + 1, time_us, list(inputs)))
        self.outputs += outputs
        self.index.note(len(self.records), outputs)

    def send(self, sender, type, **fields):
        self.simulation.send(sender, {"type": type} | {name.rstrip("_"): value for name, value in fields.items()})

    def steps(self, member, id, class_="XYZ", by_operator=False):
        narrator = Narrator(Engine(), self.index.find(class_, member, id), Reader(member, by_operator))
        for record in self.records:
            narrator.follow(record)
            if narrator.is_finished():
                break
        return narrator.steps()

    def lines(self, member, id, *kinds, by_operator=False):
        steps = [step for step in self.steps(member, id, by_operator=by_operator) if not kinds or step.kind in kinds]
        return [line for step in steps for line in (step.text, *step.details)]


def scenario(name):
    journal = Journal()
    list(play(ROOT / "tests" / "scenarios" / f"{name}.jsonl", journal.simulation))
    return journal


def market(*members, most_ids=None, **settings):
    """The 45 call is 4.00 to 4.20 and the 50 call 2.00 to 2.20, so the vertical is 1.80 to 2.20."""
    journal = Journal(most_ids)
    journal.send(None, "list_series", class_="XYZ", series=[CALL, HIGHER_CALL])
    journal.send(None, "configure", class_="XYZ", settings=settings or {"profile": "cboe"})
    journal.send(None, "admit", member="MM", capacity="market_maker")
    journal.send(None, "admit", member="ALICE")
    for member in members:
        journal.send(None, "admit", member=member, capacity="broker_dealer")
    journal.send("MM", "quote", symbol=CALL, bid="4.00", bid_size=10, ask="4.20", ask_size=10)
    journal.send("MM", "quote", symbol=HIGHER_CALL, bid="2.00", bid_size=10, ask="2.20", ask_size=10)
    return journal
