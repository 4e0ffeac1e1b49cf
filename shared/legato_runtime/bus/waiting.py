"""Waiting for a sequence number, and for a time."""

import asyncio
import time
from collections.abc import Callable


def now_us() -> int:
    return time.time_ns() // 1000


class Progress:
    """How far a stream has been followed."""

    def __init__(self, seq: int = 0) -> None:
        self.seq = seq
        self._moved = asyncio.Event()

    def move_to(self, seq: int) -> None:
        self.seq = seq
        self._moved.set()

    async def reach(self, seq: int) -> None:
        while self.seq < seq:
            self._moved.clear()
            await self._moved.wait()


class Alarm:
    """Calls `ring` at about the time last set. It can be a little early, so `ring` should look at the clock."""

    def __init__(self, ring: Callable[[], None]) -> None:
        self._ring = ring
        self._timer: asyncio.TimerHandle | None = None

    def set(self, at_us: int | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        loop = asyncio.get_running_loop()
        self._timer = None if at_us is None else loop.call_later(max(at_us - now_us(), 0) / 1e6, self._ring)
