"""A member's open orders."""

from typing import Final

from legato import events
from legato_engine.core.rules.lifecycle import reports
from legato_engine.core.state import order_life
from legato_engine.core.state.instruments import Stock
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import RESPONSE, ROUTED_AWAY, Order
from legato_engine.core.state.strategy import Strategy

_LEGS_A_REPORT: Final = 500
_SHOWN: Final = {
    order_life.RESTING: "resting",
    order_life.HELD: "held",
    order_life.AUCTIONED: "auction",
    order_life.AUCTIONED_IN_BOOK: "auction",
    order_life.ON_PAR: "par",
    order_life.IN_BOOTH: "booth",
}


def report(oc: OptionClass, trader: Trader) -> None:
    """In as many reports as keep each far below the limit on a message."""
    page: list[events.OpenOrder] = []
    legs = 0
    for order in trader.live.values():
        if legs >= _LEGS_A_REPORT:
            oc.emit(events.OpenOrders(*reports.heading(oc, trader), tuple(page), False))
            page, legs = [], 0
        page.append(open_order(order))
        legs += len(order.legs) or 1
    oc.emit(events.OpenOrders(*reports.heading(oc, trader), tuple(page), True))


def open_order(order: Order) -> events.OpenOrder:
    fields = (order.id, order.qty, order.leaves(), order.reserved, order.show(order.price), order.tif, _state(order))
    if order.legs:
        return events.OpenOrder(*fields, legs=reports.legs_of(order))
    return events.OpenOrder(*fields, symbol=order.side.book.name, side=reports.side_of(order))


def _state(order: Order) -> str:
    if order.state == order_life.RESPONDING:
        return "response" if order.role == RESPONSE else "auction"
    if order.state != order_life.UNPLACED:
        return _SHOWN[order.state]
    # All that is left of it is reserved: for a ticket, for a route, or as a SAL stop.
    if isinstance(order.side.book, Strategy | Stock):
        return "stock_pending"
    return "away" if order.exposure == ROUTED_AWAY else "resting"
