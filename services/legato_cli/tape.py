"""Prints the events of several streams as one tape."""

import asyncio
import contextlib
from collections.abc import AsyncIterable, Iterable
from typing import Final

import msgspec

from legato._text import words
from legato.events import Event

# Reports and market data come from different services. Held this long, they can be shown in the order they happened.
HOLD_SECONDS: Final = 0.05


class Tape:
    def __init__(self, *, as_json: bool = False, indent: str = "") -> None:
        self._as_json = as_json
        self._indent = indent
        self._held: list[Event] = []

    async def show(
        self, streams: Iterable[AsyncIterable[Event]], *, alongside: Iterable[AsyncIterable[Event]] = ()
    ) -> None:
        """Returns when `streams` have ended. Those `alongside` are shown until then."""
        main = [asyncio.create_task(self._hold(stream)) for stream in streams]
        others = [asyncio.create_task(self._hold(stream)) for stream in alongside]
        try:
            while not all(task.done() for task in main):
                await asyncio.sleep(HOLD_SECONDS)
                await self._print_after_a_moment()
                for task in main + others:
                    if task.done():
                        task.result()
        finally:
            for task in main + others:
                task.cancel()
            with contextlib.suppress(BrokenPipeError):
                self._print(len(self._held))

    async def _hold(self, stream: AsyncIterable[Event]) -> None:
        async for event in stream:
            self._held.append(event)

    async def _print_after_a_moment(self) -> None:
        if self._held:
            latest = max(map(_place, self._held))
            await asyncio.sleep(HOLD_SECONDS)
            self._print(sum(_place(event) <= latest for event in self._held))

    def _print(self, count: int) -> None:
        self._held.sort(key=_place)
        due, self._held = self._held[:count], self._held[count:]
        if due:
            print(*map(self.line, due), sep="\n", flush=True)

    def line(self, event: Event) -> str:
        if self._as_json:
            return msgspec.json.encode(event).decode()
        return f"{self._indent}{words.clock(event.time)}  {words.describe(event)}"


def _place(event: Event) -> tuple[int, int]:
    return event.time, getattr(event, "seq", None) or 2**63
