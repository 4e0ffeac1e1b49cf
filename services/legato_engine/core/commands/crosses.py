"""Rulebook 9: a new cross, checked in the rulebook's order."""

from legato.reasons import Reason
from legato_engine.core.commands import entry, orders
from legato_engine.core.rules.checks import acceptance, cross_checks
from legato_engine.core.rules.complex import complex_orders, paired_orders
from legato_engine.core.rules.lifecycle import reports, resting
from legato_engine.core.rules.pricing import acceptable_market
from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import AGENCY, CONTRA, Order, instructions
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_internal.stored import inputs


def new_cross(oc: OptionClass, trader: Trader, sent: inputs.NewCross) -> None:
    new_ids = [id_ for id_ in (sent.id, sent.contra.id) if entry.is_new(oc, trader, id_)]
    if len(new_ids) < 2:
        why: Refusal | None = Refusal(Reason.MALFORMED, "2", "The other id of this cross has been used before.")
    else:
        why = acceptance.of_legs(oc, sent.legs) or _enter(oc, trader, sent)
    if why is not None:
        for id_ in new_ids:
            entry.reject(oc, trader, id_, why)


def _enter(oc: OptionClass, trader: Trader, sent: inputs.NewCross) -> Refusal | None:
    """Returns why both orders are rejected, if they are."""
    strategy, side = entry.strategy_for(oc, sent.legs)
    agency = orders.complex_order(oc, trader, side, sent, "day", None)
    contra = _contra(oc, agency, sent.contra)
    why = (
        acceptance.of_order(oc, trader, side, agency.qty, agency.price)
        or acceptance.of_order(oc, trader, contra.side, contra.qty, contra.price)
        or acceptance.too_many_orders(trader)
        or cross_checks.of_mechanism(oc, strategy, sent.mechanism, agency, contra)
    )
    band = acceptable_market.band_now(oc, strategy, side.buy) if why is None else None
    if band is not None:
        why = cross_checks.of_agency_limit(band, agency)
        if why is None and acceptable_market.is_beyond(band, -contra.price):
            why = acceptable_market.outside(band, "The contra order's price of", -contra.price)
            if sent.may_continue and sent.mechanism != "ctc":
                _carry_on_unpaired(oc, strategy, agency, contra, why)
                return None
        contra.price = -acceptable_market.capped(band, -contra.price, oc.settings.tick)
    if why is None:
        pricing = Pricing(strategy, side.buy, band)
        why = cross_checks.of_stop_price(pricing, sent.mechanism, agency, -contra.price)
        if why is None:
            auto_match = sent.contra.auto_match and sent.mechanism == "aim"
            _accept(oc, agency, AGENCY, False)
            _accept(oc, contra, CONTRA, auto_match)
            paired_orders.start(oc, pricing, sent.mechanism, agency, contra, auto_match)
            return None
    if oc.floor.witness is not None:
        oc.floor.witness.rejecting(oc, agency)
        oc.floor.witness.rejecting(oc, contra)
    return why


def _contra(oc: OptionClass, agency: Order, sent: inputs.Contra) -> Order:
    trader, side = agency.trader, agency.side.opposite()
    capacity = sent.capacity or trader.member.capacity
    contra = Order(trader, sent.id, side, agency.qty, sent.price, capacity, "day", instructions(sent.terms))
    contra.legs = entry.mirror(oc, agency.legs, sent.stock_sale)
    return contra


def _accept(oc: OptionClass, order: Order, role: int, auto_match: bool) -> None:
    order.role = role
    order.time = oc.next_arrival()
    resting.admit(order)
    reports.accepted(oc, order, auto_match=auto_match)
    if oc.floor.witness is not None:
        oc.floor.witness.arriving(oc, order)


def _carry_on_unpaired(oc: OptionClass, strategy: Strategy, agency: Order, contra: Order, why: Refusal) -> None:
    entry.reject(oc, contra.trader, contra.id, why)
    resting.admit(agency)
    reports.accepted(oc, agency)
    complex_orders.arrive(oc, strategy, agency)
