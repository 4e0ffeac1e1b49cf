"""The classes that the demo trades, and where their prices stand: made up and moving, or saved and still."""

import dataclasses
import math
import random
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from statistics import NormalDist
from typing import Any, Final

from legato.chains import Chain, Market
from legato.prices import CENT
from legato.symbols import Option

# The calendar is never consulted, so the same symbols trade at the same prices on any day.
DAYS_TO_EXPIRY: Final = {date(2027, 1, 15): 30, date(2027, 3, 19): 90, date(2027, 6, 18): 180}
# The stock stays this near to where it began, so that the prices in the manual stay near the market.
MAX_DRIFT_CENTS: Final = 15
# Long enough to watch an auction, and for the makers to answer on a busy machine.
SLOW_AUCTIONS: Final = {"coa_ms": 1000}


class DemoClass:
    """A saved chain, which stays at its saved prices."""

    moves = False

    def __init__(self, chain: Chain, settings: Mapping[str, Any] = SLOW_AUCTIONS) -> None:
        self.name = chain.class_
        self.chain = chain
        self.settings = settings
        self.markets = {self.name: chain.stock, **chain.series}

    def move(self, dice: random.Random) -> None:
        pass

    def leave_out(self, symbols: Collection[str]) -> None:
        series = {symbol: market for symbol, market in self.chain.series.items() if symbol not in symbols}
        self.chain = dataclasses.replace(self.chain, series=series)


class MadeUpClass(DemoClass):
    """The stock wanders a cent at a time, and the options follow it by the Black-Scholes formula."""

    moves = True

    def __init__(self, name: str, dollars: int, strike_step: Decimal, volatility: float, **settings: Any) -> None:
        self._home = self._cents = 100 * dollars
        self._volatility = volatility
        self._options = [
            Option(name, expiry, right, dollars + steps * strike_step)
            for expiry in DAYS_TO_EXPIRY
            for right in ("C", "P")
            for steps in range(-4, 5)
        ]
        super().__init__(self._chain(name), SLOW_AUCTIONS | settings)

    def move(self, dice: random.Random) -> None:
        drift = self._cents - self._home
        self._cents += 1 if dice.uniform(-MAX_DRIFT_CENTS, MAX_DRIFT_CENTS) > drift else -1
        self.chain = self._chain(self.name)
        self.markets = {self.name: self.chain.stock, **self.chain.series}

    def _chain(self, name: str) -> Chain:
        stock = Market((self._cents - 1) * CENT, 10_000, (self._cents + 1) * CENT, 10_000)
        return Chain(name, stock, {str(option): self._market(option) for option in self._options})

    def _market(self, option: Option) -> Market:
        value = self._value_cents(option)
        edge = 5 if value < 500 else 10
        bid = max(0, value - edge) * CENT
        return Market(bid, 100 if bid else 0, (value + edge) * CENT, 100)

    def _value_cents(self, option: Option) -> int:
        strike = float(100 * option.strike)
        deviation = self._volatility * math.sqrt(DAYS_TO_EXPIRY[option.expiry] / 365)
        d1 = math.log(self._cents / strike) / deviation + deviation / 2
        call = self._cents * NormalDist().cdf(d1) - strike * NormalDist().cdf(d1 - deviation)
        return round(call if option.right == "C" else call - self._cents + strike)


def made_up_classes() -> list[DemoClass]:
    """In XYZ simple orders trade at once. In ABC they are auctioned and exposed (Rulebook 4.4 and 4.5)."""
    return [
        MadeUpClass("XYZ", 50, Decimal("2.5"), 0.35),
        MadeUpClass("ABC", 120, Decimal(5), 0.28, sal=True, sal_ms=1000, hal="hal2", hal_ms=1000),
    ]
