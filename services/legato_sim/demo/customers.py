"""Now and then a customer's order, of each kind in turn.

They trade only the last expiry. One auction runs in a strategy at a time, and a visitor's order should not meet one.
"""

import asyncio
import random
from collections.abc import Awaitable, Callable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Final, Literal, NamedTuple

from legato import prices, strategies, symbols
from legato.client import Feed, Member
from legato.commands import AwayQuote, Capacity, Leg
from legato_sim.demo.classes import DemoClass
from legato_sim.derived_market import DerivedMarket, derived_market

MAX_RESTING: Final = 4
STRIKES_TRADED: Final = 5


class Calls(NamedTuple):
    """A class's calls that are nearest the money in its last expiry, among those quoted on both sides."""

    of: DemoClass
    root: str
    expiry: date
    strikes: list[Decimal]


def calls_to_trade(each: DemoClass) -> Calls | None:
    quoted = [symbols.parse_option(symbol) for symbol, market in each.chain.series.items() if market.bid and market.ask]
    expiries = {option.expiry for option in quoted}
    if len(expiries) < 2:
        return None
    calls = [option for option in quoted if option.right == "C" and option.expiry == max(expiries)]
    calls = [option for option in calls if option.root == calls[0].root]
    calls.sort(key=lambda option: abs(prices.parse(option.strike) - each.chain.stock.bid))
    strikes = sorted(option.strike for option in calls[:STRIKES_TRADED])
    return Calls(each, calls[0].root, calls[0].expiry, strikes) if len(strikes) >= 2 else None


class Customers:
    def __init__(self, broker: Member, feed: Feed, classes: Sequence[DemoClass], dice: random.Random) -> None:
        self._broker = broker
        self._feed = feed
        self._dice = dice
        self._calls = [calls for each in classes if (calls := calls_to_trade(each))]
        self._resting = 0

    async def trade(self, pause_seconds: float) -> None:
        kinds: list[Callable[[Calls], Awaitable[None]]] = [
            self._rest_in_the_cob,
            self._auction,
            self._simple_order,
            lambda calls: self._cross("aim", calls),
            self._auction,
            self._follow_a_better_away_offer,
            lambda calls: self._cross("ctc", calls),
            lambda calls: self._cross("sam", calls),
        ]
        while self._calls:
            for send in kinds:
                for calls in self._calls:
                    await asyncio.sleep(pause_seconds * self._dice.uniform(0.5, 1.5))
                    await send(calls)

    async def _auction(self, calls: Calls) -> None:
        legs, market = self._strategy(calls)
        await self._broker.complex_order(legs, self._size(), prices.show(market.past_mid(1)), tif="ioc", coa=True)

    async def _rest_in_the_cob(self, calls: Calls) -> None:
        if self._resting == MAX_RESTING * len(self._calls):
            await self._broker.cancel_all()
            self._resting = 0
        self._resting += 1
        legs, market = self._strategy(calls)
        price = prices.show(market.past_mid(Fraction(-1, 2)))
        await self._broker.complex_order(legs, self._size(), price, coa=False, manual="cancel")

    async def _cross(self, mechanism: Literal["aim", "sam", "ctc"], calls: Calls) -> None:
        legs, market = self._strategy(calls)
        stop = market.past_mid(Fraction(3, 5) if mechanism == "aim" else 0)
        qty = 500 if mechanism == "sam" else 10 * self._size()
        capacity: Capacity = "customer" if mechanism == "ctc" else "broker_dealer"
        await self._broker.cross(
            mechanism, legs, qty, prices.show(stop), prices.show(-stop), contra={"capacity": capacity}
        )

    async def _simple_order(self, calls: Calls) -> None:
        """Where `sal` is on, it is auctioned."""
        symbol = self._call(calls)
        market = calls.of.markets[symbol]
        if self._dice.random() < 0.5 and market.bid:
            await self._broker.order(symbol, "sell", self._size(), prices.show(market.bid), manual="cancel")
        else:
            await self._broker.order(symbol, "buy", self._size(), prices.show(market.ask), manual="cancel")

    async def _follow_a_better_away_offer(self, calls: Calls) -> None:
        """The order is exposed here, and what the makers do not step up for is routed away."""
        if not calls.of.settings.get("hal"):
            return
        symbol, qty = self._call(calls), 5 + self._size()
        offer = prices.show(calls.of.markets[symbol].ask - 2 * prices.CENT)
        await self._feed.send(AwayQuote(symbol, ask=offer, ask_size=qty))
        order = await self._broker.order(symbol, "buy", qty, offer, manual="cancel")
        await order.settled()
        await self._feed.send(AwayQuote(symbol))

    def _strategy(self, calls: Calls) -> tuple[Sequence[Leg], DerivedMarket]:
        low, high = sorted(self._dice.sample(calls.strikes, 2))
        legs = self._dice.choice(
            [
                strategies.buy_write(calls.of.name, calls.expiry, high, root=calls.root),
                strategies.vertical(calls.of.name, calls.expiry, low, high, "call", root=calls.root),
            ]
        )
        legs = self._dice.choice([legs, strategies.mirror(legs)])
        market = derived_market(legs, calls.of.markets)
        assert market is not None  # every leg is offered
        return legs, market

    def _call(self, calls: Calls) -> str:
        return strategies.option(calls.of.name, calls.expiry, self._dice.choice(calls.strikes), "call", root=calls.root)

    def _size(self) -> int:
        return self._dice.choice([1, 2, 5, 10, 20])
