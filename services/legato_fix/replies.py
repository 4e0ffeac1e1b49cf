"""The messages that a member is sent, in FIX 4.4, and how they differ in 4.2."""

import time
from collections.abc import Mapping
from decimal import Decimal
from typing import Final, NamedTuple, TypeAlias

from legato import prices
from legato.events import LegFill
from legato.reasons import Reason
from legato_fix import values
from legato_fix.orders import Fills, Leg, Order
from legato_fix_session import codec
from legato_fix_session.message import Message
from legato_fix_session.tags import ExecType, MsgType, Tag

Values: TypeAlias = Mapping[Tag, str | int | None]

DUPLICATE: Final = "duplicate"
FIX_SIDES: Final[dict[str, str]] = {side: code for code, side in values.LEG_SIDES.items()}

_NO_SYMBOL: Final = "[N/A]"
_LEG, _STRATEGY = 2, 3
_ORDER_REJECT_REASONS: Final = {Reason.UNKNOWN_SYMBOL: 1, Reason.MAX_QTY: 3, Reason.UNKNOWN_ORDER: 5, DUPLICATE: 6}
_CANCEL_REJECT_REASONS: Final = {Reason.TOO_LATE: 0, Reason.UNKNOWN_ORDER: 1, DUPLICATE: 6}
_EXCHANGE_OPTION: Final = 2
_UNSUPPORTED_TYPE: Final = 3
_NOT_IN_42: Final = (
    Tag.SECONDARY_EXEC_ID,
    Tag.CL_ORD_LINK_ID,
    Tag.ORD_STATUS_REQ_ID,
    Tag.MASS_STATUS_REQ_ID,
    Tag.TOT_NUM_REPORTS,
    Tag.LAST_RPT_REQUESTED,
)


class Reply(NamedTuple):
    type: MsgType
    fields: dict[int, str | int | None]  # in the order in which they are sent


class Why(NamedTuple):
    reason: str
    text: str

    def __str__(self) -> str:
        return f"{self.reason}: {self.text}"


def execution(order: Order, kind: ExecType, exec_id: str, time_us: int | None, more: Values) -> Reply:
    return _reply(
        MsgType.EXECUTION_REPORT,
        {
            Tag.ORDER_ID: order.order_id,
            Tag.CL_ORD_ID: order.id,
            Tag.CL_ORD_LINK_ID: order.parent,
            Tag.EXEC_ID: exec_id,
            Tag.EXEC_TYPE: kind,
            Tag.ORD_STATUS: order.status,
            Tag.MULTI_LEG_REPORTING_TYPE: _STRATEGY if order.legs else _LEG if order.parent else None,
            Tag.ACCOUNT: order.account,
            Tag.SYMBOL: order.symbol or order.class_ or _NO_SYMBOL,
            Tag.SIDE: order.side,
            Tag.ORDER_QTY: order.qty or None,
            Tag.ORD_TYPE: ("1" if order.price is None else "2") if order.qty else None,
            Tag.PRICE: None if order.price is None else prices.show(order.price * order.sign),
            Tag.TIME_IN_FORCE: order.tif,
            Tag.POSITION_EFFECT: order.position,
            Tag.LEAVES_QTY: order.leaves,
            Tag.CUM_QTY: order.filled,
            Tag.AVG_PX: _average(order, order.sign),
            Tag.TRANSACT_TIME: codec.timestamp(time.time_ns() // 1000 if time_us is None else time_us),
            **more,
            **(_one_leg(order.symbol, order.leg_ref) if order.parent else {}),
        },
    )


def leg_fill(order: Order, leg: Leg, fill: LegFill) -> Values:
    """What turns the report of a strategy's fill into that of one leg's, in contracts or shares."""
    leaves = leg.ratio * (order.filled + order.leaves) - leg.filled
    return {
        Tag.MULTI_LEG_REPORTING_TYPE: _LEG,
        Tag.ORD_STATUS: ExecType.PARTIALLY_FILLED if leaves and not order.leaves else order.status,
        Tag.SYMBOL: leg.symbol,
        Tag.SIDE: FIX_SIDES[leg.side],
        Tag.ORDER_QTY: leg.ratio * order.qty,
        Tag.ORD_TYPE: None,
        Tag.PRICE: None,
        Tag.POSITION_EFFECT: fill.position[0].upper() if fill.position else None,
        Tag.LEAVES_QTY: leaves,
        Tag.CUM_QTY: leg.filled,
        Tag.AVG_PX: _average(leg),
        Tag.LAST_QTY: fill.qty,
        Tag.LAST_PX: fill.price,
        **_one_leg(leg.symbol, leg.ref),
    }


def rejection(why: Why) -> Values:
    return {Tag.ORD_REJ_REASON: _ORDER_REJECT_REASONS.get(why.reason, 0), Tag.TEXT: str(why)}


def cancel_reject(id: str, orig_id: str, order: Order | None, why: Why, *, of_replace: bool) -> Reply:
    return _reply(
        MsgType.ORDER_CANCEL_REJECT,
        {
            Tag.ORDER_ID: order.order_id if order else "NONE",
            Tag.CL_ORD_ID: id,
            Tag.ORIG_CL_ORD_ID: orig_id,
            Tag.ORD_STATUS: order.status if order else ExecType.REJECTED,
            Tag.CXL_REJ_RESPONSE_TO: 2 if of_replace else 1,
            Tag.CXL_REJ_REASON: _CANCEL_REJECT_REASONS.get(why.reason, _EXCHANGE_OPTION),
            Tag.TEXT: str(why),
        },
    )


def mass_cancel_report(id: str, scope: str, refusal: Why | None) -> Reply:
    fields: dict[Tag, str | int | None] = {
        Tag.CL_ORD_ID: id,
        Tag.ORDER_ID: "NONE",
        Tag.MASS_CANCEL_REQUEST_TYPE: scope,
        Tag.MASS_CANCEL_RESPONSE: 0 if refusal else scope,
    }
    if refusal:
        fields[Tag.MASS_CANCEL_REJECT_REASON] = 2 if refusal.reason == Reason.UNKNOWN_SYMBOL else 0
        fields[Tag.TEXT] = str(refusal)
    return _reply(MsgType.ORDER_MASS_CANCEL_REPORT, fields)


def business_reject(message: Message, why: Why | None = None) -> Reply:
    """Without a `why`, its type is not supported."""
    return _reply(
        MsgType.BUSINESS_MESSAGE_REJECT,
        {
            Tag.REF_SEQ_NUM: message[Tag.MSG_SEQ_NUM],
            Tag.REF_MSG_TYPE: message.type,
            Tag.BUSINESS_REJECT_REASON: 0 if why else _UNSUPPORTED_TYPE,
            Tag.TEXT: str(why or "Unsupported Message Type"),
        },
    )


def news(headline: str, text: str) -> Reply:
    return _reply(MsgType.NEWS, {Tag.HEADLINE: headline, Tag.LINES_OF_TEXT: 1, Tag.TEXT: text})


def in_fix_42(reply: Reply) -> Reply:
    fields = {tag: value for tag, value in reply.fields.items() if tag not in _NOT_IN_42}
    if fields.get(Tag.CXL_REJ_REASON) == _CANCEL_REJECT_REASONS[DUPLICATE]:
        fields[Tag.CXL_REJ_REASON] = _EXCHANGE_OPTION
    if reply.type == MsgType.EXECUTION_REPORT:
        kind = fields[Tag.EXEC_TYPE]
        fields = {Tag.EXEC_TRANS_TYPE: 3 if kind == ExecType.ORDER_STATUS else 0, **fields}
        fields[Tag.SIDE] = {"B": "1", "C": "2"}.get(str(fields[Tag.SIDE]), fields[Tag.SIDE])
        if kind == ExecType.ORDER_STATUS:
            fields[Tag.EXEC_TYPE] = fields[Tag.ORD_STATUS]
        elif kind == ExecType.TRADE:
            whole = fields[Tag.ORD_STATUS] == ExecType.FILLED
            fields[Tag.EXEC_TYPE] = ExecType.FILLED if whole else ExecType.PARTIALLY_FILLED
    return Reply(reply.type, fields)


def _reply(type: MsgType, fields: Values) -> Reply:
    return Reply(type, {int(tag): value for tag, value in fields.items()})


def _one_leg(symbol: str | None, ref: str | None) -> Values:
    """The standard allows LegRefID only within the group of legs."""
    return {Tag.NO_LEGS: 1, Tag.LEG_SYMBOL: symbol, Tag.LEG_REF_ID: ref}


def _average(fills: Fills, sign: int = 1) -> str:
    """Exact where four places hold it, else rounded to six."""
    whole, rest = divmod(fills.cost * sign, fills.filled or 1)
    return f"{Decimal(fills.cost * sign) / fills.filled / prices.DOLLAR:.6f}" if rest else prices.show(whole)
