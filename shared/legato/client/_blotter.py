"""The orders that a session follows: which of them a report is about, through replacements and legging."""

import asyncio
import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from legato import events as ev
from legato.client._errors import ClientError, Refused
from legato.client._order import Order
from legato.commands import Replace
from legato.reasons import Reason

if TYPE_CHECKING:
    from legato.client._member import Member


class Blotter:
    """An order is kept until nothing of it is left, so this grows with the open orders and not with the day."""

    def __init__(self, member: "Member") -> None:
        self._member = member
        self._orders: dict[str, Order] = {}
        self._replacing: dict[Order, tuple[Replace, asyncio.Future[ClientError | None]]] = {}
        self._new_ids: dict[str, Order] = {}

    def open(self, ids: Sequence[str], qty: int) -> list[Order]:
        """One order, or the two of a cross."""
        if len(set(ids)) < len(ids):
            raise ValueError("the two orders of a cross need different ids")
        for id in ids:
            self._check_unused(id)
        orders = [Order(self._member, id, qty) for id in ids]
        self._orders.update(zip(ids, orders, strict=True))
        if len(orders) == 2:
            orders[0]._paired, orders[1]._paired = orders[1], orders[0]
        return orders

    def forget(self, order: Order) -> None:
        if self._orders.get(order.id) is order:
            del self._orders[order.id]

    @contextlib.contextmanager
    def replacing(self, order: Order, command: Replace) -> Iterator[asyncio.Future[ClientError | None]]:
        """Gives a future of why the replacement failed, or of None."""
        self._check_unused(command.new_id)
        verdict: asyncio.Future[ClientError | None] = asyncio.get_running_loop().create_future()
        self._replacing[order] = command, verdict
        self._new_ids[command.new_id] = order
        try:
            yield verdict
        finally:
            del self._replacing[order], self._new_ids[command.new_id]

    def apply(self, report: ev.AnyReport) -> None:
        if isinstance(report, ev.OpenOrders) or report.id is None:
            return
        order = self._orders.get(report.id) or self._new_leg(report.id, report)
        if order and order.class_ not in (None, report.class_):
            return  # another session has used the id in another class
        if replaced := order or self._new_ids.get(getattr(report, "new_id", None) or report.id):
            self._judge_replacement(replaced, report)
        if order:
            del self._orders[order.id]
            order._apply(report)
            if order.leaves or not order.is_done:
                self._orders[order.id] = order
            if order._parent and order._parent.is_done and not order._parent.leaves:
                self.forget(order._parent)
            if order.status == "duplicate" and order._paired and order._paired.status == "sent":
                order._paired._apply(report)  # one used id stops the whole cross
                self.forget(order._paired)

    def apply_repeat(self, report: ev.Duplicate) -> None:
        """A message of this session came again. By now its id may be a later day's order's."""
        order = self._orders.get(report.id) or self._new_ids.get(report.id)
        if order is not None and (report.number or 0) > order._sent_after:
            self.apply(report)

    def fail(self, class_: str | None, error: ClientError) -> None:
        """Gives up on the orders of one class, with those whose class is not known yet, or on all."""
        for order in [*self._orders.values(), *self._replacing]:
            if class_ is None or order.class_ in (None, class_):
                self.forget(order)
                order._fail(error)
                self._decide(order, error)

    def _check_unused(self, id: str) -> None:
        if id in self._orders or id in self._new_ids:
            raise ValueError(f"the id {id!r:.80} belongs to an order that is still open")

    def _new_leg(self, id: str, report: ev.AnyReport) -> Order | None:
        parent = self._orders.get(id.rpartition("/")[0])
        if not (parent and id.rpartition("/")[2].isdigit() and isinstance(report, ev.Accepted | ev.Rejected)):
            return None
        if report.report_seq is None or any(child.id == id for child in parent.children):
            return None
        leg = self._orders[id] = Order(self._member, id, 0, parent)
        parent.children.append(leg)
        return leg

    def _judge_replacement(self, order: Order, report: ev.AnyReport) -> None:
        if order not in self._replacing:
            return
        command, _ = self._replacing[order]
        match report:
            case ev.Replaced(new_id=command.new_id):
                self._decide(order, None)
            case ev.CancelRejected(new_id=command.new_id) | ev.Rejected(id=command.new_id):
                self._decide(order, Refused(report.reason, report.text))
            case ev.Duplicate(id=command.new_id):
                self._decide(order, Refused("duplicate", f"The id {command.new_id} has been used already"))
            case ev.Cancelled(reason=Reason.REQUESTED) if command.qty is not None:
                # A new total at or below what is filled and reserved cancels the rest.
                if command.qty <= order.filled + report.leaves:
                    self._decide(order, None)

    def _decide(self, order: Order, failure: ClientError | None) -> None:
        if order in self._replacing and not (verdict := self._replacing[order][1]).done():
            verdict.set_result(failure)
