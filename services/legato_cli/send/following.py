"""Tells the story of an order: its reports, and the auctions of its strategy."""

from collections.abc import AsyncIterable, AsyncIterator, Sequence

from legato import events as ev
from legato._text.strategy_names import AnyLeg
from legato.client import Order
from legato_cli.tape import Tape


async def follow(
    orders: Sequence[Order], legs: Sequence[AnyLeg], auctions: AsyncIterable[ev.MarketData], tape: Tape, *, to_end: bool
) -> None:
    """Returns when the orders are done, or unless `to_end`, when they rest."""
    await tape.show([_reports(order, to_end) for order in orders], alongside=[_auctions_of(legs, auctions)])


async def _reports(order: Order, to_end: bool) -> AsyncIterator[ev.AnyReport]:
    async for report in order.follow():
        yield report
        if not to_end and order.status == "resting" and report is order.reports[-1]:
            return


async def _auctions_of(legs: Sequence[AnyLeg], auctions: AsyncIterable[ev.MarketData]) -> AsyncIterator[ev.Event]:
    ours = None
    async for event in auctions:
        if isinstance(event, ev.AuctionStarted) and _key(event.legs) == _key(legs):
            ours = event.auction
            yield event
        elif isinstance(event, ev.AuctionEnded) and event.auction == ours:
            yield event


def _key(legs: Sequence[AnyLeg]) -> set[tuple[str, bool, int]]:
    return {(leg.symbol, leg.side == "buy", leg.ratio or 1) for leg in legs}
