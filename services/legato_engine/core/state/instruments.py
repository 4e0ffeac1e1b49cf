"""What a class lists: option series, its stock, and convertibles."""

from __future__ import annotations

from typing import TYPE_CHECKING

from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.prices import NOTHING
from legato_engine.core.state.triggers import Triggers
from legato_internal.nbbo import VenueQuotes

if TYPE_CHECKING:
    from legato_engine.core.state.strategy import Strategy


class Instrument(Book):
    def __init__(self, symbol: str) -> None:
        super().__init__(symbol)
        self.venues: VenueQuotes | None = None  # most series are never quoted elsewhere
        self.triggers: list[Triggers] = []

    def take_venue_quote(self, venue: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        if self.venues is None:
            self.venues = VenueQuotes()
        self.venues.update(venue, bid, bid_size, ask, ask_size)
        self.read_venues(self.venues)

    def read_venues(self, venues: VenueQuotes) -> None:
        self.bids.away = venues.bid or NOTHING
        self.asks.away = -venues.ask or NOTHING

    def national_size(self, side: Side) -> int:
        """The size shown at the national best price on one of its sides."""
        size = side.displayed() if side.best >= side.away else 0
        if self.venues is not None and side.away >= side.best:
            size += self.venues.bid_size if side.buy else self.venues.ask_size
        return size


class Series(Instrument):
    def __init__(self, symbol: str, deliverable: int) -> None:
        super().__init__(symbol)
        self.deliverable = deliverable
        self.root = symbol[:-15]
        self.expiry = f"20{symbol[-15:-13]}-{symbol[-13:-11]}-{symbol[-11:-9]}"
        self.is_call = symbol[-9] == "C"
        self.strike = int(symbol[-8:]) * 10
        self.quote_id = "quote:" + symbol
        self.strategies: list[Strategy] = []  # those that have it as a leg, in no order


class Stock(Instrument):
    """A stock or a convertible. Nothing rests here, so its best prices are its NBBO."""

    def __init__(self, symbol: str, shares_per_unit: int) -> None:
        super().__init__(symbol)
        self.shares_per_unit = shares_per_unit  # in ten-thousandths

    def read_venues(self, venues: VenueQuotes) -> None:
        super().read_venues(venues)
        self.bids.best = self.bids.away
        self.asks.best = self.asks.away

    def is_two_sided(self) -> bool:
        return self.bids.best != NOTHING and self.asks.best != NOTHING

    def is_usable(self) -> bool:
        return self.is_two_sided() and self.bids.best <= -self.asks.best
