"""Rulebook 5.4: whole-cent prices for option legs that add up to a given total.

Everything here is in cents, and a leg's price is what the taker pays for it: a sold leg's is negative.
"""

from typing import Final

# The bound of a leg that has no offer. No sum of real prices comes near it.
UNBOUNDED: Final = 10_000_000_000_000
_MOST_BITS: Final = 100_000


class LegRange:
    """The prices that one leg may have, and the one it has so far. `above` of its contracts go a cent higher."""

    def __init__(self, ratio: int, low: int, high: int, start: int) -> None:
        self.ratio = ratio
        self.low = low
        self.high = high
        self.price = min(max(start, low), high)
        self.above = 0

    def room(self, direction: int) -> int:
        return self.high - self.price if direction > 0 else self.price - self.low


def solve(legs: list[LegRange], totals: list[int]) -> int:
    """Prices the legs for the first of `totals` that needs no split, else for the very first. Returns that total.

    Each total must lie between the legs' lowest and highest sums, and within the largest ratio of the first.
    """
    missing = _spread(legs, totals[0] - _sum(legs))
    if not missing:
        return totals[0]
    reach, sums = _reachable(legs)
    lowest = _sum(legs) - sum([leg.ratio * min(reach, leg.room(-1)) for leg in legs])
    for total in totals:
        if total >= lowest and sums[-1] >> (total - lowest) & 1:
            _move_to(legs, reach, sums, total - lowest)
            return total
    _split(legs, missing)
    return totals[0]


def _sum(legs: list[LegRange]) -> int:
    return sum([leg.ratio * leg.price for leg in legs])


def _spread(legs: list[LegRange], missing: int) -> int:
    """Moves the legs towards the total, each in proportion to its room. Returns what whole cents cannot make up."""
    direction, missing = (1, missing) if missing > 0 else (-1, -missing)
    bounded = [leg for leg in legs if leg.room(direction) < UNBOUNDED // 2]
    room = sum([leg.ratio * leg.room(direction) for leg in bounded])
    wanted = min(missing, room)
    if wanted:
        for leg in bounded:
            cents = leg.room(direction) * wanted // room
            leg.price += direction * cents
            missing -= leg.ratio * cents
    for leg in bounded + legs:
        cents = min(leg.room(direction), missing // leg.ratio)
        leg.price += direction * cents
        missing -= leg.ratio * cents
    return direction * missing


def _reachable(legs: list[LegRange]) -> tuple[int, list[int]]:
    """How far a leg may move, and for each prefix of the legs a bit for every sum that such moves reach.

    If any unsplit prices exist, some lie within twice the largest ratio of prices that nearly add up: in a longer
    series of one-cent moves a running sum repeats, and the moves in between can be left out. Only ratios in the
    hundreds are searched less far than that.
    """
    ratios = [leg.ratio for leg in legs]
    reach = max(2, min(2 * max(ratios) + 2, _MOST_BITS // sum(ratios)))
    sums = [1]
    for leg in legs:
        bits, moves, done = sums[-1], min(reach, leg.room(-1)) + min(reach, leg.room(1)), 0
        while done < moves:
            step = min(done + 1, moves - done)
            bits |= bits << (step * leg.ratio)
            done += step
        sums.append(bits)
    return reach, sums


def _move_to(legs: list[LegRange], reach: int, sums: list[int], bit: int) -> None:
    for index in range(len(legs) - 1, -1, -1):
        leg = legs[index]
        down = min(reach, leg.room(-1))
        for move in sorted(range(-down, min(reach, leg.room(1)) + 1), key=abs):
            rest = bit - (move + down) * leg.ratio
            if rest >= 0 and sums[index] >> rest & 1:
                leg.price += move
                bit = rest
                break


def _split(legs: list[LegRange], missing: int) -> None:
    """After `_spread`, any leg with room has more contracts than there are cents missing."""
    leg = next(leg for leg in legs if leg.room(missing))
    if missing > 0:
        leg.above = missing
    else:
        leg.price -= 1
        leg.above = leg.ratio + missing
