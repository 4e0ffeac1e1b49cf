"""One symbol's national best bid and offer: the other venues' quotes, and this exchange's own."""

from legato import events, prices
from legato_internal.intake import fields
from legato_internal.nbbo import VenueQuotes, best_of


class Consolidated:
    def __init__(self, class_: str, symbol: str) -> None:
        self.class_ = class_
        self.symbol = symbol
        self.bbo: events.Bbo | None = None
        self.away: VenueQuotes | None = None  # most series never have any
        self.nbbo: events.Nbbo | None = None

    def take_bbo(self, bbo: events.Bbo) -> events.Nbbo | None:
        """The new NBBO, if it has changed."""
        self.bbo = bbo
        if self.away is not None:
            return self._consolidate(bbo.time, self.away)
        # A BBO is only sent when it has changed, and with no other venue it is the NBBO.
        self.nbbo = events.Nbbo(bbo.time, self.class_, self.symbol, bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size)
        return self.nbbo

    def take_away(self, time_us: int, venue: str, quote: tuple[int, int, int, int]) -> events.Nbbo | None:
        away = self.away or VenueQuotes()
        away.update(venue, quote[0], quote[1], quote[2], quote[3])
        self.away = away if away.quotes else None
        return self._consolidate(time_us, away)

    def is_quoted_by(self, venue: str) -> bool:
        return self.away is not None and venue in self.away.quotes

    def _consolidate(self, time_us: int, away: VenueQuotes) -> events.Nbbo | None:
        best = best_of(away.best(), _in_numbers(self.bbo))
        if best == _in_numbers(self.nbbo):
            return None
        bid, bid_size, ask, ask_size = best
        self.nbbo = events.Nbbo(
            time_us, self.class_, self.symbol, _shown(bid), bid_size or None, _shown(ask), ask_size or None
        )
        return self.nbbo


def _in_numbers(quote: events.Bbo | events.Nbbo | None) -> tuple[int, int, int, int]:
    if quote is None:
        return 0, 0, 0, 0
    return (
        fields.price(quote.bid or "0", "bid"),
        quote.bid_size or 0,
        fields.price(quote.ask or "0", "ask"),
        quote.ask_size or 0,
    )


def _shown(price: int) -> str | None:
    return prices.show(price) if price else None
