"""Rulebook 5.4 to 5.6 by search: what the option legs can add up to, and what that leaves for the stock."""

import math
from fractions import Fraction

from tests.model.orders import BUY, SELL, cents, side_name

# A leg with no offer is tried this many cents above its bid, which is beyond any price in a scenario or a flow.
NO_OFFER = 100_000


def _span(choices):
    """From the least to the greatest sum of one number from each range."""
    if not all(choices):
        return range(0)
    return range(sum(min(x[0], x[-1]) for x in choices), sum(max(x[0], x[-1]) for x in choices) + 1)


def _can_make(total, choices):
    first, *others = sorted(choices, key=len)
    if not others:
        return total in first
    rest = _span(others)
    return any(total - number in rest and _can_make(total - number, others) for number in first)


class Pricing:
    """The leg prices that the market allows a taker at this moment."""

    def __init__(self, m, legs, band, ebook_priority=True):
        self.legs, self.band, self.tick = legs, band, m.tick
        self.stock = next((leg for leg in legs if leg.is_stock), None)
        self.options = [leg for leg in legs if not leg.is_stock]
        self.bbo = {leg: {side: m.price(leg.symbol, side) for side in (BUY, SELL)} for leg in legs}

        # 5.5: for each party, the prices that it would get in the EBook, if customers rest at them all.
        self.protected = [
            {leg: self.bbo[leg][-leg.side * party] for leg in self.options}
            for party in (1, -1)
            if ebook_priority and all(self._customers(m, leg, -leg.side * party) >= leg.ratio for leg in self.options)
        ]
        self.allowed = {leg: self._allowed(leg) for leg in self.options}
        # A split leg moves in single cents, so no sum between the least and the greatest is out of reach.
        self.any_sums = _span([self._amounts(leg, 1) for leg in self.options])

    def _needs_no_split(self, part):
        return _can_make(part, [self._amounts(leg, leg.ratio) for leg in self.options])

    def _customers(self, m, leg, side):
        return sum(o.open for o in m.resting(leg.symbol, side) if o.is_customer and abs(o.price) == self.bbo[leg][side])

    def _allowed(self, leg):
        low = self.bbo[leg][BUY] or 1
        high = self.bbo[leg][SELL] or low + NO_OFFER
        barred = [prices[leg] for prices in self.protected] if self.stock else []
        return range(low + (low in barred), high - (high in barred) + 1)

    def _amounts(self, leg, step):
        """What the leg can add to one unit: in steps of its ratio at one price, in single cents when it is split."""
        prices = self.allowed[leg]
        return range(leg.weight * prices.start, leg.weight * (prices.stop - 1) + leg.side, leg.side * step)

    def _option_sums(self, net):
        """The option legs' possible parts of this net price."""
        if not self.band.near <= net <= self.band.far:
            return []
        if not self.stock:
            # Within the BBO a party's EBook net price can only be made with no leg better.
            barred = [sum(leg.weight * price for leg, price in prices.items()) for prices in self.protected]
            return [net] if net in self.any_sums and net not in barred else []
        return self._leaving_stock_within(net, self.any_sums, self.band.stock_low, self.band.stock_high)

    def _leaving_stock_within(self, net, option_sums, low, high):
        shares = abs(self.stock.weight)
        least, most = max(1, math.ceil(low * shares)), high if high == math.inf else math.floor(high * shares)
        first, last = (net - most, net - least) if self.stock.side == BUY else (net + least, net + most)
        return range(max(first, option_sums.start), min(last + 1, option_sums.stop))

    def nearest(self, asked, limit):
        """The price at which a counterparty trades: its own, or the first tick above it that can be priced."""
        if asked > limit or not self.any_sums:
            return None
        if self._option_sums(asked):
            return asked
        # The search only has to cover the nets that the legs reach with the stock at its bounds.
        weight = self.stock.weight if self.stock else 0
        stock = [weight * price for price in (self.band.stock_low, self.band.stock_high)] if self.stock else [0]
        lowest = max(asked, self.band.near, self.any_sums[0] + min(stock))
        highest = min(limit, self.band.far, self.any_sums[-1] + max(stock))
        net = math.ceil(Fraction(lowest) / self.tick) * self.tick
        while net <= highest:
            if self._option_sums(net):
                return net
            net += self.tick
        return None

    def preferred(self, net):
        """The option legs' part of the net price, and the exact stock price that makes up the rest."""
        if not self.stock:
            return net, None
        bid, ask = self.bbo[self.stock][BUY], self.bbo[self.stock][SELL]

        def stock_price(part):
            return (net - part) / self.stock.weight

        def outside(part):
            return max(bid - stock_price(part), stock_price(part) - ask)

        parts = self._option_sums(net)
        if not (best := self._leaving_stock_within(net, parts, bid, ask)):
            at_midpoint = math.floor(net - self.stock.weight * (bid + ask) / 2)
            nearest = [part for part in (parts[0], at_midpoint, at_midpoint + 1, parts[-1]) if part in parts]
            best = [part for part in nearest if outside(part) == min(map(outside, nearest))]
        best = [part for part in best if self._needs_no_split(part)] or best
        part = min(best, key=lambda part: (abs(2 * stock_price(part) - bid - ask), -stock_price(part)))
        return part, stock_price(part)

    def faults(self, net, units, fills):
        """What is wrong with the option prices that somebody else chose for the taker."""
        part, _ = self.preferred(net)
        total, split, traded = 0, False, {}
        for leg in self.options:
            own = [fill for fill in fills if (fill["symbol"], fill["side"]) == (leg.symbol, side_name(leg.side))]
            prices = traded[leg] = sorted(cents(fill["price"]) for fill in own)
            if sum(fill["qty"] for fill in own) != units * leg.ratio or any(fill["qty"] % units for fill in own):
                yield f"{leg.symbol} does not trade in whole units"
                return
            if any(price not in self.allowed[leg] for price in prices):
                yield f"{leg.symbol} at {prices} is outside {self.allowed[leg]}"
            if prices not in ([prices[0]], [prices[0], prices[0] + 1]):
                yield f"{leg.symbol} at {prices} is neither one price nor two adjacent cents"
            split |= len(prices) > 1
            total += sum(leg.side * fill["qty"] * cents(fill["price"]) for fill in own)
        if total != part * units:
            yield f"the option legs come to {Fraction(total, units)} cents, not {part}"
        if split and self._needs_no_split(part):
            yield "a leg is split though none needs to be"
        if any(all(traded[leg] == [price] for leg, price in prices.items()) for prices in self.protected):
            yield "no leg betters the customers in the EBook"
