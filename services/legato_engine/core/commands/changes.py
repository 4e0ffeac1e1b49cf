"""Cancelling and replacing (Rulebook 3.3)."""

from legato import events
from legato.reasons import Reason
from legato_engine.core.commands import entry, responses
from legato_engine.core.rules.checks import acceptance
from legato_engine.core.rules.lifecycle import reports, resting, withdrawal
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import AGENCY, CONTRA, RESPONSE, Order
from legato_engine.core.state.prices import MARKET, show
from legato_engine.core.state.refusal import Refusal
from legato_internal.stored import inputs


def cancel(oc: OptionClass, trader: Trader, id_: str) -> None:
    order = trader.live.get(id_)
    if order is None or not _can_change(order):
        _refuse(oc, trader, id_, None)
    if order is not None and not _is_crossed(order):
        withdrawal.cancel(oc, order, withdrawal.REQUESTED)  # even when too late, so that nothing reserved returns


def cancel_all(oc: OptionClass, trader: Trader) -> None:
    # Responses go first, or the cancel that ends their auction would give them its own reason.
    for order in sorted(trader.live.values(), key=lambda order: order.role != RESPONSE):
        if not _is_crossed(order):
            withdrawal.cancel(oc, order, withdrawal.REQUESTED)
    withdrawal.cancel_quotes(oc, trader, withdrawal.REQUESTED)


def replace(oc: OptionClass, trader: Trader, sent: inputs.Replace) -> None:
    if not entry.is_new(oc, trader, sent.new_id):
        return
    trader.void_ids.add(sent.new_id)
    order = trader.live.get(sent.id)
    if order is None or not _can_change(order):
        _refuse(oc, trader, sent.id, sent.new_id)
        return
    why = unreadable_price(order, sent.price, sent.effect)
    price = new_price(order, sent.price)
    qty = order.filled + order.leaves() if sent.qty is None else sent.qty
    open_ = qty - order.filled - order.reserved
    keeps_time = price == order.price and open_ <= order.open
    if why is None and open_ > 0 and not keeps_time:
        why = _failed_check(oc, order, qty, price)
    if why is not None:
        reports.rejected(oc, trader, sent.new_id, why)
    elif open_ <= 0:
        withdrawal.cancel(oc, order, withdrawal.REQUESTED)
    elif keeps_time or order.is_in_manual_handling():
        resting.resize(oc, order, open_)
        order.turner = False
        _rename(oc, order, sent.new_id, qty, price)
    else:
        _send_again(oc, order, sent.new_id, qty, price)


def unreadable_price(order: Order, price: int | None, effect: bool) -> Refusal | None:
    """A new price must be written as the order's own was."""
    if price is None or (price == MARKET and order.role != RESPONSE):
        return None
    if price == MARKET:
        text = "A response needs a limit."
    elif order.priced_by_effect and not effect:
        text = f"The order was sent with `effect`, so the new price of {show(price)} needs one too."
    elif not order.legs and (effect or price <= 0):
        text = "A simple order's price is above zero, and has no `effect`."
    else:
        return None
    return Refusal(Reason.MALFORMED, "2", text)


def new_price(order: Order, price: int | None) -> int:
    if price is None:
        return order.price
    return price if order.legs else order.side.signed(price)


def not_open(trader: Trader, id_: str) -> Refusal:
    order = trader.live.get(id_)
    if id_ not in trader.used_ids or id_ in trader.void_ids:
        return Refusal(Reason.UNKNOWN_ORDER, None, f"{trader.name} has no order {id_!a} in this class.")
    if order is None:
        return Refusal(Reason.TOO_LATE, None, "Nothing is left of the order.")
    if _is_crossed(order):
        return Refusal(Reason.TOO_LATE, "9.6", "A cross cannot be cancelled or replaced.")
    return Refusal(Reason.TOO_LATE, "7.1", f"All {order.reserved:,} that is left of the order is reserved for a trade.")


def _is_crossed(order: Order) -> bool:
    return order.role == AGENCY or order.role == CONTRA


def _can_change(order: Order) -> bool:
    return order.open > 0 and not _is_crossed(order)


def _refuse(oc: OptionClass, trader: Trader, id_: str, new_id: str | None) -> None:
    why = not_open(trader, id_)
    oc.emit(events.CancelRejected(*reports.heading(oc, trader), id_, why.reason, why.text, why.rule, new_id))


def _failed_check(oc: OptionClass, order: Order, qty: int, price: int) -> Refusal | None:
    if order.role == RESPONSE and order.auction is not None:
        return responses.refusal(oc, order.trader, order.auction, qty, price)
    return acceptance.of_order(oc, order.trader, order.side, qty, price)


def _send_again(oc: OptionClass, order: Order, new_id: str, qty: int, price: int) -> None:
    responding_to = order.auction if order.role == RESPONSE else None
    withdrawal.withdraw(oc, order)
    order.open = qty - order.filled - order.reserved
    order.start_afresh()
    if responding_to is None:
        _rename(oc, order, new_id, qty, price)
        entry.arrive(oc, order)
    else:
        _rename(oc, order, new_id, qty, responses.capped(oc, responding_to, price))
        responses.enter(oc, responding_to, order)


def _rename(oc: OptionClass, order: Order, new_id: str, qty: int, price: int) -> None:
    trader = order.trader
    oc.emit(events.Replaced(*reports.heading(oc, trader), order.id, new_id, qty, order.show(price)))
    trader.live[new_id] = trader.live.pop(order.id)
    trader.void_ids.add(order.id)
    trader.void_ids.remove(new_id)
    order.id, order.qty, order.price = new_id, qty, price
