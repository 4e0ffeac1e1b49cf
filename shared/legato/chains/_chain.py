"""A chain that has been read, and the commands that list and quote it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Final

from msgspec.structs import replace

from legato import prices
from legato.commands import Admit, AwayQuote, Command, ListSeries, Quote

MAKER: Final = "CHAIN"
VENUE: Final = "CHAIN"
# At most 24 bytes each, or 60 with a deliverable: either way a command stays within the limit of a message.
SERIES_PER_COMMAND: Final = 5_000


@dataclass(frozen=True, slots=True)
class Market:
    """Prices are whole ten-thousandths of a dollar. A side that is not quoted has a price and a size of zero."""

    bid: int = 0
    bid_size: int = 0
    ask: int = 0
    ask_size: int = 0

    def sides(self) -> dict[str, Any]:
        """The fields of a `quote` or an `away_quote`."""
        bid = {"bid": prices.show(self.bid), "bid_size": self.bid_size} if self.bid else {}
        ask = {"ask": prices.show(self.ask), "ask_size": self.ask_size} if self.ask else {}
        return bid | ask


@dataclass(frozen=True, slots=True)
class Chain:
    """`series` is by compact symbol, in order. Every market is in whole cents, with its bid below its ask.

    `stock` always has both sides. `notes` tell the user what was read, and what was skipped or changed and why.
    """

    class_: str
    stock: Market
    series: Mapping[str, Market]
    notes: tuple[str, ...] = ()

    def listings(self) -> list[ListSeries]:
        return in_parts(ListSeries(self.class_, tuple(self.series)))

    def quotes(self) -> list[Quote]:
        return [Quote(symbol, **market.sides()) for symbol, market in self.series.items() if market.bid or market.ask]

    def stock_quote(self) -> AwayQuote:
        return AwayQuote(self.class_, **self.stock.sides())

    def commands(self) -> Iterator[tuple[str | None, Command]]:
        """Everything in order, each with its sender: None for the operator, else the member or the venue."""
        yield from ((None, listing) for listing in self.listings())
        yield None, Admit(MAKER, capacity="market_maker")
        yield from ((MAKER, quote) for quote in self.quotes())
        yield VENUE, self.stock_quote()


def in_parts(listing: ListSeries) -> list[ListSeries]:
    """As few commands as list these series, each small enough for a message."""
    starts = range(0, len(listing.series) or 1, SERIES_PER_COMMAND)
    return [replace(listing, series=listing.series[start : start + SERIES_PER_COMMAND]) for start in starts]
