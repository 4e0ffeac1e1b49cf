"""What a member is told about its order."""

from typing import Any, Final

from legato import events
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.refusal import Refusal

# Compiled code reads a Final without looking its name up.
_ACCEPTED: Final = events.Accepted
_RESTED: Final = events.Rested
_CANCELLED: Final = events.Cancelled
_FILL: Final = events.Fill
_LEG: Final = events.Leg


def heading(oc: OptionClass, trader: Trader) -> tuple[Any, str, int, str, int]:
    """The fields that every report begins with."""
    return oc.floor.stamp, oc.name, oc.next_seq(), trader.name, trader.next_report_seq()


def side_of(order: Order) -> str:
    return "buy" if order.side.buy else "sell"


def legs_of(order: Order) -> tuple[events.Leg, ...]:
    return tuple([_LEG(leg.symbol, leg.side, leg.ratio) for leg in order.legs])


def accepted(oc: OptionClass, order: Order, *, auction: str | None = None, auto_match: bool = False) -> None:
    time, class_, seq, member, number = heading(oc, order.trader)
    id_, qty, price, capacity = order.id, order.qty, order.show(order.price), order.capacity
    if order.legs:
        oc.emit(
            _ACCEPTED(
                time,
                class_,
                seq,
                member,
                number,
                id_,
                qty,
                price,
                capacity,
                legs=legs_of(order),
                auction=auction,
                auto_match=auto_match,
            )
        )
    else:
        symbol = order.side.book.name
        oc.emit(_ACCEPTED(time, class_, seq, member, number, id_, qty, price, capacity, symbol, side_of(order)))


def rejected(oc: OptionClass, trader: Trader, id_: str, why: Refusal) -> None:
    time, class_, seq, member, number = heading(oc, trader)
    oc.emit(events.Rejected(time, why.reason, why.text, why.rule, class_, seq, member, number, id_))


def rejected_to_operator(oc: OptionClass, why: Refusal, id_: str | None = None) -> None:
    oc.emit(events.Rejected(oc.floor.now, why.reason, why.text, why.rule, oc.name, oc.next_seq(), id=id_))


def rested(oc: OptionClass, order: Order, qty: int) -> None:
    if order.role != QUOTE:
        time, class_, seq, member, number = heading(oc, order.trader)
        oc.emit(_RESTED(time, class_, seq, member, number, order.id, qty, order.show(order.price)))


def cancelled(oc: OptionClass, order: Order, qty: int, why: Refusal) -> None:
    time, class_, seq, member, number = heading(oc, order.trader)
    side = side_of(order) if order.role == QUOTE else None
    leaves = order.leaves()
    oc.emit(_CANCELLED(time, class_, seq, member, number, order.id, qty, leaves, why.reason, why.text, why.rule, side))


def fill(
    oc: OptionClass,
    order: Order,
    trade: str,
    qty: int,
    price: int,
    *,
    legs: tuple[events.LegFill, ...] | None = None,
    ticket: str | None = None,
    away: bool = False,
) -> None:
    """`price` is what the order pays. Without `legs` it is reported as a simple order."""
    time, class_, seq, member, number = heading(oc, order.trader)
    # Only the optional fields go by name: naming all of them costs a simple order about 1%.
    id_, shown_price, leaves = order.id, order.show(price), order.leaves()
    oc.emit(
        _FILL(
            time,
            class_,
            seq,
            member,
            number,
            id_,
            trade,
            qty,
            shown_price,
            leaves,
            symbol=order.side.book.name if legs is None else None,
            side=side_of(order) if legs is None else None,
            account=order.instructions.account,
            position=order.instructions.position,
            legs=legs,
            ticket=ticket,
            away=away,
        )
    )
