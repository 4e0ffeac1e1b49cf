"""Keeps an instance quiet that may have lost its duty without knowing it, as when it wakes from a pause."""

import math
import time
from collections.abc import Callable


class Lease:
    """Once it has lapsed, what the instance publishes is held here. It goes out only if the lease is renewed."""

    def __init__(self) -> None:
        self._until = math.inf  # a service that takes no duty needs no lease
        self._held: list[Callable[[], None]] = []

    @property
    def has_lapsed(self) -> bool:
        return time.monotonic() > self._until

    def hold(self, send: Callable[[], None]) -> None:
        self._held.append(send)

    def renew(self, until: float) -> None:
        self._until = until
        held, self._held = self._held, []
        for send in held:
            send()
