"""Sends on a schedule that is fixed beforehand.

A command's time runs from when it was due, not from when it went out. A sender that waited for answers would send
less during a stall, and so hide most of it.
"""

import asyncio
import contextlib
import itertools
import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from legato import subjects
from legato_cli.load.flow import Flow, Spot
from legato_cli.load.tally import Tally
from legato_runtime.bus.connection import Connection, Disconnected, connect
from legato_runtime.bus.frames import Message
from legato_runtime.process.config import Access

PATIENCE_SECONDS: Final = 30.0
MAX_UNANSWERED: Final = 1_000_000
WINDOW: Final = 4_000  # what is kept unanswered when there is no rate

_COARSE_SECONDS: Final = 0.002
_MESSAGES_IN_A_TURN: Final = 100


@dataclass(frozen=True)
class Plan:
    """Without a `rate` it sends as fast as the answers come."""

    orders: int
    rate: float | None = None
    batch: int = 1


class _Line:
    """One connection, and its messages that have no receipt yet."""

    def __init__(self, bus: Connection, member: str, flow: Flow, tally: Tally) -> None:
        self.bus = bus
        self._subject = subjects.order(member)
        self._flow = flow
        self._tally = tally
        self._inbox = bus.new_inbox()
        self._numbers = itertools.count()
        self._asked: dict[str, list[str]] = {}
        bus.subscribe(f"{self._inbox}.*", self._answered)

    def send(self, count: int, due: float) -> None:
        reply = f"{self._inbox}.{next(self._numbers)}"
        self._asked[reply], data = self._flow.take(count)
        self._tally.expect(self._asked[reply], due)
        self.bus.publish(self._subject, data, reply)

    def _answered(self, message: Message) -> None:
        self._tally.read_receipts(self._asked.pop(message.subject, []), message)


class Load:
    """One run. `fault` says why it ended early, if it did."""

    def __init__(self, plan: Plan, spot: Spot) -> None:
        self.plan = plan
        self.spot = spot
        self.prefix = f"load-{secrets.token_hex(3)}"  # of every id
        self.tally = Tally(self.prefix)
        self.fault: str | None = None
        self._began = 0.0

    @property
    def answered_per_second(self) -> float:
        return self.tally.answered / (self.tally.heard_at - self._began) if self.tally.answered else 0.0

    async def run(self, access: Access, members: Sequence[str]) -> None:
        """There is a connection for each of `members`, and a name may be repeated."""
        try:
            async with contextlib.AsyncExitStack() as stack, asyncio.TaskGroup() as tasks:
                buses = [await stack.enter_async_context(connect(access, member)) for member in members]
                watches = [tasks.create_task(bus.watch()) for bus in buses]
                await self._send(await self._open(buses, members))
                for watch in watches:
                    watch.cancel()
        except* Disconnected as faults:
            self.fault = str(faults.exceptions[0])
        except* TimeoutError:
            self.fault = f"no report came for {PATIENCE_SECONDS:g} s"

    async def _open(self, buses: list[Connection], members: Sequence[str]) -> list[_Line]:
        for member, bus in dict(zip(members, buses, strict=True)).items():
            bus.subscribe(subjects.report(member), self.tally.read_reports)
        lines = [
            _Line(bus, member, Flow(self.spot, self.prefix), self.tally)
            for bus, member in zip(buses, members, strict=True)
        ]
        await asyncio.gather(*(bus.flush() for bus in buses))
        return lines

    async def _send(self, lines: list[_Line]) -> None:
        plan = self.plan
        window = MAX_UNANSWERED if plan.rate else max(WINDOW, plan.batch)
        self._began = time.perf_counter()
        for number, sent in enumerate(range(0, plan.orders, plan.batch)):
            count = min(plan.batch, plan.orders - sent)
            await self._wait_for_answers(leaving=window - count)
            due = self._began + sent / plan.rate if plan.rate else time.perf_counter()
            await _sleep_until(due)
            lines[number % len(lines)].send(count, due)
            if number % max(_MESSAGES_IN_A_TURN // plan.batch, 1) == 0:
                await asyncio.sleep(0)  # one that has fallen behind must still write, and read its reports
        await self._wait_for_answers(leaving=0)

    async def _wait_for_answers(self, leaving: int) -> None:
        while self.tally.unanswered > leaving:
            self.tally.heard.clear()
            async with asyncio.timeout(PATIENCE_SECONDS):
                await self.tally.heard.wait()


async def _sleep_until(due: float) -> None:
    """The event loop's own timers are up to a millisecond late, which would be charged to the exchange."""
    if (seconds := due - time.perf_counter()) > _COARSE_SECONDS:
        await asyncio.sleep(seconds - _COARSE_SECONDS)
    if due > time.perf_counter():
        await asyncio.to_thread(lambda: time.sleep(max(due - time.perf_counter(), 0)))
