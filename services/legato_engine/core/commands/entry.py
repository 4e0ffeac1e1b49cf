"""What every kind of new order needs: its id, its strategy and its way into the rules."""

from typing import Final

import msgspec

from legato import events
from legato_engine.core.rules.complex import complex_orders
from legato_engine.core.rules.lifecycle import reports
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.book import Side
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import OptionLeg, Strategy
from legato_internal.stored import inputs

# For the most frequent inputs: one call costs less than reading their fields one by one.
FIELDS_OF: Final = msgspec.structs.astuple


def is_new(oc: OptionClass, trader: Trader, id_: str) -> bool:
    """Uses the id up. One that was seen before is answered as a duplicate."""
    if id_ in trader.used_ids:
        oc.emit(events.Duplicate(*reports.heading(oc, trader), id_))
        return False
    trader.used_ids.add(id_)
    return True


def reject(oc: OptionClass, trader: Trader, id_: str, why: Refusal) -> None:
    trader.void_ids.add(id_)
    reports.rejected(oc, trader, id_, why)


def arrive(oc: OptionClass, order: Order, insist_on_auction: bool = False) -> None:
    book = order.side.book
    if isinstance(book, Strategy):
        complex_orders.arrive(oc, book, order, insist_on_auction)
    else:
        simple_orders.arrive(oc, order)


def strategy_for(oc: OptionClass, legs: tuple[inputs.Leg, ...]) -> tuple[Strategy, Side]:
    """The strategy of legs that have passed `acceptance.of_legs`, and the side of it that they are."""
    ordered = sorted([(leg.symbol not in oc.stocks, leg.symbol, leg.side == "buy", leg.ratio) for leg in legs])
    _, first, buy, shares = ordered[0]
    name = " ".join([f"{'+' if bought == buy else '-'}{ratio}:{symbol}" for _, symbol, bought, ratio in ordered])
    strategy = oc.strategies.get(name)
    if strategy is None:
        stock = oc.stocks.get(first)
        options = [
            OptionLeg(oc.series[symbol], bought == buy, ratio)
            for is_option, symbol, bought, ratio in ordered
            if is_option
        ]
        strategy = oc.strategies[name] = Strategy(name, stock, 0 if stock is None else shares, options)
        strategy.attach()
        oc.note_change(strategy)  # so that it is dropped again if the order is rejected
    return strategy, strategy.side(buy)


def mirror(oc: OptionClass, legs: tuple[events.Leg | inputs.Leg, ...], stock_sale: str) -> tuple[inputs.Leg, ...]:
    """The legs of whoever takes the other side. `stock_sale` is how it marks a sale of stock."""
    mirrored = []
    for leg in legs:
        sale = stock_sale if leg.symbol in oc.stocks else "sell"
        mirrored.append(inputs.Leg(leg.symbol, sale if leg.side == "buy" else "buy", leg.ratio))
    return tuple(mirrored)
