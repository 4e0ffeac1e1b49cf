"""Rulebook 5.1 and 5.4: who would trade with a complex order, and at what price."""

from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.order import Order, oldest_first
from legato_engine.core.state.prices import ABSENT


class Offer:
    """The makers at one net price, oldest first. `price` is what the taker pays."""

    def __init__(self, pricing: Pricing) -> None:
        self.pricing = pricing
        self.price = ABSENT
        self.makers: list[Order] = []

    def size(self) -> int:
        return sum([maker.open for maker in self.makers])

    def consider(self, maker: Order, price: int) -> None:
        if price < self.price:
            self.price = price
            self.makers = [maker]
        elif price == self.price:
            self.makers.append(maker)


def best(pricing: Pricing, tick: int, limit: int, auction: Auction | None, above: int = -ABSENT) -> Offer | None:
    """The best price within the limit that can be given leg prices. With `above`, the next one after that price."""
    offer = Offer(pricing)
    limit = min(limit, pricing.highest)
    levels = pricing.strategy.side(not pricing.buy).levels
    for index in range(len(levels) - 1, -1, -1):
        level = levels[index]
        if -level.price > min(limit, offer.price):
            break
        price = pricing.moved(-level.price, tick)
        if above < price <= limit:
            for maker in level.orders():
                if maker.is_free():
                    offer.consider(maker, price)
    if auction is not None:
        for maker, asked in _hidden_interest(auction):
            price = pricing.moved(asked, tick)
            if maker.open and above < price <= limit:
                offer.consider(maker, price)
    return offer if oldest_first(offer.makers) else None


def _hidden_interest(auction: Auction) -> list[tuple[Order, int]]:
    interest = [(response, -response.price) for response in auction.responses]
    if auction.ender is not None:
        interest.append((auction.ender, auction.ender_price))
    return interest
