"""Simple orders in one series: 50% new, 40% cancels and 10% marketable, around a steady number of resting orders."""

import random
from dataclasses import dataclass
from functools import cache

from benchmarks import venue
from legato import events
from legato_internal.stored import inputs

SYMBOL = venue.symbol(0, "C", 50)
OPERATIONS = 200_000
_MIDDLE = 1000  # cents
_LEVELS = 15  # prices on each side


@dataclass(frozen=True)
class Flow:
    book: list[inputs.Input]  # fills the book before the clock starts
    operations: list[inputs.Input]


@cache
def flow(resting: int, operations: int = OPERATIONS) -> Flow:
    """Every cancel names an order that still rests, which takes an engine to know."""
    rng, engine = random.Random(resting), venue.new_engine("plain", [SYMBOL])
    sent: list[inputs.Input] = []
    live: dict[str, str] = {}
    ids: list[str] = []
    for number in range(resting + operations):
        dice, member, buy = rng.random(), rng.choice(venue.CUSTOMERS), rng.random() < 0.5
        command: inputs.Input
        if number < resting or dice < 0.5:
            price = _MIDDLE + rng.randint(1, _LEVELS) * (-1 if buy else 1)
            command = inputs.NewOrder(venue.CLASS, member, str(number), SYMBOL, buy, rng.randint(1, 100), price * 100)
            live[command.id] = member
            ids.append(command.id)
        elif dice < 0.9:
            id_ = _take_live(rng, ids, live)
            command = inputs.Cancel(venue.CLASS, live.pop(id_), id_)
        else:
            # Its size leans against the drift in the number of resting orders.
            qty = rng.randint(1, 120 if len(live) > resting else 70)
            price = _MIDDLE + _LEVELS * (1 if buy else -1)
            command = inputs.NewOrder(venue.CLASS, member, str(number), SYMBOL, buy, qty, price * 100, "ioc")
        sent.append(command)
        for event in venue.prepare(engine, [command]):
            if isinstance(event, events.Fill) and not event.leaves:
                live.pop(event.id, None)
    return Flow(sent[:resting], sent[resting:])


def _take_live(rng: random.Random, ids: list[str], live: dict[str, str]) -> str:
    while True:
        index = rng.randrange(len(ids))
        ids[index], ids[-1] = ids[-1], ids[index]
        if (id_ := ids.pop()) in live:
            return id_
