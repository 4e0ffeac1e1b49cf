"""Rulebook 8: the checks on a limit as it arrives, and on each price that an order is about to trade at.

The width check (8.3), the acceptable market (8.5) and members' guards (8.9) have modules of their own.
"""

from typing import Final

from legato.reasons import Reason
from legato_engine.core.rules.checks.shapes import Shape, shape_of
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, DOLLAR, EXACT, MARKET, show, show_exact, show_number
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.settings import OFF, Settings
from legato_engine.core.state.strategy import Strategy

# The highest limit that each amount applies to.
_FAT_FINGER: Final = [
    (2 * DOLLAR - 1, 5_000),
    (5 * DOLLAR, 7_500),
    (10 * DOLLAR, 10_000),
    (20 * DOLLAR, 15_000),
    (50 * DOLLAR, 20_000),
    (100 * DOLLAR, 30_000),
]


def on_limit(settings: Settings, strategy: Strategy, buy: bool, price: int) -> Refusal | None:
    if price == MARKET:
        return None
    shape = shape_of(strategy)
    return (
        buy_buy(settings, strategy, buy, price)
        or same_expiration(settings, shape, buy, price)
        or max_value(settings, shape, price)
        or fat_finger(settings, price, dnm.far_side(strategy, buy))
    )


def on_next_price(
    settings: Settings, strategy: Strategy, order: Order, price: int, auction: Auction | None
) -> Refusal | None:
    return (
        market_credit_at_a_debit(settings, strategy, order, price)
        or percent_distance(settings, auction, price)
        or credit_to_debit(settings, order, price)
    )


def buy_buy(settings: Settings, strategy: Strategy, buy: bool, price: int) -> Refusal | None:
    """Rulebook 8.1."""
    least = buy_buy_minimum(settings, strategy)
    if not least or (price if buy else -price) >= least:
        return None
    side, effect = ("buy", "debit") if buy else ("sell", "credit")
    text = f"Every leg is a {side}, so the price must be a {effect} of at least {show(least)}, not {_in_words(price)}."
    return Refusal(Reason.BUY_BUY, "8.1", text)


def buy_buy_minimum(settings: Settings, strategy: Strategy) -> int:
    """Zero if unchecked. In standard form the first leg is a buy, so all legs are on one side only if all are buys."""
    if not settings.buy_buy_check or not all(leg.buy for leg in strategy.options):
        return 0
    return settings.tick * sum([leg.ratio for leg in strategy.options])


def same_expiration(settings: Settings, shape: Shape | None, buy: bool, price: int) -> Refusal | None:
    """Rulebook 8.2."""
    if not settings.same_expiration_check or shape is None or shape.name == "box":
        return None
    is_debit = shape.is_debit == buy
    if price == 0 or (price > 0) == is_debit:
        return None
    text = f"This {shape.name} is by nature a {'debit' if is_debit else 'credit'}, but the price is {_in_words(price)}."
    return Refusal(Reason.SAME_EXPIRATION, "8.2", text)


def market_credit_at_a_debit(settings: Settings, strategy: Strategy, order: Order, price: int) -> Refusal | None:
    """Rulebook 8.2, for a market order."""
    if not order.is_market() or price <= 0:
        return None
    return same_expiration(settings, shape_of(strategy), order.side.buy, price)


def percent_distance(settings: Settings, auction: Auction | None, price: int) -> Refusal | None:
    """Rulebook 8.4."""
    if auction is None or auction.far_side == ABSENT or not settings.percent_distance:
        return None
    far = auction.far_side
    ceiling = percent_ceiling(settings, far)
    if price * EXACT <= ceiling:
        return None
    text = (
        f"The next price, {show(price)}, is beyond {show_exact(ceiling)}: {show_number(settings.percent_distance)}%"
        f" past the far side of {show_exact(far)} at the start of auction {auction.id}."
    )
    return Refusal(Reason.PERCENT_DISTANCE, "8.4", text)


def percent_ceiling(settings: Settings, far_side: int) -> int:
    """Both prices are exact."""
    return far_side + max(settings.tick * EXACT, abs(far_side) * settings.percent_distance // 1_000_000)


def credit_to_debit(settings: Settings, order: Order, price: int) -> Refusal | None:
    """Rulebook 8.6."""
    if not (settings.credit_to_debit_check and order.is_market() and order.traded_at_credit and price > 0):
        return None
    text = f"The market order has traded at a credit, and its next price is {_in_words(price)}."
    return Refusal(Reason.CREDIT_TO_DEBIT, "8.6", text)


def fat_finger(settings: Settings, price: int, far_side: int) -> Refusal | None:
    """Rulebook 8.7. `far_side` is exact; a simple order's is the opposite NBBO."""
    if not settings.fat_finger_check:
        return None
    amount = fat_finger_amount(price)
    if price * EXACT - far_side <= amount:
        return None
    text = (
        f"A limit of {show(abs(price))} is {show_exact(price * EXACT - far_side)} through the market at"
        f" {show_exact(abs(far_side))}, and at most {show_exact(amount)} is allowed."
    )
    return Refusal(Reason.FAT_FINGER, "8.7", text)


def fat_finger_amount(price: int) -> int:
    """How far through the market a limit may be, as an exact price."""
    return next((amount * EXACT for top, amount in _FAT_FINGER if abs(price) <= top), abs(price) * 4)


def max_value(settings: Settings, shape: Shape | None, price: int) -> Refusal | None:
    """Rulebook 8.8."""
    buffer = settings.max_value_buffer
    if buffer == OFF or shape is None or price <= shape.strike_distance + buffer:
        return None
    text = (
        f"This {shape.name} can be worth {show(shape.strike_distance)} at most, and {show(price)} is more than"
        f" {show(buffer)} above that."
    )
    return Refusal(Reason.MAX_VALUE, "8.8", text)


def _in_words(price: int) -> str:
    return f"a {'debit' if price > 0 else 'credit'} of {show(abs(price))}" if price else "zero"
