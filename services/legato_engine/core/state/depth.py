"""How much rests at a price or better on one side of a series, without a walk of its levels."""

from typing import Final

from legato.limits import MAX_PRICE_DOLLARS
from legato_engine.core.state.prices import CENT

_MOST_CENTS: Final = 100 * MAX_PRICE_DOLLARS
_PLACES: Final = 2 * _MOST_CENTS + 1


class Depth:
    """A Fenwick tree over every whole cent, best first. Only the sums that are not zero are kept."""

    def __init__(self) -> None:
        self._sums: dict[int, int] = {}

    def add(self, price: int, size: int) -> None:
        place = _place_of(price)
        while place <= _PLACES:
            total = self._sums.pop(place, 0) + size
            if total:
                self._sums[place] = total
            place += place & -place

    def down_to(self, price: int) -> int:
        place, total = min(_place_of(price), _PLACES), 0
        while place > 0:
            total += self._sums.get(place, 0)
            place -= place & -place
        return total


def _place_of(price: int) -> int:
    return _MOST_CENTS + 1 + -price // CENT
