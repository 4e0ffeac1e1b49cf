"""The random choices that all kinds of command share."""

import itertools
import random

from tests.support.flows import universe
from tests.support.flows.view import View, dollars


class Dice(random.Random):
    """One flow's source of chance, with the habits that its members keep throughout."""

    def __init__(self, seed, settings):
        super().__init__(seed)
        self.view = View()
        kinds = self.choice([universe.COMPLEX, universe.STOCK_OPTION, universe.COMPLEX + universe.STOCK_OPTION])
        self.market_orders = self.choice([0.05, 0.1, 0.1, 0.35])  # their share
        self.wild_prices = 0.02
        if settings.get("market_legging"):
            kinds, self.market_orders = universe.STOCK_OPTION, 0.35
        elif settings.get("max_value_buffer"):
            kinds, self.market_orders, self.wild_prices = universe.PRICE_CHECKED, 0.35, 0.1
        self.strategies = self.sample(kinds, self.choice([1, 1, 2, 3]))
        self.symbols = list(dict.fromkeys(symbol for strategy in self.strategies for symbol in strategy))
        self.series = [symbol for symbol in self.symbols if symbol not in (universe.STOCK, universe.CONVERTIBLE)]
        self.stocks = [symbol for symbol in self.symbols if symbol not in self.series]
        self.half_spread = self.choice([1, 2, 3, 6])
        self.oddity = self.choice([0.3, 1, 1, 3])  # how much more often than usual anything unusual is sent
        self.members = list(universe.MEMBERS) + self.choice([[], ["CUST1", "CUST2"] * 3, universe.MARKET_MAKERS * 2])
        self.settings = {}
        self._ids = itertools.count(1)
        self._last_prices = {}

    def chance(self, probability):
        return self.random() < probability

    def rarely(self, probability):
        return self.random() < probability * self.oddity

    def some(self, **choices):
        """Optional fields, each given as its probability and its values."""
        return {name: self.choice(values) for name, (often, *values) in choices.items() if self.rarely(often)}

    def member(self):
        return "STRANGER" if self.rarely(0.001) else self.choice(self.members)

    def new_id(self):
        number = next(self._ids)
        return f"o{self.randint(1, number) if self.rarely(0.004) else number}"

    def qty(self):
        return self.choice([1, 1, 2, 3, 5, 5, 7, 10, 10, 13, 20, 30])

    def strategy(self):
        strategy = self.choice(universe.UNACCEPTABLE if self.rarely(0.02) else self.strategies)
        sign = self.choice([1, -1])
        return {symbol: sign * ratio for symbol, ratio in strategy.items()}

    def legs(self, strategy):
        sale = self.choice(["sell", "sell", "short", "short", "short_exempt"])
        return [
            {"symbol": symbol, "side": "buy" if n > 0 else sale if symbol in self.stocks else "sell", "ratio": abs(n)}
            for symbol, n in self.sample(list(strategy.items()), len(strategy))
        ]

    def net_price(self, strategy):
        """Mostly at an edge of the market or at a price already used, since that is where rules meet."""
        near, far = self.view.net_market(strategy)
        name, sign = frozenset(strategy), 1 if next(iter(strategy.values())) > 0 else -1
        if self.rarely(self.wild_prices):
            price = self.choice([far + 60, far + 110, far + 330, -far, 0, 1, -1, 500, 501, 505, 506, 520])
        elif name in self._last_prices and self.chance(0.35):
            price = sign * self._last_prices[name]
        else:
            price = self.choice([near, far, far - 2, (near + far) // 2, (near + far) // 2]) + self.jitter()
            self._last_prices[name] = sign * price
        return self.on_tick(price)

    def on_tick(self, price):
        tick = int(self.settings.get("net_increment", "0.01")[2:])
        return dollars(price if self.rarely(0.01) else price // tick * tick)

    def on_increment(self, price):
        steps = {"penny": (1, 5), "standard": (5, 10)}.get(self.settings.get("increments"), (1, 1))
        step = 1 if self.rarely(0.01) else steps[price >= 300]
        return max(step, round(price / step) * step)

    def jitter(self):
        return self.choice([0, 0, 0, 0, 1, -1, 1, -1, 2, -2, 3, -3, 6, -6])

    def two_sided(self, symbol, sizes):
        """A quote around the symbol's value: now and then wide, one-sided or shifted through the market."""
        middle = universe.VALUES[symbol] + (self.jitter() * 4 if self.rarely(0.04) else self.choice([0, 0, 0, 1, -1]))
        quote = {}
        for side, sign in (("bid", -1), ("ask", 1)):
            distance = self.choice([19, 30, 38, 60]) if self.rarely(0.04) else self.half_spread + self.choice([0, 0, 1])
            price = middle + sign * distance
            if price > 0 and not self.rarely(0.03):
                price = self.on_increment(price) if symbol in self.series else price
                quote |= {side: dollars(price), f"{side}_size": self.choice(sizes)}
        return quote
