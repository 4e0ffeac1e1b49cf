"""Rulebook 10: working an order on PAR or in a booth."""

from legato import events
from legato.reasons import Reason
from legato_engine.core.commands import changes, entry
from legato_engine.core.rules.checks import acceptance
from legato_engine.core.rules.lifecycle import reports, withdrawal
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.refusal import Refusal
from legato_internal.stored import inputs


def work(oc: OptionClass, trader: Trader, sent: inputs.Manual) -> None:
    """A command that fails leaves the order where it is."""
    order = trader.live.get(sent.id)
    why = changes.not_open(trader, sent.id) if order is None else _carry_out(oc, order, sent)
    if why is not None and sent.by_operator:
        reports.rejected_to_operator(oc, why, sent.id)
    elif why is not None:
        reports.rejected(oc, trader, sent.id, why)


def _carry_out(oc: OptionClass, order: Order, sent: inputs.Manual) -> Refusal | None:
    if order.desk() != ("par" if sent.by_operator else "booth"):
        where = {"par": "on PAR, which the operator works", "booth": "in its firm's booth, which the member works"}
        text = f"The order is {where.get(order.desk(), 'not in manual handling')}."
        return Refusal(Reason.NOT_IN_MANUAL_HANDLING, "10", text)
    if sent.action == "cancel":
        withdrawal.cancel(oc, order, withdrawal.REQUESTED)
        return None
    price = changes.new_price(order, sent.price)
    why = changes.unreadable_price(order, sent.price, sent.effect)
    why = why or acceptance.of_order(oc, order.trader, order.side, order.qty, price)
    if why is None:
        withdrawal.withdraw(oc, order)
        order.price = price
        order.start_afresh()
        oc.emit(events.Resumed(*reports.heading(oc, order.trader), order.id, order.open, order.show(price)))
        entry.arrive(oc, order, sent.action == "auction")
    return why
