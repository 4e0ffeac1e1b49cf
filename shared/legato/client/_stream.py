"""Events waiting for their reader."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Final, Generic, Self, TypeVar

from legato.client._errors import ClientError, Overflow

MAX_UNREAD: Final = 100_000

T = TypeVar("T")


class Stream(Generic[T]):
    """Read it with `async for`. It ends when it or its client is closed; `with` closes it.

    A reader that falls 100,000 events behind gets those, and then Overflow: nothing is ever dropped in silence.
    """

    def __init__(self) -> None:
        self._unread: deque[T | ClientError] = deque()
        self._arrived = asyncio.Event()
        self._closed = False
        self._on_close: list[Callable[[], object]] = []

    def close(self) -> None:
        """Takes no more events. Those that have arrived can still be read."""
        self._closed = True
        self._arrived.set()
        while self._on_close:
            self._on_close.pop()()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> T:
        while not self._unread:
            if self._closed:
                raise StopAsyncIteration
            self._arrived.clear()
            await self._arrived.wait()
        item = self._unread.popleft()
        if isinstance(item, ClientError):
            raise item
        return item

    def _put(self, item: T | ClientError) -> None:
        if self._closed:
            return
        if len(self._unread) >= MAX_UNREAD:
            item = Overflow(f"the stream was closed because {MAX_UNREAD:,} events were waiting to be read")
            self.close()
        self._unread.append(item)
        self._arrived.set()
