"""Things that are each due at some time, and that can be called off by name."""

from heapq import heappop, heappush
from typing import Generic, TypeVar

_Item = TypeVar("_Item")


class Schedule(Generic[_Item]):
    def __init__(self) -> None:
        self.items: dict[str, _Item] = {}  # in the order in which they came
        self._numbers: dict[str, int] = {}
        self._heap: list[tuple[int, int, str]] = []  # with some that have been called off
        self._count = 0

    def add(self, name: str, item: _Item, at_us: int) -> None:
        self._count += 1
        self.items[name], self._numbers[name] = item, self._count
        self.again(name, at_us)

    def again(self, name: str, at_us: int) -> None:
        """For one that has come due. It keeps its turn among those that are due with it."""
        heappush(self._heap, (at_us, self._numbers[name], name))

    def drop(self, name: str) -> bool:
        """Returns whether it was there."""
        self.items.pop(name, None)
        found = self._numbers.pop(name, None) is not None
        while self._heap and self._numbers.get(self._heap[0][2]) != self._heap[0][1]:
            heappop(self._heap)
        return found

    def next_us(self) -> int:
        """For a schedule that has items."""
        return self._heap[0][0]

    def take_due(self, now_us: int) -> list[str]:
        """Soonest first. The caller must `drop` each of them, or set it `again`."""
        names = []
        while self._heap:
            at_us, number, name = self._heap[0]
            if self._numbers.get(name) == number:
                if at_us > now_us:
                    break
                names.append(name)
            heappop(self._heap)
        return names

    def in_turn(self, names: list[str]) -> list[str]:
        return sorted(names, key=self._numbers.__getitem__)
