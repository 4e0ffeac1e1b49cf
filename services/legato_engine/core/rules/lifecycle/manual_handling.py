"""Rulebook 10: an order that may not go on electronically waits on PAR or in its firm's booth."""

from legato import events
from legato_engine.core.rules.lifecycle import reports, withdrawal
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.refusal import Refusal


def route(oc: OptionClass, order: Order, why: Refusal) -> None:
    """Sends all of the order's open quantity there, or cancels it for the same reason."""
    desk = _desk_for(oc, order)
    if not desk:
        withdrawal.cancel(oc, order, why)
        return
    withdrawal.withdraw(oc, order)
    order.route_to(desk)
    oc.manual[order] = why
    oc.emit(
        events.Routed(*reports.heading(oc, order.trader), order.id, order.open, desk, why.reason, why.text, why.rule)
    )


def route_or_rest(oc: OptionClass, order: Order, why: Refusal) -> None:
    """Rulebook 11: while nothing can trade, a limit order waits in the book and a market order cannot."""
    if order.is_market():
        route(oc, order, why)
    else:
        withdrawal.rest_or_expire(oc, order)


def _desk_for(oc: OptionClass, order: Order) -> str:
    asked = order.instructions.manual
    if not oc.settings.manual_handling or asked == "cancel" or order.tif in ("ioc", "fok"):
        return ""
    par_takes_it = not (order.instructions.display or order.instructions.no_route)
    if asked != "booth" and par_takes_it:
        return "par"
    return "" if asked == "par" else "booth"
