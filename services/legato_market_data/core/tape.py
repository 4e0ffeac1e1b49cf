"""One partition's market data, as a fold over its engine's events and notices."""

from collections.abc import Iterable
from typing import Any, Final

from legato import events
from legato.queries import Answer, Query
from legato_internal.pages import page
from legato_internal.stored import notices, saved
from legato_internal.stored.outputs import MARKET_DATA, NOTICES
from legato_market_data.core.consolidated import Consolidated

_VERSION: Final = 1
_SAVED: Final = tuple[list[tuple[str, int, list[events.MarketData], list[notices.VenueQuoted]]], dict[str, int]]


class Venue:
    """A venue with quotes in this partition."""

    def __init__(self) -> None:
        self.quotes = 0
        self.heard_us = 0


class _Class:
    """The latest of everything that a late joiner needs."""

    def __init__(self) -> None:
        self.seq = 0
        self.status: events.ClassStatus | None = None
        self.symbols: dict[str, Consolidated] = {}
        self.cobs: dict[tuple[events.Leg, ...], events.Cob] = {}
        self.auctions: dict[str, events.AuctionStarted] = {}

    def latest(self) -> list[Any]:
        items: list[Any] = [self.status]
        for symbol in self.symbols.values():
            items += (symbol.bbo, symbol.nbbo)
        return [item for item in [*items, *self.cobs.values(), *self.auctions.values()] if item is not None]


class Tape:
    def __init__(self) -> None:
        self.venues: dict[str, Venue] = {}
        self._classes: dict[str, _Class] = {}

    def follow(self, outputs: Iterable[Any]) -> list[events.Event]:
        """Takes an engine's outputs, each once and in order. Returns the market data among them, with the NBBOs."""
        public: list[events.Event] = []
        for output in outputs:
            if type(output) in MARKET_DATA:
                public.append(output)
            nbbo = self.apply(output)
            if nbbo is not None:
                public.append(nbbo)
        return public

    def apply(self, output: Any) -> events.Nbbo | None:
        """Takes one output. Returns the NBBO that it changes, if any."""
        kind = type(output)
        if kind in NOTICES:
            if kind is notices.VenueQuoted:
                return self._take_quote(output)
            if kind is notices.Delisted:
                self._delist(self._class(output.class_), output.symbols)
            return None
        seq: int | None = output.seq
        if seq is None:
            return None
        class_ = self._class(output.class_)
        class_.seq = seq
        if kind in MARKET_DATA:
            if kind is events.Bbo:
                return self._symbol(class_, output.class_, output.symbol).take_bbo(output)
            self._keep(class_, output)
        return None

    def snapshot(self, query: Query) -> Answer:
        """The latest `class_status`, `bbo`, `nbbo` and `cob` events of a class, and its running auctions' starts."""
        class_ = self._classes.get(query.class_ or "") or _Class()
        return page(class_.latest(), query.offset, class_.seq)

    def save(self) -> bytes:
        classes = [(name, each.seq, each.latest(), _away_quotes(each)) for name, each in self._classes.items()]
        return saved.pack("tape", _VERSION, (classes, {name: venue.heard_us for name, venue in self.venues.items()}))

    @staticmethod
    def load(data: bytes) -> "Tape":
        """Raises ValueError if the bytes are unreadable."""
        classes, heard = saved.unpack(data, "tape", _VERSION, _SAVED)
        tape = Tape()
        for name, seq, latest, away_quotes in classes:
            class_ = tape._class(name)
            tape.follow([event for event in latest if not isinstance(event, events.Nbbo)])
            tape.follow(away_quotes)
            for event in latest:
                if isinstance(event, events.Nbbo):
                    tape._symbol(class_, name, event.symbol).nbbo = event
            class_.seq = seq
        for name, venue in tape.venues.items():
            venue.heard_us = heard.get(name, 0)
        return tape

    def _class(self, name: str) -> _Class:
        class_ = self._classes.get(name)
        if class_ is None:
            class_ = self._classes[name] = _Class()
        return class_

    def _symbol(self, class_: _Class, name: str, symbol: str) -> Consolidated:
        consolidated = class_.symbols.get(symbol)
        if consolidated is None:
            consolidated = class_.symbols[symbol] = Consolidated(name, symbol)
        return consolidated

    def _keep(self, class_: _Class, event: events.ClassEvent) -> None:
        if isinstance(event, events.Cob):
            if event.bid is None and event.ask is None:
                class_.cobs.pop(event.legs, None)
            else:
                class_.cobs[event.legs] = event
        elif isinstance(event, events.AuctionStarted):
            class_.auctions[event.auction] = event
        elif isinstance(event, events.AuctionEnded):
            class_.auctions.pop(event.auction, None)
        elif isinstance(event, events.ClassStatus):
            class_.status = event

    def _take_quote(self, quote: notices.VenueQuoted) -> events.Nbbo | None:
        symbol = self._symbol(self._class(quote.class_), quote.class_, quote.symbol)
        venue = self.venues.get(quote.venue)
        if venue is None:
            venue = self.venues[quote.venue] = Venue()
        venue.heard_us = quote.time
        self._count(quote.venue, int(bool(quote.bid or quote.ask)) - int(symbol.is_quoted_by(quote.venue)))
        return symbol.take_away(quote.time, quote.venue, (quote.bid, quote.bid_size, quote.ask, quote.ask_size))

    def _delist(self, class_: _Class, symbols: tuple[str, ...]) -> None:
        for symbol in symbols:
            gone = class_.symbols.pop(symbol, None)
            if gone is not None and gone.away is not None:
                for venue in gone.away.quotes:
                    self._count(venue, -1)

    def _count(self, venue: str, change: int) -> None:
        self.venues[venue].quotes += change
        if not self.venues[venue].quotes:
            del self.venues[venue]


def _away_quotes(class_: _Class) -> list[notices.VenueQuoted]:
    return [
        notices.VenueQuoted(0, each.class_, venue, each.symbol, quote[0], quote[1], quote[2], quote[3])
        for each in class_.symbols.values()
        if each.away is not None
        for venue, quote in each.away.quotes.items()
    ]
