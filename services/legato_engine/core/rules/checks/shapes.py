"""Strategies whose worth has known bounds: verticals, butterflies and boxes (Rulebook 8.2 and 8.8)."""

from legato_engine.core.state.strategy import OptionLeg, Strategy


class Shape:
    def __init__(self, name: str, is_debit: bool, strike_distance: int) -> None:
        self.name = name
        self.is_debit = is_debit  # by nature, for a buyer of the strategy's standard form
        self.strike_distance = strike_distance


def shape_of(strategy: Strategy) -> Shape | None:
    legs = strategy.options
    first = legs[0].series
    if strategy.stock is not None or len(legs) > 4:
        return None
    for leg in legs:
        series = leg.series
        if series.expiry != first.expiry or series.root != first.root or series.deliverable != first.deliverable:
            return None
    # Symbols of one root and expiry sort calls before puts, and then by strike.
    if len(legs) == 2:
        return _vertical(legs[0], legs[1])
    if len(legs) == 3:
        return _butterfly(legs[0], legs[1], legs[2])
    return _box(legs)


def _vertical(low: OptionLeg, high: OptionLeg) -> Shape | None:
    if low.series.is_call != high.series.is_call or low.buy == high.buy or low.ratio != 1 or high.ratio != 1:
        return None
    return Shape("vertical", low.buy == low.series.is_call, high.series.strike - low.series.strike)


def _butterfly(low: OptionLeg, body: OptionLeg, high: OptionLeg) -> Shape | None:
    distance = body.series.strike - low.series.strike
    is_even = low.series.is_call == high.series.is_call and high.series.strike - body.series.strike == distance
    if not is_even or (low.ratio, body.ratio, high.ratio) != (1, 2, 1) or low.buy != high.buy or low.buy == body.buy:
        return None
    return Shape("butterfly", low.buy, distance)


def _box(legs: list[OptionLeg]) -> Shape | None:
    calls, puts = _vertical(legs[0], legs[1]), _vertical(legs[2], legs[3])
    if calls is None or puts is None or calls.is_debit != puts.is_debit:
        return None
    has_two_strikes = legs[0].series.strike == legs[2].series.strike and calls.strike_distance == puts.strike_distance
    return Shape("box", calls.is_debit, calls.strike_distance) if has_two_strikes else None
