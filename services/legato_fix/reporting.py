"""Turns the exchange's reports into execution reports, and keeps the blotter in step. It does no I/O."""

import itertools
from collections.abc import Callable
from typing import Final

from legato import events as ev
from legato import prices
from legato.reasons import Reason
from legato_fix import replies
from legato_fix.blotter import Blotter
from legato_fix.orders import Leg, Order
from legato_fix.replies import DUPLICATE, FIX_SIDES, Reply, Values, Why
from legato_fix.requests import NewOrder, Request
from legato_fix_session.tags import ExecType, Tag

_EXCHANGE_OPTION: Final = 4
_PARTIAL_DECLINE: Final = 5
_ENDINGS: Final[dict[str, ExecType]] = {Reason.DAY_CLOSED: ExecType.EXPIRED, Reason.EXPIRED: ExecType.EXPIRED}


class Reporting:
    def __init__(self, blotter: Blotter, send: Callable[[Reply], None], refuse: Callable[[Request, Why], None]) -> None:
        self._blotter = blotter
        self._send = send
        self._refuse = refuse

    def take(self, report: ev.AnyReport) -> None:
        """A rejection without a number is passed over: the same news comes in a receipt."""
        if not report.class_ or not report.report_seq:
            return
        self._blotter.advance(report.class_, report.report_seq, report.time)
        if isinstance(report, ev.Rejected):
            self._refused(report.id, Why(report.reason, report.text))
        elif isinstance(report, ev.Duplicate):
            # After the gateway's own repeat the request is answered already, and its id may be a later one's.
            named = self._blotter.naming.get(report.id)
            if report.session is None or (named is not None and named.message == (report.session, report.number)):
                self._refused(report.id, Why(DUPLICATE, f"the id {report.id} has been used today"))
        elif isinstance(report, ev.CancelRejected):
            request = self._blotter.amending.get(report.id)
            if request is not None and report.new_id == (request.id if request.terms else None):
                self._refuse(request, Why(report.reason, report.text))
        elif isinstance(report, ev.OrderReport) and (order := self._order_of(report)):
            _Execution(order, report, self._blotter, self._send).report()
            self._blotter.keep(order)

    def _refused(self, id: str | None, why: Why) -> None:
        request = self._blotter.naming.get(id or "")
        if request is not None and request.sent:
            self._refuse(request, why)

    def _order_of(self, report: ev.OrderReport) -> Order | None:
        """None for a quote, or for an order from before the member's first logon."""
        order = self._blotter.orders.get(report.id)
        if not isinstance(report, ev.Accepted):
            return order if order is not None and order.class_ == report.class_ else None
        request = self._blotter.naming.get(report.id)
        if isinstance(request, NewOrder) and request.sent:
            self._blotter.settle(request)
            return request.order
        # The member's other clients may use one id in two classes at once, which FIX cannot express.
        return None if order is not None and order.leaves else self._adopt(report)

    def _adopt(self, accepted: ev.Accepted) -> Order:
        """An order that came by another way: from one of the member's other clients, or as a leg of a legged order."""
        legs = tuple(Leg(leg.symbol, leg.side, leg.ratio) for leg in accepted.legs or ())
        order = Order(accepted.id, accepted.symbol, FIX_SIDES.get(accepted.side or "", "B"), accepted.qty, None, legs)
        parent_id, _, number = accepted.id.rpartition("/")
        parent = self._blotter.orders.get(parent_id)
        if parent is not None and number.isdigit() and 1 <= int(number) <= len(parent.legs):
            order.parent, order.leg_ref, order.account = parent.id, parent.legs[int(number) - 1].ref, parent.account
        return order


class _Execution:
    """What one report of the exchange does to one order."""

    def __init__(self, order: Order, cause: ev.OrderReport, blotter: Blotter, send: Callable[[Reply], None]) -> None:
        self._order = order
        self._cause = cause
        self._blotter = blotter
        self._send = send
        self._id = f"{cause.class_}-{cause.seq}"
        self._exec_ids = itertools.chain([self._id], (f"{self._id}.{part}" for part in itertools.count(1)))

    def report(self) -> None:
        order, cause = self._order, self._cause
        match cause:
            case ev.Accepted():
                order.class_, order.order_id = cause.class_, self._id
                order.leaves, order.price = cause.qty, _limit(cause.price)
                self._tell(ExecType.NEW, {})
            case ev.Fill():
                self._fill(cause)
            case ev.Replaced():
                self._replaced(cause)
            case ev.Cancelled():
                self._cancelled(cause)
            case ev.Legged():
                text = f"legged: {cause.qty} go on as the orders {order.id}/1 to {order.id}/{len(order.legs)}"
                self._shrink(order.leaves - cause.qty, ExecType.DONE_FOR_DAY, text)
            case ev.Held():
                self._suspend(f"{cause.reason}: {cause.qty} held. {cause.text}")
            case ev.Routed():
                self._suspend(f"{cause.reason}: {cause.qty} routed to {cause.to}. {cause.text}")
            case ev.StockPending():
                order.stock_sent = True
                price = "market" if (limit := _limit(cause.price)) is None else prices.show(limit * order.sign)
                self._restate(f"stock_pending: {cause.qty} matched at {price}, awaiting stock ticket {cause.ticket}")
            case ev.Resumed():
                order.suspended, order.price = False, _limit(cause.price)
                self._restate(f"resumed: {cause.qty} have left manual handling")
            case ev.Rested() if order.suspended or order.stock_sent:
                order.suspended = False
                self._restate(f"rested: {cause.qty} are in the book")

    def _fill(self, fill: ev.Fill) -> None:
        order, price = self._order, prices.read(fill.price)
        order.add(fill.qty, price)
        order.leaves = fill.leaves
        order.suspended &= fill.ticket is not None  # a ticket may be from before it was suspended
        if order.filled >= order.qty:
            order.cancel_id = None
        trade: Values = {Tag.SECONDARY_EXEC_ID: fill.trade, Tag.LAST_QTY: fill.qty}
        self._tell(ExecType.TRADE, {**trade, Tag.LAST_PX: prices.show(price * order.sign)})
        legs = {leg.symbol: leg for leg in order.legs}
        for part in fill.legs or ():
            legs[part.symbol].add(part.qty, prices.read(part.price))
            self._tell(ExecType.TRADE, {**trade, **replies.leg_fill(order, legs[part.symbol], part)})
        if order.cancel_id and not order.leaves:
            self._end(ExecType.CANCELED, f"{Reason.REQUESTED}: the rest was cancelled")

    def _replaced(self, replaced: ev.Replaced) -> None:
        order = self._order
        request = self._blotter.amending.get(order.id)
        if request is not None and request.id == replaced.new_id:
            self._blotter.settle(request)
        self._blotter.forget(order)
        self._blotter.earlier.note_replacement(order.id, replaced.new_id)
        order.id, order.qty, order.price = replaced.new_id, replaced.qty - order.declined, _limit(replaced.price)
        order.leaves = order.qty - order.filled
        self._tell(ExecType.REPLACED, {Tag.ORIG_CL_ORD_ID: replaced.id})

    def _cancelled(self, cancelled: ev.Cancelled) -> None:
        order, text = self._order, str(Why(cancelled.reason, cancelled.text))
        request = self._blotter.amending.get(order.id)
        if request is not None and cancelled.reason == Reason.REQUESTED:
            self._blotter.settle(request)
            order.cancel_id = request.id
        if order.cancel_id and cancelled.leaves:
            order.leaves = cancelled.leaves
            self._tell(ExecType.PENDING_CANCEL, {**self._cancel_ids(), Tag.TEXT: text})
        else:
            self._shrink(cancelled.leaves, _ENDINGS.get(cancelled.reason, ExecType.CANCELED), text)

    def _shrink(self, leaves: int, ending: ExecType, text: str) -> None:
        """An order cannot end while part of it may still trade. Until then FIX knows it as a smaller order."""
        order = self._order
        order.leaves = leaves
        if leaves:
            order.declined += order.qty - order.filled - leaves
            order.qty = order.filled + leaves
            self._restate(text, _PARTIAL_DECLINE)
        else:
            self._end(ending, text)

    def _end(self, ending: ExecType, text: str) -> None:
        self._order.ending = ending
        self._tell(ending, {**self._cancel_ids(), Tag.TEXT: text})

    def _cancel_ids(self) -> Values:
        order = self._order
        return {Tag.CL_ORD_ID: order.cancel_id, Tag.ORIG_CL_ORD_ID: order.id} if order.cancel_id else {}

    def _suspend(self, text: str) -> None:
        self._order.suspended = True
        self._tell(ExecType.SUSPENDED, {Tag.TEXT: text})

    def _restate(self, text: str, reason: int = _EXCHANGE_OPTION) -> None:
        self._tell(ExecType.RESTATED, {Tag.EXEC_RESTATEMENT_REASON: reason, Tag.TEXT: text})

    def _tell(self, kind: ExecType, more: Values) -> None:
        self._send(replies.execution(self._order, kind, next(self._exec_ids), self._cause.time, more))


def _limit(price: str) -> int | None:
    return None if price == "market" else prices.read(price)
