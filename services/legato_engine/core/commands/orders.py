"""New simple and complex orders."""

from legato_engine.core.commands import entry
from legato_engine.core.rules.checks import acceptance
from legato_engine.core.rules.complex import complex_orders
from legato_engine.core.rules.lifecycle import reports, resting
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.book import Side
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order, instructions
from legato_internal.stored import inputs


def new_order(oc: OptionClass, trader: Trader, sent: inputs.NewOrder) -> None:
    _, _, id_, symbol, buy, qty, price, tif, capacity, terms = entry.FIELDS_OF(sent)
    if not entry.is_new(oc, trader, id_):
        return
    series = oc.series.get(symbol)
    if series is None:
        entry.reject(oc, trader, id_, acceptance.unlisted(symbol))
        return
    side = series.side(buy)
    order = Order(
        trader, id_, side, qty, side.signed(price), capacity or trader.member.capacity, tif, instructions(terms)
    )
    if _is_accepted(oc, order):
        simple_orders.arrive(oc, order)


def new_complex_order(oc: OptionClass, trader: Trader, sent: inputs.NewComplexOrder) -> None:
    if not entry.is_new(oc, trader, sent.id):
        return
    why = acceptance.of_legs(oc, sent.legs)
    if why is not None:
        entry.reject(oc, trader, sent.id, why)
        return
    strategy, side = entry.strategy_for(oc, sent.legs)
    order = complex_order(oc, trader, side, sent, sent.tif, sent.coa)
    order.priced_by_effect = sent.effect
    if _is_accepted(oc, order):
        complex_orders.arrive(oc, strategy, order)


def complex_order(
    oc: OptionClass,
    trader: Trader,
    side: Side,
    sent: inputs.NewComplexOrder | inputs.NewCross,
    tif: str,
    coa: bool | None,
) -> Order:
    capacity = sent.capacity or trader.member.capacity
    order = Order(trader, sent.id, side, sent.qty, sent.price, capacity, tif, instructions(sent.terms))
    if side.latest_legs != sent.legs:
        side.latest_legs = sent.legs
    order.legs = side.latest_legs
    order.wants_auction = tif != "ioc" and trader.member.elected_coa_in(oc.name) if coa is None else coa
    return order


def _is_accepted(oc: OptionClass, order: Order) -> bool:
    trader = order.trader
    why = acceptance.of_order(oc, trader, order.side, order.qty, order.price) or acceptance.too_many_orders(trader)
    if why is not None:
        if oc.floor.witness is not None:
            oc.floor.witness.rejecting(oc, order)
        entry.reject(oc, trader, order.id, why)
        return False
    resting.admit(order)
    reports.accepted(oc, order)
    return True
