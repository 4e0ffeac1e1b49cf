"""Keeps an instance quiet that may have lost its duty without knowing it, as when it wakes from a pause."""

import math
import time
from collections import deque
from collections.abc import Callable


class Lease:
    """Once it has lapsed, what the instance publishes is held here, and goes out only when it is released."""

    def __init__(self) -> None:
        self.exempt: tuple[str, ...] = ()  # the beginnings of subjects on which a stale message does no harm
        self.held: deque[Callable[[], None]] = deque()
        self._until = math.inf  # a service that takes no duty needs no lease

    @property
    def has_lapsed(self) -> bool:
        return time.monotonic() > self._until

    def release(self, count: int) -> None:
        for _ in range(count):
            self.held.popleft()()

    def renew(self, until: float) -> None:
        self._until = until
        self.release(len(self.held))
