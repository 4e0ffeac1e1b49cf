"""Takes a member's FIX messages, and hands out the commands that they come to, in order. It does no I/O."""

import itertools
import secrets
from collections import deque
from collections.abc import Callable
from typing import Final

from legato import commands as cmd
from legato.reasons import Reason
from legato_fix import earlier, replies, requests
from legato_fix.blotter import Blotter, names_an_order
from legato_fix.orders import Order
from legato_fix.replies import DUPLICATE, Reply, Values, Why
from legato_fix.requests import Amendment, MassCancel, NewOrder, Request
from legato_fix.values import Invalid
from legato_fix_session.message import Message
from legato_fix_session.tags import ExecType, MsgType, Tag

MAX_UNANSWERED: Final = 50_000
_BATCH: Final = 500  # commands and legs, which keeps a batch far below the limit on a message

_NEW: Final = (MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG)
_REPLACE: Final = (MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.MULTILEG_ORDER_CANCEL_REPLACE)


class Desk:
    def __init__(self, member: str, blotter: Blotter, send: Callable[[Reply], None]) -> None:
        self._member = member
        self._blotter = blotter
        self._send = send
        # A new one for each logon, as numbers that were stored could be given out again after a restore.
        self.session = secrets.token_hex(8)
        self._numbers = itertools.count(1)
        # After a restart this has those that may have been sent, too. The exchange knows a repeat by its number.
        self._queue = deque(blotter.requests.values())

    @property
    def is_idle(self) -> bool:
        return not self._queue

    def take(self, message: Message) -> None:
        try:
            if message.type in _NEW:
                self._admit(requests.new_order(message), message)
            elif message.type in (*_REPLACE, MsgType.ORDER_CANCEL_REQUEST):
                self._admit(requests.amendment(message), message)
            elif message.type == MsgType.ORDER_MASS_CANCEL_REQUEST:
                self._admit(requests.mass_cancel(message), message)
            elif message.type == MsgType.ORDER_STATUS_REQUEST:
                self._tell_status(message)
            elif message.type == MsgType.ORDER_MASS_STATUS_REQUEST:
                self._tell_open_orders(message)
            else:
                self._send(replies.business_reject(message))
        except Invalid as error:
            self._turn_away(message, Why(Reason.MALFORMED, str(error)))

    def cancel_everything(self, message: tuple[str, int] | None = None) -> None:
        self._enqueue(MassCancel(None, id="", message=message))

    def next_batch(self) -> list[tuple[Request, cmd.MemberCommand]]:
        """What can go now, as one message.

        It must be stored before it is sent, and have its receipts before the next is taken.
        """
        batch: list[tuple[Request, cmd.MemberCommand]] = []
        new, size = (self.session, next(self._numbers)), 0
        while self._queue and size < _BATCH and not self._must_wait(self._queue[0]):
            message = self._queue[0].message or new
            if batch and message != batch[0][0].message:
                break
            self._blotter.seal()
            request = self._queue.popleft()
            if request.number in self._blotter.requests and (command := self._command(request)):
                request.sent, request.message = True, message
                size += 1 + len(getattr(command, "legs", ()))
                self._blotter.record(request)
                batch.append((request, command))
                if isinstance(request, MassCancel):
                    break  # an exchange that does not number messages could take it again, after what went with it
        return batch

    def receipt(self, request: Request, receipt: cmd.Receipt) -> None:
        if request.number not in self._blotter.requests:
            return  # its report came first
        if receipt.status == "rejected":
            self.refuse(request, Why(receipt.reason or "", receipt.text or ""))
        elif isinstance(request, MassCancel):
            self._blotter.settle(request)
            if request.scope:
                self._send(replies.mass_cancel_report(request.id, request.scope, None))

    def refuse(self, request: Request, why: Why) -> None:
        self._blotter.settle(request)
        if request.number and why.reason != DUPLICATE:
            self._blotter.earlier.forget(request)  # it did nothing, so a repeat may
        if isinstance(request, NewOrder):
            self._reject(request.order, ExecType.REJECTED, replies.rejection(why))
        elif isinstance(request, Amendment):
            order, of_replace = self._blotter.orders.get(request.orig_id), request.terms is not None
            self._send(replies.cancel_reject(request.id, request.orig_id, order, why, of_replace=of_replace))
        elif request.scope:
            self._send(replies.mass_cancel_report(request.id, request.scope, why))

    def _admit(self, request: Request, message: Message) -> None:
        request.digest = earlier.digest(request)
        if self._is_repeat(request, message):
            self._answer_repeat(request, message)
        elif names_an_order(request) and self._blotter.is_in_use(request.id):
            self.refuse(request, Why(DUPLICATE, f"the id {request.id} belongs to an open order"))
        elif len(self._blotter.requests) >= MAX_UNANSWERED:
            self.refuse(request, Why(Reason.BUSY, f"{MAX_UNANSWERED:,} requests are waiting for the exchange"))
        else:
            self._blotter.earlier.remember(request, _first_sent(message))
            self._enqueue(request)

    def _is_repeat(self, request: Request, message: Message) -> bool:
        """PossDup under a new sequence number follows either a gap or a reset, and OrigSendingTime tells which."""
        sending_time = self._blotter.earlier.sending_time_of(request)
        if not message.flag(Tag.POSS_RESEND):
            return message.flag(Tag.POSS_DUP_FLAG) and sending_time == _first_sent(message)
        if sending_time is not None:
            return True
        order = self._find(request.id) if names_an_order(request) else None
        return order is not None and (order.leaves > 0 or requests.may_have_made(request, order))

    def _answer_repeat(self, request: Request, message: Message) -> None:
        if isinstance(request, MassCancel):
            if not any(each.id == request.id for each in self._blotter.requests.values()):
                self._send(replies.mass_cancel_report(request.id, request.scope or "", None))
            return
        id = request.orig_id if isinstance(request, Amendment) and not self._find(request.id) else request.id
        if order := self._find(id) or self._find(self._blotter.earlier.latest_id(id)):
            self._report(order, ExecType.ORDER_STATUS, {})
        else:
            self._tell_status(message)

    def _enqueue(self, request: Request) -> None:
        self._blotter.record(request)
        self._queue.append(request)

    def _must_wait(self, request: Request) -> bool:
        """An order's class and present id are known only once what was asked of it before has been answered."""
        if not isinstance(request, Amendment) or request.sent:
            return False
        earlier = self._blotter.naming.get(request.orig_id)
        if earlier is not None and earlier.number < request.number:
            return True
        return request.orig_id in self._blotter.amending

    def _command(self, request: Request) -> cmd.MemberCommand | None:
        """None if the request has been refused instead."""
        if isinstance(request, NewOrder):
            return request.command
        if isinstance(request, MassCancel):
            return cmd.CancelAll(request.class_)
        order = self._blotter.orders.get(request.orig_id)
        if order is None:
            self.refuse(request, _unknown(request.orig_id))
        elif not order.leaves:
            self.refuse(request, Why(Reason.TOO_LATE, f"nothing of {order.id} is open"))
        else:
            try:
                return requests.amending(request, order)
            except Invalid as error:
                self.refuse(request, Why(Reason.MALFORMED, str(error)))
        return None

    def _turn_away(self, message: Message, why: Why) -> None:
        if message.type in _NEW:
            self._reject(_stand_in(message), ExecType.REJECTED, replies.rejection(why))
        elif Tag.ORIG_CL_ORD_ID in message:
            id, orig_id = message[Tag.CL_ORD_ID], message[Tag.ORIG_CL_ORD_ID]
            order = self._blotter.orders.get(orig_id)
            self._send(replies.cancel_reject(id, orig_id, order, why, of_replace=message.type in _REPLACE))
        elif message.type == MsgType.ORDER_MASS_CANCEL_REQUEST:
            self._send(replies.mass_cancel_report(message[Tag.CL_ORD_ID], message[Tag.MASS_CANCEL_REQUEST_TYPE], why))
        else:
            self._send(replies.business_reject(message, why))

    def _find(self, id: str) -> Order | None:
        request = self._blotter.naming.get(id)
        if isinstance(request, NewOrder):
            return request.order
        return self._blotter.orders.get(request.orig_id if isinstance(request, Amendment) else id)

    def _tell_status(self, message: Message) -> None:
        id, asked = message[Tag.CL_ORD_ID], {Tag.ORD_STATUS_REQ_ID: message.get(Tag.ORD_STATUS_REQ_ID)}
        if order := self._find(id):
            self._report(order, ExecType.ORDER_STATUS, asked)
        else:
            self._reject(_stand_in(message), ExecType.ORDER_STATUS, {**asked, **replies.rejection(_unknown(id))})

    def _tell_open_orders(self, message: Message) -> None:
        class_ = requests.class_in_scope(message, Tag.MASS_STATUS_REQ_TYPE)
        orders = [each for each in self._blotter.orders.values() if each.leaves and class_ in (None, each.class_)]
        asked: Values = {Tag.MASS_STATUS_REQ_ID: message[Tag.MASS_STATUS_REQ_ID], Tag.TOT_NUM_REPORTS: len(orders)}
        for order in orders:
            last = "Y" if order is orders[-1] else "N"
            self._report(order, ExecType.ORDER_STATUS, {**asked, Tag.LAST_RPT_REQUESTED: last})
            self._blotter.seal()
        if not orders:
            nothing: Values = {Tag.LAST_RPT_REQUESTED: "Y", Tag.TEXT: "no order is open"}
            self._reject(_stand_in(message), ExecType.ORDER_STATUS, {**asked, **nothing})

    def _reject(self, order: Order, kind: ExecType, more: Values) -> None:
        order.ending, order.leaves = ExecType.REJECTED, 0
        self._report(order, kind, more)

    def _report(self, order: Order, kind: ExecType, more: Values) -> None:
        self._send(replies.execution(order, kind, f"{self._member}:{self._blotter.count()}", None, more))


def _first_sent(message: Message) -> str:
    return message.get(Tag.ORIG_SENDING_TIME) or message.get(Tag.SENDING_TIME, "")


def _unknown(id: str) -> Why:
    return Why(Reason.UNKNOWN_ORDER, f"no order has the id {id}")


def _stand_in(message: Message) -> Order:
    """Just enough of an order to report that there is none."""
    return Order(message.get(Tag.CL_ORD_ID, ""), message.get(Tag.SYMBOL), message.get(Tag.SIDE, "B"), 0, None)
