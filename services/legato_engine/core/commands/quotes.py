"""Rulebook 4.1: a market maker's quote replaces its previous one in the series."""

from legato.reasons import Reason
from legato_engine.core.commands import entry
from legato_engine.core.rules.checks import acceptance, guards, increments
from legato_engine.core.rules.lifecycle import reports, resting, withdrawal
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.book import Side
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.members import Quote, Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, USUAL, Order
from legato_engine.core.state.prices import show
from legato_engine.core.state.refusal import Refusal
from legato_internal.stored import inputs


def new_quote(oc: OptionClass, trader: Trader, sent: inputs.NewQuote) -> None:
    bid: int
    ask: int
    bid_size: int
    ask_size: int
    _, _, symbol, bid, bid_size, ask, ask_size = entry.FIELDS_OF(sent)
    quote = trader.quotes.get(symbol)
    series = oc.series.get(symbol) if quote is None else quote.series
    if series is None:
        reports.rejected(oc, trader, f"quote:{symbol}", acceptance.unlisted(symbol))
        return
    why = _refusal(oc, trader, bid, ask, max(bid_size, ask_size))
    if why is not None:
        reports.rejected(oc, trader, series.quote_id, why)
        return
    if quote is None:
        quote = trader.quotes[series.name] = Quote(series)
    keeps_bid, keeps_ask = _keeps_time(quote.bid, bid, bid_size), _keeps_time(quote.ask, -ask, ask_size)
    _shrink(oc, quote.bid, bid_size if keeps_bid else 0)
    _shrink(oc, quote.ask, ask_size if keeps_ask else 0)
    oc.is_taking_quote = True  # an auction that a side ends must not withdraw a quote that is half placed
    if bid_size and not keeps_bid:
        quote.bid = _arrive(oc, trader, series, series.bids, quote.bid, bid, bid_size)
    if ask_size and not keeps_ask:
        quote.ask = _arrive(oc, trader, series, series.asks, quote.ask, -ask, ask_size)
    oc.is_taking_quote = False


def _refusal(oc: OptionClass, trader: Trader, bid: int, ask: int, size: int) -> Refusal | None:
    if trader.member.capacity != "market_maker":
        text = f"Only market makers quote, and {trader.name} is admitted as {trader.member.capacity}."
        return Refusal(Reason.NOT_MARKET_MAKER, "4.1", text)
    if 0 < ask <= bid:
        return Refusal(Reason.CROSSED_QUOTE, "4.1", f"The bid of {show(bid)} is not below the ask of {show(ask)}.")
    return (
        increments.off_increment(bid, increments.of_simple_order(oc.settings, bid))
        or increments.off_increment(ask, increments.of_simple_order(oc.settings, ask))
        or acceptance.halted(oc)
        or guards.above_max_qty(trader, size)
    )


def _keeps_time(old: Order | None, price: int, size: int) -> bool:
    """A side whose price is unchanged and whose size does not grow keeps its time, unless Rulebook 4.4 takes it."""
    if old is None or old.level is None or old.reserved:
        return False
    return price == old.level.price and 0 < size <= old.open and price < -old.side.opposite().away


def _shrink(oc: OptionClass, old: Order | None, size: int) -> None:
    if old is None or (size and size == old.open):
        return
    if size:
        resting.resize(oc, old, size)
        return
    withdrawal.withdraw(oc, old)
    old.open = 0
    if old.reserved:
        old.withdrawn_for = withdrawal.REQUESTED


def _arrive(
    oc: OptionClass, trader: Trader, series: Series, side: Side, old: Order | None, price: int, size: int
) -> Order:
    """Most of a day is quotes, so the old side's object serves again unless a SAL stop still refers to it."""
    if old is None or old.reserved:
        order = Order(trader, series.quote_id, side, size, price, "market_maker", "day", USUAL)
        order.role = QUOTE
    else:
        order = old
        order.price, order.qty, order.open, order.filled = price, size, size, 0
        order.withdrawn_for = None
        order.start_afresh()
    simple_orders.arrive(oc, order)
    return order
