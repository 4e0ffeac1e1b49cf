"""A queue that gives its lowest rank first, and that anything can leave from anywhere."""

from heapq import heapify, heappop, heappush
from typing import Final, Generic, TypeVar

_Item = TypeVar("_Item")

_TIMES: Final = 1 << 62  # more than a class will ever have arrivals
_WORTH_SWEEPING: Final = 16


def largest_then_oldest(amount: int, time: int) -> int:
    return time - amount * _TIMES


class Ranked(Generic[_Item]):
    """No two items have one rank. A rank that is dropped stays in the heap until it comes up, or is swept out."""

    def __init__(self) -> None:
        self.items: dict[int, _Item] = {}
        self._ranks: list[int] = []

    def put(self, rank: int, item: _Item) -> None:
        self.items[rank] = item
        if len(self._ranks) > 2 * len(self.items) + _WORTH_SWEEPING:
            self._ranks = list(self.items)
            heapify(self._ranks)
        else:
            heappush(self._ranks, rank)

    def drop(self, rank: int) -> None:
        self.items.pop(rank, None)

    def lowest(self) -> int:
        """This and the next two are for a queue that has items."""
        while self._ranks[0] not in self.items:
            heappop(self._ranks)
        return self._ranks[0]

    def first(self) -> _Item:
        return self.items[self.lowest()]

    def pop(self) -> _Item:
        item = self.items.pop(self.lowest())
        heappop(self._ranks)
        return item
