"""The market maker on the other side of a test's orders."""

from collections import deque
from typing import Final, NamedTuple, cast

from legato import commands as cmd
from legato import events as ev
from legato import prices, strategies
from legato.client import Member, Stream
from legato.commands import MemberCommand, Price
from legato.testing._background import Background

NAME: Final = "COUNTERPARTY"


class _Step(NamedTuple):
    qty: int | None  # None is all
    improvement: int = 0


class Counterparty:
    """`fill`, `improve` and `ignore` each add a step to its script. With no step left, it ignores.

    One step answers each auction, and each order that rests without having been auctioned.
    """

    def __init__(self, background: Background, member: Member) -> None:
        self._background = background
        self._member = member
        self._script: deque[_Step] = deque()

    def fill(self, qty: int | None = None) -> None:
        """Takes the next order, or `qty` of it, at the auction's start price or where it rests."""
        self._script.append(_Step(_checked(qty)))

    def improve(self, by: Price = "0.01", qty: int | None = None) -> None:
        """As `fill`, at a price that is better `by` so much. Only an auction can improve: see Rulebook 5.1."""
        if prices.parse(by) <= 0:
            raise ValueError(f"an improvement is above zero, not {by}")
        self._script.append(_Step(_checked(qty), prices.parse(by)))

    def ignore(self) -> None:
        """Lets the next order pass."""
        self._script.append(_Step(0))

    def take(self, member: str, id: str, qty: int | None = None) -> None:
        """Trades now with an order that already rests, for all that is left or for `qty`."""
        self._background.call(self._take(member, id, _checked(qty)))

    def quote(self, symbol: str, bid: Price | None, ask: Price | None, size: int = 100) -> None:
        """Replaces its quote in a series. None withdraws that side."""
        self.send(cmd.Quote(symbol, bid, None if bid is None else size, ask, None if ask is None else size))

    def send(self, *commands: MemberCommand) -> None:
        """Any member command, in its name."""
        self._background.call(self._member.require(*commands))

    async def _answer_auctions(self, auctions: Stream[ev.MarketData]) -> None:
        async for auction in auctions:
            if isinstance(auction, ev.AuctionStarted) and (step := self._next_step()):
                if auction.price is None:
                    raise ValueError(f"the counterparty cannot price {auction.auction}: it has no start price")
                price = prices.show(step.improvement - prices.read(auction.price))
                await self._member.respond(auction, min(step.qty or auction.qty, auction.qty), price)

    async def _answer_orders(self, reports: Stream[ev.AnyReport]) -> None:
        arrivals: dict[tuple[str, str], tuple[int, ev.Accepted]] = {}
        async for report in reports:
            if isinstance(report, ev.Accepted):
                arrivals[report.class_, report.id] = report.time, report
            elif isinstance(report, ev.Replaced) and (report.class_, report.id) in arrivals:
                arrivals[report.class_, report.new_id] = report.time, arrivals[report.class_, report.id][1]
            elif isinstance(report, ev.Rested) and (report.class_, report.id) in arrivals:
                arrived, terms = arrivals[report.class_, report.id]
                # One that rests later than it arrived has been auctioned, and has had its step.
                if report.time == arrived and (step := self._next_step()):
                    await self._trade_with(terms, min(step.qty or report.qty, report.qty), report.price)

    def _next_step(self) -> _Step | None:
        step = self._script.popleft() if self._script else None
        return None if step is None or step.qty == 0 else step

    async def _take(self, member: str, id: str, qty: int | None) -> None:
        async with Member(member, self._member._link.address) as owner:
            open_orders = [order for orders in (await owner.open_orders()).values() for order in orders]
        order = next((order for order in open_orders if order.id == id and order.state == "resting"), None)
        if order is None:
            raise ValueError(f"{member} has no resting order with the id {id!r}")
        available = order.leaves - order.reserved
        await self._trade_with(order, min(qty or available, available), order.price)

    async def _trade_with(self, order: ev.Accepted | ev.OpenOrder, qty: int, price: str) -> None:
        if order.legs:
            legs = strategies.mirror(cmd.Leg(leg.symbol, cast(cmd.LegSide, leg.side), leg.ratio) for leg in order.legs)
            await self._member.complex_order(legs, qty, prices.show(-prices.parse(price)), tif="ioc")
        else:
            await self._member.order(
                order.symbol or "", "sell" if order.side == "buy" else "buy", qty, price, tif="ioc"
            )


def _checked(qty: int | None) -> int | None:
    if qty is not None and (type(qty) is not int or qty < 1):
        raise ValueError(f"a quantity is a whole number from 1, not {qty!r}")
    return qty
