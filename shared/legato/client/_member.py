"""A member's session: orders out, reports in."""

import asyncio
import itertools
import secrets
import ssl
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Final, Literal, Unpack, cast

from legato import commands as cmd
from legato import events as ev
from legato import subjects, symbols
from legato.client._blotter import Blotter
from legato.client._errors import ConnectionFailed, Refused, ReportsLost
from legato.client._inbox import Inbox
from legato.client._order import Order
from legato.client._outbox import TRY_AGAIN, Number, Outbox
from legato.client._place import Place
from legato.client._senders import Sender
from legato.client._session import DEFAULT_URL
from legato.client._stream import Stream
from legato.client._terms import ComplexTerms, ContraTerms, CrossTerms, OrderTerms, ResponseTerms
from legato.commands import MemberCommand, Price, Receipt
from legato.reasons import Reason

MAX_REFUSALS_REMEMBERED: Final = 10_000


class Member(Sender[MemberCommand]):
    """Reports start from the moment it connects, or in a class named in `after`, after that `report_seq`.

    Given with that report's `time`, the number also shows whether the exchange has since lost the report.
    """

    def __init__(
        self,
        name: str,
        url: str = DEFAULT_URL,
        *,
        password: str | None = None,
        tls: ssl.SSLContext | None = None,
        after: Mapping[str, int | tuple[int, int]] | None = None,
    ) -> None:
        super().__init__(name, url, password=password, tls=tls)
        self._outbox = Outbox(self._link, subjects.order(name))
        self._resends = Outbox(self._link, subjects.order(name))  # so that reports do not wait behind orders
        self._inbox = Inbox(self._deliver, self._lose, self._report_counts, self._resend)
        self._blotter = Blotter(self)
        self._after = {
            symbols.parse_stock(class_): Place(last) if isinstance(last, int) else Place(*last)
            for class_, last in (after or {}).items()
        }
        self._readers: set[Stream[ev.AnyReport]] = set()
        self._refusals: dict[str, str] = {}
        self._asking_status = asyncio.Lock()  # an answer does not say which question it belongs to
        self._id_prefix = secrets.token_hex(5)
        self._id_numbers = itertools.count(1)

    async def connect(self) -> None:
        await super().connect()
        try:
            counts = await self._report_counts()
            self._inbox.start_after(self._after, counts)
            await self._link.subscribe(subjects.report(self.name), self._inbox.read)
        except BaseException:
            await self.close()
            raise
        self._link.before_resubscribing = self._inbox.doubt
        self._link.on_reconnect.append(self._inbox.check_now)
        self._link.spawn(self._inbox.watch_counts())
        self._link.spawn(self._inbox.fill_gaps())

    async def close(self) -> None:
        await super().close()
        self._blotter.fail(None, ConnectionFailed("the client was closed before the order ended"))

    def new_id(self) -> str:
        """An order id with a random part, so that it differs from those of the member's other sessions."""
        return f"{self._id_prefix}-{next(self._id_numbers)}"

    def reports(self) -> Stream[ev.AnyReport]:
        """All of the member's reports from now on, each once and each class's in order. It may precede `connect`."""
        stream: Stream[ev.AnyReport] = Stream()
        self._keep(stream, self._readers)
        self._keep(stream, self._streams)
        if self._link.closed:
            stream.close()
        return stream

    async def order(
        self, symbol: str, side: cmd.Side, qty: int, price: Price, *, id: str | None = None, **terms: Unpack[OrderTerms]
    ) -> Order:
        """A simple order. Like the next three, it returns on the receipt; a refusal shows in the order's `status`."""
        return await self._place(cmd.Order(self._id(id), symbol, side, qty, price, **terms))

    async def complex_order(
        self, legs: Iterable[cmd.Leg], qty: int, price: Price, *, id: str | None = None, **terms: Unpack[ComplexTerms]
    ) -> Order:
        """`price` is what one unit may cost, so a credit is negative."""
        return await self._place(cmd.ComplexOrder(self._id(id), tuple(legs), qty, price, **terms))

    async def respond(
        self,
        auction: ev.AuctionStarted,
        qty: int,
        price: Price,
        *,
        id: str | None = None,
        **terms: Unpack[ResponseTerms],
    ) -> Order:
        """Takes the other side of an auction. `price` is what the responder pays: to sell at 9.13, -9.13."""
        return await self._place(cmd.Response(self._id(id), auction.class_, auction.auction, qty, price, **terms))

    async def cross(
        self,
        mechanism: Literal["aim", "sam", "ctc"],
        legs: Iterable[cmd.Leg],
        qty: int,
        price: Price,
        contra_price: Price,
        *,
        id: str | None = None,
        contra_id: str | None = None,
        contra: ContraTerms | None = None,
        **terms: Unpack[CrossTerms],
    ) -> tuple[Order, Order]:
        """The agency order and the contra order. Each price is what that side pays: 9.13 meets -9.13."""
        other = cmd.Contra(self._id(contra_id), contra_price, **(contra or {}))
        command = cmd.Cross(self._id(id), mechanism, tuple(legs), qty, price, other, **terms)
        agency, contra_order = await self._place_all(command, command.id, other.id)
        return agency, contra_order

    async def cancel_all(self, class_: str | None = None) -> None:
        """Orders and quotes, from any of the member's sessions. It returns on the receipt."""
        await self.require(cmd.CancelAll(class_))

    async def open_orders(self, class_: str | None = None) -> dict[str, list[ev.OpenOrder]]:
        """What is open in each class, once everything that was sent before has been processed."""
        classes = [symbols.parse_stock(class_)] if class_ else [item["class"] for item in await self.query("classes")]
        found: dict[str, list[ev.OpenOrder]] = {name: [] for name in classes}
        awaited = set(classes)
        async with self._asking_status:
            with self.reports() as reports:
                await self.require(cmd.Status(class_))
                while awaited:
                    report = await anext(reports, None)
                    if report is None:
                        raise ConnectionFailed("the client was closed before the answer came")
                    if isinstance(report, ev.OpenOrders) and report.class_ in awaited:
                        found[report.class_] += report.orders
                        awaited -= {report.class_} if report.last else set()
        return found

    def _id(self, id: str | None) -> str:
        return self.new_id() if id is None else id

    async def _place(self, command: cmd.Order | cmd.ComplexOrder | cmd.Response) -> Order:
        [order] = await self._place_all(command, command.id)
        return order

    async def _place_all(
        self, command: cmd.Order | cmd.ComplexOrder | cmd.Response | cmd.Cross, *ids: str
    ) -> list[Order]:
        orders = self._blotter.open(ids, command.qty)
        for order in orders:
            order._sent_after = self._outbox.last_number
        try:
            [receipt] = await self.send(command)
        except BaseException:
            for order in orders:
                self._blotter.forget(order)
            raise
        if receipt.status == "rejected":
            for order in orders:
                if order.status == "sent":
                    self._blotter.apply(self._refusal(command, order.id, receipt))
        return orders

    async def _replace(self, order: Order, command: cmd.Replace) -> None:
        order._sent_after = self._outbox.last_number
        with self._blotter.replacing(order, command) as verdict:
            await self.require(command)
            if refusal := await verdict:
                raise refusal

    async def _send(self, commands: Sequence[MemberCommand], number: Number | None = None) -> list[Receipt]:
        ids: list[str | None] = [getattr(command, "new_id", getattr(command, "id", None)) for command in commands]
        for id in ids:
            self._refusals.pop(id or "", None)
        doubts = self._outbox.doubts
        receipts = await super()._send(commands, number)
        if doubts != self._outbox.doubts and any(receipt.reason == Reason.UNKNOWN_SYMBOL for receipt in receipts):
            await self._inbox.catch_up()  # an earlier copy may have traded before a close delisted its series
        for command, id, receipt in zip(commands, ids, receipts, strict=True):
            if id is not None and receipt.status == "rejected":
                # Such a rejection has no `report_seq`, so if the bus lost it, the receipt is all there is.
                self._deliver(self._refusal(command, id, receipt))
        return receipts

    def _refusal(self, command: MemberCommand, id: str, receipt: Receipt) -> ev.Rejected | ev.CancelRejected:
        now, why = time.time_ns() // 1000, (receipt.reason or "", receipt.text or "", receipt.rule)
        if isinstance(command, cmd.Cancel | cmd.Replace | cmd.Manual):
            return ev.CancelRejected(now, "", 0, self.name, 0, command.id, *why, getattr(command, "new_id", None))
        return ev.Rejected(now, *why, member=self.name, id=id)

    def _deliver(self, event: ev.AnyEvent) -> None:
        report = cast(ev.AnyReport, event)
        if isinstance(report, ev.Rejected | ev.CancelRejected) and not report.report_seq:
            if not self._is_news(report):
                return
        elif not isinstance(report, ev.Duplicate) or report.session is None:
            self._blotter.apply(report)
        elif report.session == self._outbox.session:
            self._blotter.apply_repeat(report)
        for stream in list(self._readers):
            stream._put(report)

    def _is_news(self, refusal: ev.Rejected | ev.CancelRejected) -> bool:
        """A refusal by order entry comes as a receipt and as a report, and again for each time it was resent."""
        if refusal.reason in TRY_AGAIN:
            return False
        id = getattr(refusal, "new_id", None) or refusal.id
        if id is None:
            return True
        if self._refusals.get(id) == refusal.reason:
            return False
        self._refusals[id] = refusal.reason
        if len(self._refusals) > MAX_REFUSALS_REMEMBERED:
            del self._refusals[next(iter(self._refusals))]
        return True

    def _lose(self, class_: str, error: ReportsLost) -> None:
        self._blotter.fail(class_, error)
        for stream in list(self._readers):
            stream._put(error)

    async def _report_counts(self) -> dict[str, int]:
        try:
            return {item["class"]: item["report_seq"] for item in await self.query("classes")}
        except Refused as refusal:
            if refusal.reason == Reason.UNKNOWN_MEMBER:
                return {}  # it may yet be admitted
            raise

    async def _resend(self, command: cmd.Resend) -> Receipt:
        [receipt] = self._resends.add([command])
        return await receipt
