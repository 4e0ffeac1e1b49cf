"""Which command comes next, and when."""

import itertools
import random

from tests.support.flows import members, operations, universe
from tests.support.flows.dice import Dice

# In New York on 14 January 2027: just before 09:45, at noon, and just before 15:45.
STARTS_MS = [1_799_937_897_000, 1_799_946_000_000, 1_799_959_497_000]
PAUSES_MS = [0, 0, 0, 0, 0, 0, 10, 10, 10, 20, 50, 100]

USUAL_WEIGHTS = {
    members.quote: 14,
    members.order: 14,
    members.complex_order: 26,
    members.response: 25,
    members.cross: 3,
    members.cancel: 7,
    members.replace: 6,
    members.manual: 6,
    members.cancel_all: 0.7,
    members.status: 0.5,
    operations.stock_quote: 7,
    operations.option_quote: 2,
    operations.halt: 0.25,
    operations.resume: 25,
    operations.short_sale_restriction: 0.4,
    operations.configure: 0.8,
    operations.admit: 0.3,
    operations.simulate_broker: 1,
    operations.resolve_stock: 1.5,
    operations.close_day: 0.15,
}
ESSENTIAL = (members.quote, operations.resume)


def _random_settings(chance):
    share = chance.choice([0.15, 0.3, 0.5])
    groups = [group for group in universe.SETTINGS if chance.random() < share] + [chance.choice(universe.MECHANISMS)]
    return operations.some_settings(chance, groups) | {"profile": chance.choice(["plain", "cboe", "cboe", "c2"])}


class Flow:
    """The class starts with `settings`, or with random ones."""

    def __init__(self, seed, settings=None):
        self._settings = _random_settings(random.Random(f"settings {seed}")) if settings is None else settings
        self.dice = dice = Dice(seed, self._settings)
        self._weights = {
            kind: weight * dice.choice([1, 2] if kind in ESSENTIAL else [0, 1, 1, 1, 3])
            for kind, weight in USUAL_WEIGHTS.items()
        }
        if "sam_ms" in self._settings:
            self._weights[members.cross] = 15

    def observe(self, events):
        for event in events:
            self.dice.view.observe(event)

    def commands(self, count):
        now_ms = self.dice.choice(STARTS_MS)
        for command in itertools.islice(itertools.chain(self._opening(), self._trading()), count):
            now_ms += 1000 if self.dice.chance(0.005) else self.dice.choice(PAUSES_MS)
            yield {"at": now_ms / 1000, **command}

    def _opening(self):
        dice = self.dice
        yield {"type": "list_series", "class": "ABC", "series": ["ABC270115C00010000"]}
        yield operations.list_series(dice)
        yield operations.configure(dice, self._settings)
        yield from (operations.admit(dice, member) for member in universe.MEMBERS)
        yield from (operations.stock_quote(dice, symbol) for symbol in dice.stocks)
        yield from (members.quote(dice, "MM1", symbol) for symbol in dice.series)

    def _trading(self):
        kinds, cumulative = list(self._weights), list(itertools.accumulate(self._weights.values()))
        while True:
            [kind] = self.dice.choices(kinds, cum_weights=cumulative)
            if command := kind(self.dice):
                yield command
            if kind is operations.close_day:
                yield operations.list_series(self.dice)
