"""A market maker: it keeps its quotes up and answers every auction that is priced at or above the midpoint."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Final

from legato import events as ev
from legato import prices
from legato.chains import Market
from legato.client import Member
from legato.commands import Quote, Response
from legato_sim.demo.classes import DemoClass
from legato_sim.derived_market import derived_market

# How far from the midpoint towards the far side the lead maker's responses lie.
LEAD_EDGE: Final = Fraction(2, 5)


class Maker:
    """The lead maker quotes everything and improves prices. The other quotes what moves, and meets start prices."""

    def __init__(self, member: Member, classes: Sequence[DemoClass], *, leads: bool) -> None:
        self._member = member
        self._classes = {each.name: each for each in classes}
        self._leads = leads
        self._standing: dict[str, dict[str, Market]] = {name: {} for name in self._classes}
        self._halted: set[str] = set()

    async def quote(self) -> None:
        """Sends the quotes that have moved, traded or been withdrawn since the last time."""
        for name, each in self._classes.items():
            if name in self._halted or not (self._leads or each.moves):
                continue
            standing = self._standing[name]
            due = {symbol: market for symbol, market in each.chain.series.items() if standing.get(symbol) != market}
            standing |= due
            quotes = [Quote(symbol, **self._sized(market).sides()) for symbol, market in due.items()]
            for quote, receipt in zip(quotes, await self._member.send(*quotes), strict=True):
                if receipt.reason == "stale_quote":
                    standing.pop(quote.symbol, None)

    async def follow_reports(self) -> None:
        async for report in self._member.reports():
            if isinstance(report, ev.Fill | ev.Cancelled) and report.id.startswith("quote:"):
                self._standing.get(report.class_, {}).pop(report.id.removeprefix("quote:"), None)

    async def hear(self, event: ev.MarketData) -> None:
        if event.class_ not in self._classes:
            return
        if isinstance(event, ev.AuctionStarted):
            if response := self._response(event):
                await self._member.send(response)
        elif isinstance(event, ev.ClassStatus) and event.halted:
            self._halted.add(event.class_)
        elif isinstance(event, ev.ClassStatus) and event.class_ in self._halted:
            self._halted.remove(event.class_)
            self._standing[event.class_].clear()  # a quote that met the halt was rejected

    def _sized(self, market: Market) -> Market:
        return market if self._leads else replace(market, bid_size=market.bid_size // 2, ask_size=market.ask_size // 2)

    def _response(self, auction: ev.AuctionStarted) -> Response | None:
        market = derived_market(auction.legs, self._classes[auction.class_].markets)
        if market is None:
            return None
        start = market.past_mid(1) if auction.price is None else prices.read(auction.price)
        if start < market.past_mid(0):
            return None
        price = min(start, market.past_mid(LEAD_EDGE)) if self._leads else start
        # Some is left for the contra order of an AIM, and for the away market after an exposure.
        qty = -(-auction.qty // 3) if auction.kind in ("aim", "hal") else auction.qty
        return Response(self._member.new_id(), auction.class_, auction.auction, qty, prices.show(-price))
