"""Waiting for a sequence number, for a time, for JetStream, and for the first of several attempts."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from dataclasses import dataclass
from typing import Any, Final, TypeVar

TRUST_SECONDS: Final = 10.0

T = TypeVar("T")


def now_us() -> int:
    return time.time_ns() // 1000


class Clock:
    """The journal's time, as nearly as it is known. Timers are due in that, so this machine's clock must not lag it.

    It is the wall clock, unless a record's time stamp has shown that it is later.
    """

    def __init__(self) -> None:
        self._lead_us = -(2**62)  # of the journal's time over the monotonic clock
        self._heard_at = 0.0

    def hear(self, time_us: int) -> None:
        """The record that was read soonest tells best, but the journal's clock may have been set back since."""
        now = time.monotonic()
        if (lead_us := time_us - int(now * 1e6)) > self._lead_us or now - self._heard_at > TRUST_SECONDS:
            self._lead_us, self._heard_at = lead_us, now

    def now_us(self) -> int:
        return max(now_us(), self._lead_us + int(time.monotonic() * 1e6))


@dataclass(eq=False, slots=True)
class Waiting:
    """Something that JetStream is yet to do. `since` is None while there is nothing."""

    since: float | None
    why: str = "no answer yet"
    has_no_room: bool = False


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

    def __init__(self, clock: Clock, ring: Callable[[], None]) -> None:
        self._clock = clock
        self._ring = ring
        self._timer: asyncio.TimerHandle | None = None

    def set(self, at_us: int | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        loop, time_us = asyncio.get_running_loop(), self._clock.now_us()
        self._timer = None if at_us is None else loop.call_later(max(at_us - time_us, 0) / 1e6, self._ring)


async def first_to_succeed(
    attempts: Iterable[Coroutine[Any, Any, T]],
    seconds: float,
    failure: type[Exception],
    discard: Callable[[T], Awaitable[object]] | None = None,
) -> T:
    """Begins the next attempt when one has failed, or after `seconds`. If all fail, it raises the last `failure`.

    `discard` is given the result of any attempt that succeeds as well.
    """
    attempts, running = iter(attempts), set[asyncio.Task[T]]()
    error: Exception = ValueError("there was nothing to attempt")
    try:
        while (attempt := next(attempts, None)) is not None or running:
            if attempt is not None:
                running.add(asyncio.create_task(attempt))
            for task in (await asyncio.wait(running, timeout=seconds, return_when=asyncio.FIRST_COMPLETED))[0]:
                running.remove(task)
                try:
                    return task.result()
                except failure as failed:
                    error = failed
        raise error
    finally:
        for task in running:
            task.cancel()
        for result in await asyncio.gather(*running, return_exceptions=True):
            if discard is not None and not isinstance(result, BaseException):
                await discard(result)
