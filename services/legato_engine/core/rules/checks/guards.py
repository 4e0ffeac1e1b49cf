"""Rulebook 8.9: members' own guards."""

from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import withdrawal
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import RESPONSE, Order
from legato_engine.core.state.refusal import Refusal


def above_max_qty(trader: Trader, qty: int) -> Refusal | None:
    most = trader.member.max_qty
    if not most or qty <= most:
        return None
    return Refusal(Reason.MAX_QTY, "8.9", f"A size of {qty:,} is above the member's max_qty of {most:,}.")


def prevent_self_trade(oc: OptionClass, taker: Order, makers: list[Order]) -> bool:
    """For a marked order about to trade with `makers`. Returns whether it cancelled anything."""
    own = [maker for maker in makers if maker.trader is taker.trader and maker.role != RESPONSE]
    if not own:
        return False
    if taker.instructions.self_trade == "cancel_newest":
        withdrawal.cancel(oc, taker, self_trade(own[0]))
    else:
        for maker in own:
            withdrawal.cancel(oc, maker, self_trade(taker))
    return True


def self_trade(other: Order) -> Refusal:
    text = f"It would have traded with the same member's order {other.id!a} at {other.show(other.price)}."
    return Refusal(Reason.SELF_TRADE, "8.9", text)


def withdraw_quotes_over_risk(oc: OptionClass) -> None:
    """Called once an order is done, so that it is never cut short by the guard that it trips."""
    while oc.over_quote_risk and not oc.is_taking_quote:
        trader = oc.over_quote_risk.pop(0)
        member = trader.member
        text = (
            f"The member's quotes traded {trader.quote_contracts:,} contracts within {member.risk_us // 1000:,} ms,"
            f" and its limit is {member.risk_contracts:,}."
        )
        withdrawal.cancel_quotes(oc, trader, Refusal(Reason.QUOTE_RISK, "8.9", text))
        trader.quote_fills.clear()
        trader.quote_contracts = 0
