"""Rulebook 5.4 to 5.6: the net prices at which two strategies can trade now, and the leg prices for one of them.

Net prices and option legs are whole cents, so the stock leg's part of the net price, its *value*, is too. A leg may
be split over adjacent cents, so every total between the lowest and the highest can be made. That turns the whole
question into the overlap of a few ranges.
"""

from typing import Final

from legato.reasons import Reason
from legato_engine.core.rules.pricing import ebook_priority, whole_cents
from legato_engine.core.rules.pricing.whole_cents import UNBOUNDED, LegRange
from legato_engine.core.state.auction import Band
from legato_engine.core.state.book import Side
from legato_engine.core.state.instruments import Series, Stock
from legato_engine.core.state.prices import ABSENT, CENT, EXACT, NOTHING, round_down, round_up, show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import LegPrice

# Shares times a price, for one cent of value.
_CENT_OF_VALUE: Final = CENT * EXACT


class Pricing:
    """For a taker on one side of a strategy. Net prices from `lowest` to `highest` can be given leg prices."""

    def __init__(self, strategy: Strategy, buy: bool, band: Band | None, with_priority: bool = True) -> None:
        self.strategy = strategy
        self.buy = buy
        self.band = band
        # Rulebook 5.5 takes a cent from every leg with stock, and from their sum without.
        far_cent = int(with_priority and ebook_priority.applies(strategy, buy))
        near_cent = int(with_priority and ebook_priority.applies(strategy, not buy))
        self.leg_far_cent, self.leg_near_cent = (0, 0) if strategy.stock is None else (far_cent, near_cent)

        self.options_low, self.options_high = near_cent - self.leg_near_cent, self.leg_far_cent - far_cent
        is_possible = True
        for leg in strategy.options:
            low, high = self._bounds(leg.taken_by(buy))
            self.options_low += leg.ratio * low
            self.options_high += leg.ratio * high
            is_possible = is_possible and low <= high

        self.value_low, self.value_high = (0, 0) if strategy.stock is None else _values(strategy.shares, band)
        low, high = (self.value_low, self.value_high) if buy else (-self.value_high, -self.value_low)
        self.lowest = (self.options_low + low) * CENT
        self.highest = (self.options_high + high) * CENT
        if band is not None:
            self.lowest = max(self.lowest, round_up(band.near, _CENT_OF_VALUE) // EXACT)
            self.highest = min(self.highest, round_down(band.far, _CENT_OF_VALUE) // EXACT)
        if not is_possible or low > high:
            self.lowest, self.highest = ABSENT, NOTHING

    def allows(self, price: int) -> bool:
        return self.lowest <= price <= self.highest

    def choose(self, price: int) -> tuple[list[LegPrice], int]:
        """The option legs' prices for an allowed net price, and the stock's value in cents."""
        net, sign = price // CENT, 1 if self.buy else -1
        stock = self.strategy.stock
        values = [0] if stock is None else self._preferred_values(stock, net)
        ranges = [self._range(leg.series, leg.taken_by(self.buy), leg.ratio) for leg in self.strategy.options]
        total = whole_cents.solve(ranges, [net - sign * value for value in values])
        prices = []
        for leg, solved in zip(self.strategy.options, ranges, strict=True):
            prices.append(LegPrice(leg.series.name, leg.ratio - solved.above, abs(solved.price) * CENT))
            if solved.above:
                prices.append(LegPrice(leg.series.name, solved.above, abs(solved.price + 1) * CENT))
        return prices, sign * (net - total)

    def _bounds(self, taken: Side) -> tuple[int, int]:
        """In cents as the taker pays them: within the BBO, and never less than a cent."""
        bid, ask = taken.book.bids.best, taken.book.asks.best
        least = 1 if bid == NOTHING else bid // CENT
        most = UNBOUNDED if ask == NOTHING else -ask // CENT
        if taken.buy:
            return -most + self.leg_near_cent, -least - self.leg_far_cent
        return least + self.leg_near_cent, most - self.leg_far_cent

    def _range(self, series: Series, taken: Side, ratio: int) -> LegRange:
        """A leg starts from the middle of its market."""
        bid, ask = max(series.bids.national_best(), 0), -series.asks.national_best()
        middle = (bid if ask == ABSENT else (bid + ask) // 2) // CENT
        low, high = self._bounds(taken)
        return LegRange(ratio, low, high, -middle if taken.buy else middle)

    def _preferred_values(self, stock: Stock, net: int) -> list[int]:
        """The stock values that are nearest the NBBO, those nearest its midpoint first."""
        if self.buy:
            least, most = net - self.options_high, net - self.options_low
        else:
            least, most = self.options_low - net, self.options_high - net
        least, most = max(least, self.value_low), min(most, self.value_high)
        bid, ask = self.strategy.shares * stock.bids.best, self.strategy.shares * -stock.asks.best
        middle = min(max((bid + ask) // (2 * _CENT_OF_VALUE), least), most)
        # Unsplit totals are never further apart than the largest ratio.
        span = max([leg.ratio for leg in self.strategy.options])
        ranked = []
        for value in range(max(least, middle - span + 1), min(most, middle + span) + 1):
            exact = value * _CENT_OF_VALUE
            ranked.append((max(bid - exact, exact - ask, 0), abs(2 * exact - bid - ask), -value))
        ranked.sort()
        return [-rank[2] for rank in ranked if rank[0] == ranked[0][0]]


def unpriceable(pricing: Pricing, what: str, price: int) -> Refusal:
    if pricing.lowest > pricing.highest:
        allowed = "no net price has any"
    elif price > pricing.highest:
        allowed = f"the highest net price that has them is {show(pricing.highest)}"
    else:
        allowed = f"the lowest net price that has them is {show(pricing.lowest)}"
    text = f"No leg prices for {what} {show(price)} respect the EBook and its customers: {allowed}."
    return Refusal(Reason.EBOOK_PRIORITY, "5.5", text)


def stock_price(value: int, shares: int, round_for_buyer: bool) -> int:
    exact = value * _CENT_OF_VALUE
    return max(1, (round_down(exact, shares) if round_for_buyer else round_up(exact, shares)) // shares)


def _values(shares: int, band: Band | None) -> tuple[int, int]:
    """The least and the most cents that the stock leg may be worth."""
    if band is None:
        return 1, UNBOUNDED
    # Doubled, because a range narrower than one cent of value grows by half the difference each way.
    shortfall = max(0, _CENT_OF_VALUE - shares * (band.stock_ask - band.stock_bid))
    low, high, cent = (
        2 * shares * band.stock_bid - shortfall,
        2 * shares * band.stock_ask + shortfall,
        2 * _CENT_OF_VALUE,
    )
    return max(1, round_up(low, cent) // cent), high // cent
