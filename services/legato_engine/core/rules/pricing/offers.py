"""Rulebook 5.1 and 5.4: who would trade with a complex order, and at what price."""

from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.book import index_of
from legato_engine.core.state.crowd import FEW, crowd_of
from legato_engine.core.state.level import Level
from legato_engine.core.state.makers import Makers
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import oldest_first
from legato_engine.core.state.prices import ABSENT, NOTHING, round_up


class Offer:
    """One net price, which the taker pays. Those that ask less than `below` are moved to it."""

    def __init__(self, pricing: Pricing, price: int, below: int, auction: Auction | None) -> None:
        self.pricing = pricing
        self.price = price
        self._below = below
        self._auction = auction

    def makers(self, oc: OptionClass) -> Makers:
        """Who is there now."""
        auction, price, below, levels = self._auction, self.price, self._below, self._levels()
        asking = None if auction is None else auction.asking()
        if asking is not None and asking.crowd is not None:
            if asking.seated_at == price and asking.seated_below == below and asking.crowd.covers(levels):
                return Makers([], asking.crowd)
            asking.unseat()
        unseen = [] if asking is None else asking.at(price, below)
        if len(unseen) + sum([level.free for level in levels]) <= FEW or oc.floor.witness is not None:
            return Makers(oldest_first(unseen + [order for level in levels for order in level.free_orders()]), None)
        crowd = crowd_of(levels, oc.settings.lead_market_maker)
        if auction is not None:
            crowd.split_at(auction.began)
        if asking is not None:
            asking.seat(crowd, unseen, price, below)
        return Makers([], crowd)

    def _levels(self) -> list[Level]:
        levels = self.pricing.strategy.side(not self.pricing.buy).free_levels()
        found = levels[index_of(levels, 1 - self._below) :]
        index = index_of(levels, -self.price)
        if index < len(levels) and levels[index].price == -self.price:
            found.append(levels[index])
        return found


def best(pricing: Pricing, tick: int, limit: int, auction: Auction | None, above: int = -ABSENT) -> Offer | None:
    """The best price within the limit that can be given leg prices. With `above`, the next one after that price."""
    limit, lowest = min(limit, pricing.highest), pricing.lowest
    if lowest > limit:
        return None
    price, below = _best_from(pricing, auction, max(lowest, above + 1)), NOTHING
    moved = round_up(lowest, tick)  # where a price that is too good for the taker goes
    if above < moved <= price and _best_from(pricing, auction, NOTHING) < lowest:
        price, below = moved, lowest
    return Offer(pricing, price, below, auction) if price <= limit else None


def _best_from(pricing: Pricing, auction: Auction | None, least: int) -> int:
    """The lowest price from `least` up that anyone asks, or ABSENT."""
    levels = pricing.strategy.side(not pricing.buy).free_levels()
    index = index_of(levels, 1 - least)
    price = -levels[index - 1].price if index else ABSENT
    asking = None if auction is None else auction.asking()
    return price if asking is None else min(price, asking.best_from(least))
