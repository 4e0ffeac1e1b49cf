"""One order, followed through its reports."""

import asyncio
from collections.abc import AsyncIterator
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, Self, TypeAlias

from legato import events as ev
from legato import symbols
from legato.client._errors import ClientError, Refused
from legato.commands import Cancel, Effect, Price, Replace
from legato.reasons import Reason

if TYPE_CHECKING:
    from legato.client._member import Member

Status: TypeAlias = Literal["sent", "working", "resting", "filled", "cancelled", "routed", "rejected", "duplicate"]


class Order:
    """An order or a response. `Member` makes it and keeps it up to date."""

    def __init__(self, member: "Member", id: str, qty: int, parent: "Order | None" = None) -> None:
        self.id = id  # after a replace, the new one
        self.class_: str | None = None  # known from the first report
        self.qty = qty
        self.leaves = qty  # includes what waits for the broker-dealer, or in manual handling
        self.reports: list[ev.AnyReport] = []  # the children's too
        self.fills: list[ev.Fill] = []
        self.children: list[Order] = []  # a legged order's legs
        self.reason: str | None = None  # why it was last rejected, held, routed or cancelled
        self.text: str | None = None
        self._member = member
        self._parent = parent
        self._paired: Order | None = None
        self._sent_after = 0  # the session's last message before this was placed or replaced
        self._stage: Status = "sent"
        self._terms: ev.Accepted | None = None
        self._price: str | None = None
        self._reserved = 0
        self._legged = 0
        self._error: ClientError | None = None
        self._changed = asyncio.Event()
        self._amending = asyncio.Lock()

    def __repr__(self) -> str:
        return f"<Order {self.id!r} {self.status}, {self.filled} of {self.qty} filled>"

    @property
    def status(self) -> Status:
        """`filled`, `cancelled`, `routed`, `rejected` and `duplicate` are ends. The middle two may follow fills."""
        if self._stage in ("sent", "rejected", "duplicate"):
            return self._stage
        if self._reserved or (self._legged and not self._legs_are_done()):
            return "working"
        if self.leaves:
            return self._stage
        if any(child.status == "routed" for child in self.children):
            return "routed"
        return "filled" if self.filled >= self.qty else "cancelled"

    @property
    def is_done(self) -> bool:
        return self.status not in ("sent", "working", "resting")

    @property
    def filled(self) -> int:
        """Contracts or units. Legged units count once every leg is filled whole."""
        return sum(fill.qty for fill in self.fills) + (self._legged if self._legs_are_filled() else 0)

    @property
    def average_price(self) -> Decimal | None:
        """Of what is `filled`, in the order's own terms: a strategy's credit is negative."""
        total = sum((fill.qty * Decimal(fill.price) for fill in self.fills), Decimal(0))
        if self._legs_are_filled():
            for fill in (fill for child in self.children for fill in child.fills):
                paid = fill.qty * Decimal(fill.price) / (1 if symbols.is_option(fill.symbol or "") else 100)
                total += paid if fill.side == "buy" else -paid
        return total / self.filled if self.filled else None

    async def done(self) -> Self:
        """Waits for its end: nothing is left to trade, no stock is pending, and any legs have ended too."""
        while not self.is_done:
            await self._change()
        return self

    async def settled(self) -> Self:
        """Waits until it is done, or rests with no stock pending."""
        while self.status in ("sent", "working"):
            await self._change()
        return self

    async def follow(self) -> AsyncIterator[ev.AnyReport]:
        """Its reports, from the first until it is done."""
        seen = 0
        while seen < len(self.reports) or not self.is_done:
            if seen == len(self.reports):
                await self._change()
            else:
                seen += 1
                yield self.reports[seen - 1]

    async def cancel(self) -> Self:
        """Cancels what is left, even in manual handling, and waits for the end. Fills may still come first."""
        async with self._amending:
            class_ = await self._acknowledged()
            if class_ is not None:
                seen = len(self.reports)
                await self._member.require(Cancel(class_, self.id))
                while self.leaves and not any(
                    isinstance(r, ev.Cancelled | ev.CancelRejected) for r in self.reports[seen:]
                ):
                    await self._change()
        await asyncio.gather(*(child.cancel() for child in self.children))
        return await self.done()

    async def replace(
        self, *, price: Price | None = None, qty: int | None = None, effect: Effect | None = None, id: str | None = None
    ) -> Self:
        """Changes the price, or the total with fills included. Raises Refused, and then the order is unchanged."""
        async with self._amending:
            class_ = await self._acknowledged()
            if class_ is None:
                raise Refused(Reason.TOO_LATE, f"Nothing is left of {self.id}")
            await self._member._replace(self, Replace(class_, self.id, id or self._member.new_id(), price, effect, qty))
        return self

    async def _acknowledged(self) -> str | None:
        """Its class once the exchange has answered, or None if nothing of it is left."""
        while self._stage == "sent":
            await self._change()
        return self.class_ if self.leaves else None

    async def _change(self) -> None:
        if self._error:
            raise self._error
        await self._changed.wait()

    def _legs_are_done(self) -> bool:
        legs = self._terms.legs if self._terms else None
        return len(self.children) >= len(legs or ()) and all(child.is_done for child in self.children)

    def _legs_are_filled(self) -> bool:
        return bool(self._legged) and self._legs_are_done() and all(leg.status == "filled" for leg in self.children)

    def _fail(self, error: ClientError) -> None:
        self._error = error
        self._wake()

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
        if self._parent:
            self._parent._error = self._parent._error or self._error
            self._parent._wake()

    def _apply(self, report: ev.AnyReport) -> None:
        if self._stage == "sent" and not isinstance(report, ev.Accepted | ev.Rejected | ev.Duplicate):
            return  # about an earlier order that had this id
        if isinstance(report, ev.Duplicate) and self._stage != "sent":
            return  # the echo of our own resending
        self.class_ = report.class_
        for order in (self, self._parent):
            if order:
                order.reports.append(report)
                if isinstance(report, ev.Rejected | ev.Held | ev.Routed | ev.Cancelled):
                    order.reason, order.text = report.reason, report.text
        self._count(report)
        self._reserved = max(0, min(self._reserved, self.leaves))
        self._wake()

    def _count(self, report: ev.AnyReport) -> None:
        match report:
            case ev.Accepted():
                self._stage, self._terms, self.qty, self.leaves = "working", report, report.qty, report.qty
                self._price = report.price
            case ev.Rejected() | ev.Duplicate() if self._stage == "sent":
                self._stage, self.leaves = "rejected" if isinstance(report, ev.Rejected) else "duplicate", 0
            case ev.Rested():
                # Unless this is all that was open coming to rest, it is what a refused ticket gives back.
                if self._stage == "resting" or report.qty != self.leaves - self._reserved:
                    self._reserved -= report.qty
                self._stage = "resting"
            case ev.Held():
                self._stage = "resting"
            case ev.StockPending():
                self._reserved += report.qty
            case ev.Fill():
                self.fills.append(report)
                self.leaves = report.leaves
                self._reserved -= report.qty if report.legs else 0
            case ev.Routed():
                self._stage, self._reserved = "routed", self.leaves - report.qty
            case ev.Resumed():
                self._stage, self._price = "working", report.price
            case ev.Legged():
                self._legged += report.qty
                self.leaves -= report.qty
            case ev.Cancelled():
                self.leaves = report.leaves
                refused = report.reason == Reason.STOCK_REFUSED
                self._reserved = self._reserved - report.qty if refused else self.leaves
            case ev.Replaced():
                if self._stage == "resting" and (report.qty > self.qty or report.price != self._price):
                    self._stage = "working"  # it arrives anew (Rulebook 3.3)
                self._price = report.price
                self.leaves += report.qty - self.qty
                self.id, self.qty = report.new_id, report.qty
