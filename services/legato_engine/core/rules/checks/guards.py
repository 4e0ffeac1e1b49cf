"""Rulebook 8.9: members' own guards."""

from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import withdrawal
from legato_engine.core.state.makers import Makers
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.refusal import Refusal


def above_max_qty(trader: Trader, qty: int) -> Refusal | None:
    most = trader.member.max_qty
    if not most or qty <= most:
        return None
    return Refusal(Reason.MAX_QTY, "8.9", f"A size of {qty:,} is above the member's max_qty of {most:,}.")


def prevent_self_trade(oc: OptionClass, taker: Order, prices: list[Makers]) -> bool:
    """For a marked order about to trade with the makers at these prices. Returns whether it cancelled anything."""
    found = False
    for makers in prices:
        oldest = makers.oldest_of(taker.trader)
        if oldest is None:
            continue
        if taker.instructions.self_trade == "cancel_newest":
            withdrawal.cancel(oc, taker, self_trade(oldest))
            return True
        found = True
        for maker in makers.all_of(taker.trader):
            withdrawal.cancel(oc, maker, self_trade(taker))
            if makers.crowd is not None:
                makers.crowd.update(maker)  # one that is ending an auction is in no level, which would do this
    return found


def self_trade(other: Order) -> Refusal:
    text = f"It would have traded with the same member's order {other.id!a} at {other.show(other.price)}."
    return Refusal(Reason.SELF_TRADE, "8.9", text)


def withdraw_quotes_over_risk(oc: OptionClass) -> None:
    """Called once an order is done, so that it is never cut short by the guard that it trips."""
    if not oc.over_quote_risk or oc.is_taking_quote:
        return
    traders, oc.over_quote_risk = oc.over_quote_risk, {}
    for trader in traders:
        member = trader.member
        text = (
            f"The member's quotes traded {trader.quote_contracts:,} contracts within {member.risk_us // 1000:,} ms,"
            f" and its limit is {member.risk_contracts:,}."
        )
        withdrawal.cancel_quotes(oc, trader, Refusal(Reason.QUOTE_RISK, "8.9", text))
        trader.quote_fills.clear()
        trader.quote_contracts = 0
