"""Rulebook 2 and 8: what is accepted, and the price checks."""

import math
from fractions import Fraction
from typing import NamedTuple

from tests.model.orders import BUY, SELL, cents, mirror


def rejection(m, order):
    """The first reason in section 2's table that applies."""
    if not order.legs:
        return next(_simple_faults(m, order), None)
    return next(_strategy_faults(m, order), None)


def off_increment(m, price):
    below_3, from_3 = {"penny_all": (1, 1), "penny": (1, 5), "standard": (5, 10)}[m.settings["increments"]]
    return price % (below_3 if price < 300 else from_3) != 0


def above_max_qty(m, member, qty):
    return qty > m.exchange.members[member].get("max_qty", math.inf)


def lacks_agreement(m, order):
    agreement = m.exchange.members[order.member].get("stock_agreement", True)
    return order.stock and not (agreement is True or m.settings["broker"] in (agreement or []))


def _simple_faults(m, order):
    if not order.is_market and off_increment(m, abs(order.price)):
        yield "bad_increment"
    if m.halted:
        yield "halted"
    opposite = m.national(order.book, -order.side)[0]
    if opposite is not None and _fat_finger(m, order, opposite * order.side):
        yield "fat_finger"
    if above_max_qty(m, order.member, order.total):
        yield "max_qty"


def _strategy_faults(m, order):
    settings, legs, stock = m.settings, order.legs, order.stock
    if len(legs) < 2 or len({leg.symbol for leg in legs}) < len(legs) or sum(leg.is_stock for leg in legs) > 1:
        yield "bad_legs"
    if len(legs) > settings["max_legs"]:
        yield "too_many_legs"
    options = [leg for leg in legs if not leg.is_stock]
    ratios = [leg.ratio for leg in options]
    shares = stock.ratio * m.shares_per_unit[stock.symbol] if stock else 0
    for factor in range(2, max(ratios) + 1):
        if all(leg.ratio % factor == 0 for leg in legs) and Fraction(shares, factor) % 100 == 0:
            yield "unreduced_ratio"
    if max(ratios) > settings["max_option_ratio"] * min(ratios):
        yield "option_ratio"
    if not order.is_market and order.price % m.tick:
        yield "bad_increment"
    if stock:
        if lacks_agreement(m, order):
            yield "no_stock_agreement"
        if not m.nms:
            yield "not_nms_stock"
        hedges = [leg for leg in options if (leg.side if leg.right == "C" else -leg.side) != stock.side]
        if not hedges:
            yield "same_side"
        if max(leg.ratio * m.deliverables[leg.symbol] for leg in options) > settings["max_stock_ratio"] * shares:
            yield "stock_ratio"
        if shares > sum(leg.ratio * m.deliverables[leg.symbol] for leg in hedges):
            yield "not_hedged"
    if m.halted:
        yield "halted"
    if stock and None in (m.price(stock.symbol, BUY), m.price(stock.symbol, SELL)):
        yield "no_stock_quote"
    if not order.is_market:
        one_way = len({leg.side for leg in legs}) == 1
        if settings["buy_buy_check"] and one_way and order.price * legs[0].side < sum(ratios) * m.tick:
            yield "buy_buy"
        if settings["same_expiration_check"] and order.price * nature(legs) < 0:
            yield "same_expiration"
        buffer = settings["max_value_buffer"]
        if buffer is not None and order.price > _most_worth(legs) + cents(buffer):
            yield "max_value"
        if (far := m.far(legs)) is not None and _fat_finger(m, order, far):
            yield "fat_finger"
    if above_max_qty(m, order.member, order.total):
        yield "max_qty"


def nature(legs):
    """8.2: 1 for a vertical or butterfly that is by nature a debit, -1 for a credit, 0 for anything else."""
    if any(leg.is_stock for leg in legs) or len({(leg.expiry, leg.right) for leg in legs}) > 1:
        return 0
    legs = sorted(legs, key=lambda leg: leg.strike)
    low, shape = legs[0], [leg.side * leg.ratio * legs[0].side for leg in legs]
    if shape == [1, -1] and low.strike < legs[1].strike:
        return low.side if low.right == "C" else -low.side
    if shape == [1, -2, 1] and legs[1].strike - low.strike == legs[2].strike - legs[1].strike > 0:
        return low.side
    return 0


def _most_worth(legs):
    """8.8."""
    if any(leg.is_stock for leg in legs):
        return math.inf
    strikes = sorted({leg.strike for leg in legs})
    calls, puts = ([leg for leg in legs if leg.right == right] for right in "CP")
    one_expiry = len({leg.expiry for leg in legs}) == 1
    box = one_expiry and len(strikes) == len(calls) == len(puts) == 2 and nature(calls) == nature(puts) != 0
    return strikes[1] - strikes[0] if nature(legs) or box else math.inf


def _fat_finger(m, order, far):
    """8.7."""
    if order.is_market or not m.settings["fat_finger_check"]:
        return False
    limit = abs(order.price)
    table = [(500, 75), (1000, 100), (2000, 150), (5000, 200), (10000, 300), (math.inf, Fraction(limit * 4, 100))]
    return order.price - far > (50 if limit < 200 else next(amount for top, amount in table if limit <= top))


def width_applies(m, order):
    """8.3: the check covers this type of order, and a leg is too wide."""
    if ("market" if order.is_market else "limit") not in m.settings["width_check"]:
        return False
    return any(too_wide(m, m.price(x.symbol, BUY), m.price(x.symbol, SELL)) for x in order.legs if not x.is_stock)


def too_wide(m, bid, ask):
    bid = bid or 0
    column = (bid >= 200) + (bid > 500) + (bid > 1000) + (bid > 2000)
    return ask is None or ask - bid > cents(m.settings["width_limits"][column])


def stopped_by_width(m, order):
    return width_applies(m, order) and (
        m.marketable(order) or any(order.price + other.price >= 0 for other in m.resting(order.book, -order.side))
    )


def percent_bound(m, order, far):
    """8.4: the most that this order may pay after an auction that started with this far side."""
    percent = m.settings["percent_distance"]
    if order.stock or percent is None or far is None:
        return math.inf
    return far + max(m.tick, abs(far) * Fraction(str(percent)) / 100)


def stop_before(m, order, price, bound=math.inf):
    """The check that keeps an order from trading at its next price."""
    debit = order.is_market and price > 0
    if debit and m.settings["same_expiration_check"] and nature(order.legs) < 0:
        return "same_expiration"
    if price > bound:
        return "percent_distance"
    if debit and m.settings["credit_to_debit_check"] and order.traded_at_credit:
        return "credit_to_debit"
    return None


class Band(NamedTuple):
    """8.5: the bounds of the net price and of the stock's."""

    near: object = -math.inf
    far: object = math.inf
    stock_low: object = 0
    stock_high: object = math.inf


def band(m, order):
    ticks, stock = m.settings["stock_ticks"], order.stock
    if not stock or ticks is None:
        return Band()
    far, mirrored = m.far_for_checks(order.legs), m.far_for_checks(mirror(order.legs))
    if isinstance(ticks, list):
        reached = [n for start, n in ticks if far is not None and abs(far) >= cents(start)]
        ticks = reached[-1] if reached else ticks[0][1]
    low, high = m.price(stock.symbol, BUY) - ticks, m.price(stock.symbol, SELL) + ticks
    extra = max(0, (Fraction(100, stock.ratio) - (high - low)) / 2)
    slack = abs(stock.weight) * ticks
    return Band(
        -math.inf if mirrored is None else -mirrored - slack,
        math.inf if far is None else far + slack,
        low - extra,
        high + extra,
    )


def cap(m, band, order):
    """8.5, for a response or a contra order: why it is rejected. If it is not, its price may be capped."""
    if -order.price > band.far:
        return "outside_acceptable_market"
    if -order.price <= band.near:
        order.price = -(band.near // m.tick + 1) * m.tick
    return None
