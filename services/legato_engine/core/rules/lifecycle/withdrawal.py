"""Taking an order's open quantity from wherever it is."""

from typing import Final

from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import auctions, resting
from legato_engine.core.state import order_life
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.refusal import Refusal

REQUESTED: Final = Refusal(Reason.REQUESTED, None, "Cancelled on request.")


def withdraw(oc: OptionClass, order: Order) -> None:
    resting.unbook(oc, order)
    if order.auction is not None:
        auctions.leave(oc, order.auction, order)
    if order.is_in_manual_handling():
        order.move(order_life.LEAVE_DESK)
        del oc.manual[order]


def cancel(oc: OptionClass, order: Order, why: Refusal) -> None:
    withdraw(oc, order)
    resting.cancel_open(oc, order, why)


def cancel_quotes(oc: OptionClass, trader: Trader, why: Refusal) -> None:
    for quote in trader.quotes.values():
        if quote.bid is not None:
            cancel(oc, quote.bid, why)
        if quote.ask is not None:
            cancel(oc, quote.ask, why)
    trader.quotes.clear()


def rest_or_expire(oc: OptionClass, order: Order) -> None:
    """For what a limit order has left."""
    if order.tif == "ioc":
        text = f"{order.open} of {order.qty} could not trade at once at {order.show(order.price)}."
        cancel(oc, order, Refusal(Reason.IOC, "5.7" if order.legs else "4.1", text))
    else:
        resting.rest(oc, order)
