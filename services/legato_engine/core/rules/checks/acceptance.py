"""Rulebook 2: what is accepted. Each function gives the first reason in the rulebook's table that applies."""

from math import gcd
from typing import Final

from legato.limits import MAX_OPEN_ORDERS
from legato.reasons import Reason
from legato_engine.core.rules.checks import guards, increments, price_checks, stock_option_tests
from legato_engine.core.state.book import Side
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import DOLLAR, EXACT, MARKET, NOTHING, show_number
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_internal.stored import inputs

_ROUND_LOT: Final = 100 * DOLLAR  # shares, in ten-thousandths


def of_legs(oc: OptionClass, legs: tuple[inputs.Leg, ...]) -> Refusal | None:
    """Whether the legs make a strategy at all."""
    symbols = [leg.symbol for leg in legs]
    for symbol in symbols:
        if oc.instrument(symbol) is None:
            return unlisted(symbol)
    if len(symbols) < 2:
        return Refusal(Reason.BAD_LEGS, "2", f"A strategy needs at least 2 legs, and this has {len(symbols)}.")
    if len(set(symbols)) < len(symbols):
        twice = next(symbol for symbol in symbols if symbols.count(symbol) > 1)
        return Refusal(Reason.BAD_LEGS, "2", f"{twice} is in more than one leg.")
    stocks = [symbol for symbol in symbols if symbol in oc.stocks]
    if len(stocks) > 1:
        return Refusal(Reason.BAD_LEGS, "2", f"A strategy has at most one stock leg, not {' and '.join(stocks)}.")
    return None


def of_order(oc: OptionClass, trader: Trader, side: Side, qty: int, price: int) -> Refusal | None:
    """For a new order, a replacement or a resubmission of any kind."""
    book = side.book
    if isinstance(book, Strategy):
        return _of_complex_order(oc, trader, book, side.buy, price) or guards.above_max_qty(trader, qty)
    why = increments.off_increment(abs(price), increments.of_simple_order(oc.settings, abs(price))) or halted(oc)
    if why is None and oc.settings.fat_finger_check:
        opposite = side.opposite().national_best()
        if price != MARKET and opposite != NOTHING:
            why = price_checks.fat_finger(oc.settings, price, -opposite * EXACT)
    return why or guards.above_max_qty(trader, qty)


def unlisted(symbol: str) -> Refusal:
    return Refusal(Reason.UNKNOWN_SYMBOL, "2", f"{symbol} is not listed.")


def halted(oc: OptionClass) -> Refusal | None:
    return Refusal(Reason.HALTED, "11", f"Class {oc.name} is halted.") if oc.halted else None


def too_many_orders(trader: Trader) -> Refusal | None:
    if len(trader.live) < MAX_OPEN_ORDERS:
        return None
    return Refusal(Reason.TOO_MANY_ORDERS, None, f"The member has {MAX_OPEN_ORDERS:,} open orders in this class.")


def _of_complex_order(oc: OptionClass, trader: Trader, strategy: Strategy, buy: bool, price: int) -> Refusal | None:
    stock = strategy.stock
    return (
        _too_many_legs(oc, strategy)
        or _unreduced_ratio(strategy, buy)
        or _option_ratio(oc, strategy)
        or increments.off_increment(price, oc.settings.tick)
        or (None if stock is None else stock_option_tests.failed(oc, trader, strategy, stock))
        or halted(oc)
        or (None if stock is None or stock.is_two_sided() else stock_option_tests.no_stock_quote(stock))
        or price_checks.on_limit(oc.settings, strategy, buy, price)
    )


def _too_many_legs(oc: OptionClass, strategy: Strategy) -> Refusal | None:
    count, most = len(strategy.shown_legs), oc.settings.max_legs
    if count <= most:
        return None
    return Refusal(Reason.TOO_MANY_LEGS, "2", f"The strategy has {count} legs, and at most {most} are allowed.")


def _unreduced_ratio(strategy: Strategy, buy: bool) -> Refusal | None:
    factor = 0
    for leg in strategy.options:
        factor = gcd(factor, leg.ratio)
    if strategy.stock is not None:
        shares = strategy.shares * strategy.stock.shares_per_unit
        factor = 1 if shares % _ROUND_LOT else gcd(factor, shares // _ROUND_LOT, strategy.shares)
    if factor == 1:
        return None
    legs = ", ".join(
        [
            f"{'buy' if (leg.side == 'buy') == buy else 'sell'} {leg.ratio // factor} {leg.symbol}"
            for leg in strategy.shown_legs
        ]
    )
    text = (
        f"The ratios share a factor of {factor}: send {factor} times the quantity of {legs}, at 1/{factor} the price."
    )
    return Refusal(Reason.UNREDUCED_RATIO, "2", text)


def _option_ratio(oc: OptionClass, strategy: Strategy) -> Refusal | None:
    largest = smallest = strategy.options[0].ratio
    for leg in strategy.options:
        largest, smallest = max(largest, leg.ratio), min(smallest, leg.ratio)
    most = oc.settings.max_option_ratio
    if largest * DOLLAR <= most * smallest:
        return None
    text = f"The option legs are {largest} to {smallest}, and at most {show_number(most)} to 1 is allowed."
    return Refusal(Reason.OPTION_RATIO, "2", text)
