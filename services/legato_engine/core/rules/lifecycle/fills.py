"""Recording a trade: in each order, in its member's reports and on the tape."""

from typing import Final

from legato import events
from legato_engine.core.rules.lifecycle import reports, resting
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.prices import show
from legato_engine.core.state.tickets import LegPrice, Match

_TRADE: Final = events.Trade
_LEG_FILL: Final = events.LegFill


def print_trade(oc: OptionClass, trade: str, symbol: str, qty: int, price: int, complex_: bool) -> None:
    oc.emit(_TRADE(oc.floor.stamp, oc.name, oc.next_seq(), trade, symbol, qty, show(abs(price)), complex_))


def between_simple_orders(oc: OptionClass, taker: Order, maker: Order, qty: int, price: int) -> None:
    """`price` is the taker's. The quantity has already left both orders."""
    trade = oc.next_trade()
    in_one_series(oc, taker, trade, qty, price)
    in_one_series(oc, maker, trade, qty, -price)
    print_trade(oc, trade, taker.side.book.name, qty, price, False)


def in_one_series(oc: OptionClass, order: Order, trade: str, qty: int, price: int) -> None:
    if order.legs:  # a response to SAL or HAL
        of_strategy(oc, order, trade, qty, price, [LegPrice(order.side.book.name, 1, abs(price))])
        return
    order.filled += qty
    reports.fill(oc, order, trade, qty, price)
    if order.role == QUOTE:
        _count_quote_fill(oc, order.trader, qty)
    resting.retire_if_done(oc, order)


def of_strategy(
    oc: OptionClass, order: Order, trade: str, qty: int, price: int, legs: list[LegPrice], ticket: str | None = None
) -> None:
    order.filled += qty
    reports.fill(oc, order, trade, qty, price, legs=leg_fills(order, qty, legs), ticket=ticket)
    resting.retire_if_done(oc, order)


def of_match(oc: OptionClass, match: Match, ticket: str | None = None) -> None:
    """Both orders' quantity is reserved until now."""
    for order, price in ((match.taker, match.price), (match.maker, -match.price)):
        order.reserved -= match.qty
        of_strategy(oc, order, match.trade, match.qty, price, match.legs(), ticket)
    for leg in match.options:
        print_trade(oc, match.trade, leg.symbol, leg.qty * match.qty, leg.price, True)


def leg_fills(order: Order, qty: int, prices: list[LegPrice]) -> tuple[events.LegFill, ...]:
    """In the order that the legs were sent."""
    found = []
    for leg in order.legs:
        symbol = leg.symbol
        for part in prices:
            if part.symbol == symbol:
                position = leg.position or order.instructions.position
                found.append(_LEG_FILL(symbol, leg.side, part.qty * qty, show(part.price), position))
    return tuple(found)


def _count_quote_fill(oc: OptionClass, trader: Trader, qty: int) -> None:
    """For the quote risk guard of Rulebook 8.9, which acts once the order is done."""
    member = trader.member
    if not member.risk_contracts:
        return
    fills = trader.quote_fills
    while fills and oc.floor.now - fills[0][0] >= member.risk_us:
        trader.quote_contracts -= fills.popleft()[1]
    fills.append((oc.floor.now, qty))
    trader.quote_contracts += qty
    if trader.quote_contracts >= member.risk_contracts:
        oc.over_quote_risk[trader] = None
