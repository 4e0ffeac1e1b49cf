"""A strategy's derived net market (Rulebook 1.4), as a member works it out from the quotes that it sees."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from legato import events as ev
from legato import prices, symbols
from legato._text.strategy_names import AnyLeg
from legato.chains import Market


class DerivedMarket(NamedTuple):
    """In ten-thousandths, and in the terms of an order with those legs. A missing option bid counts as zero."""

    near: Fraction
    far: Fraction

    def past_mid(self, share: Fraction | int) -> int:
        """The price that lies `share` of the way from the midpoint to the far side, rounded up to a cent."""
        mid = (self.near + self.far) / 2
        return ceil((mid + share * (self.far - mid)) / prices.CENT) * prices.CENT


def derived_market(legs: Sequence[AnyLeg], markets: Mapping[str, Market]) -> DerivedMarket | None:
    """None if a leg has no offer, or the stock no bid."""
    near = far = Fraction(0)
    for leg in legs:
        market, is_option = markets.get(leg.symbol, Market()), symbols.is_option(leg.symbol)
        if not market.ask or not (market.bid or is_option):
            return None
        weight = Fraction(leg.ratio or 1, 1 if is_option else 100)
        near += weight * (market.bid if leg.side == "buy" else -market.ask)
        far += weight * (market.ask if leg.side == "buy" else -market.bid)
    return DerivedMarket(near, far)


def markets_in(snapshot: Iterable[ev.MarketData]) -> dict[str, Market]:
    """This exchange's BBO in each option, and the NBBO in each stock."""
    return {
        quote.symbol: Market(
            prices.read(quote.bid or 0), quote.bid_size or 0, prices.read(quote.ask or 0), quote.ask_size or 0
        )
        for quote in snapshot
        if isinstance(quote, ev.Bbo) or (isinstance(quote, ev.Nbbo) and not symbols.is_option(quote.symbol))
    }
