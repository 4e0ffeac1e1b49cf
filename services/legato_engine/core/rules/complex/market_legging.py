"""Rulebook 7.5: what a market stock-option order has left after its auction goes on as its separate legs."""

from legato import events
from legato_engine.core.rules.complex import new_york, stock_leg
from legato_engine.core.rules.lifecycle import reports, resting
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.instruments import Instrument, Stock
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Instructions, Order
from legato_engine.core.state.prices import MARKET, NOTHING
from legato_internal.stored import inputs


def is_eligible(oc: OptionClass, order: Order) -> bool:
    settings = oc.settings
    if not settings.market_legging or not order.is_market() or order.legged or order.tif == "ioc":
        return False
    start, end = settings.legging_minutes
    if order.open > settings.legging_max_size or not start <= new_york.minute_of_day(oc.floor.now) < end:
        return False
    return all(_has_a_market(oc, leg) for leg in order.legs)


def leg(oc: OptionClass, order: Order) -> None:
    units, order.open = order.open, 0
    order.filled += units  # as far as a later replacement is concerned
    order.legged = True
    oc.emit(events.Legged(*reports.heading(oc, order.trader), order.id, units))
    resting.retire_if_done(oc, order)
    for number, each in enumerate(order.legs, 1):
        instrument, asks = _instrument(oc, each), order.instructions
        terms = inputs.Terms(asks.account, each.position or asks.position, asks.manual, asks.self_trade or None)
        side, qty, id_ = instrument.side(each.side == "buy"), units * each.ratio, f"{order.id}/{number}"
        child = Order(order.trader, id_, side, qty, MARKET, order.capacity, order.tif, Instructions(terms))
        order.trader.used_ids.add(id_)
        resting.admit(child)
        reports.accepted(oc, child)
        if isinstance(instrument, Stock):
            stock_leg.send_unpaired(oc, child, each.side)
        else:
            simple_orders.arrive(oc, child)


def _has_a_market(oc: OptionClass, leg: inputs.Leg) -> bool:
    instrument = _instrument(oc, leg)
    taken = instrument.side(leg.side != "buy")
    best = taken.national_best()
    if best == NOTHING or instrument.national_size(taken) < oc.settings.legging_min_quote_size * leg.ratio:
        return False
    if leg.side == "short" and oc.short_sale_restricted:
        return False
    return leg.side == "buy" or best >= oc.settings.legging_min_bid


def _instrument(oc: OptionClass, leg: inputs.Leg) -> Instrument:
    instrument = oc.instrument(leg.symbol)
    assert instrument is not None
    return instrument
