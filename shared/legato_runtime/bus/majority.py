"""Keeps a service on a NATS node that has a majority behind it.

A node that is cut off still takes connections and answers pings. So the proof of health is an answer from a stream's
leader that has just heard from most of its replicas. That is also missing during an election, when moving would only
cost time. So a service moves only after a roll call has shown a node that can reach more nodes than its own can.
"""

import asyncio
import contextlib
import random
import secrets
import time
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Final

from legato._bus import NoAnswer
from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import Connection, Denied, Disconnected, connect, dial
from legato_runtime.bus.frames import Message
from legato_runtime.process.config import Access
from legato_runtime.process.halted import StartOver

PULSE_SECONDS: Final = 0.5
AGAIN_SECONDS: Final = 0.2
DOUBT_SECONDS: Final = 1.5
HEARD_NANOSECONDS: Final = 1_400_000_000  # a leader hears from each replica every second
DIAL_SECONDS: Final = 0.7
CALLS: Final = 4
CALL_SECONDS: Final = 0.08
DIALS_BEHIND_ONE_ADDRESS: Final = 6


class Majority:
    """`stream` is one that the service's login may ask about. It lasts for as long as the process does."""

    def __init__(self, access: Access, name: str, stream: str) -> None:
        self._access = access
        self._name = name
        self._preferred = ""  # the server that was chosen last. The first choice is random, which spreads the services
        self._question = f"$JS.API.STREAM.INFO.{stream}", b""

    @contextlib.asynccontextmanager
    async def connect(self) -> AsyncIterator[Connection]:
        async with connect(self._access, self._name, self._preferred) as first:
            is_good = not first.is_clustered or await self._answers(first, PULSE_SECONDS)
            if is_good or (better := await self._better_than(first)) is None:
                self._preferred = first.server
                yield first
                return
        try:
            yield better
        finally:
            await better.close()

    async def watch(self, bus: Connection, on_answer: Callable[[], None]) -> None:
        """Raises StartOver when another node would serve better."""
        answered, bus.majority_until = time.monotonic(), 0.0

        async def take_the_pulse() -> None:
            nonlocal answered
            while True:
                began, pause = time.monotonic(), AGAIN_SECONDS
                if await self._answers(bus, DOUBT_SECONDS):
                    answered, pause = time.monotonic(), PULSE_SECONDS
                    bus.majority_until = answered + 2 * PULSE_SECONDS
                    on_answer()
                await asyncio.sleep(began + pause - time.monotonic())

        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(take_the_pulse())
            while True:
                await asyncio.sleep(PULSE_SECONDS)
                is_in_doubt = bus.is_clustered and time.monotonic() - answered > DOUBT_SECONDS
                if is_in_doubt and (better := await self._better_than(bus)) is not None:
                    await better.close()
                    raise StartOver(f"the NATS node {bus.node} is cut off from the others")

    async def _answers(self, bus: Connection, seconds: float) -> bool:
        try:
            response = streams.decode_response(await bus.request(*self._question, seconds, every=AGAIN_SECONDS))
        except Denied:  # the first release's permissions allow only this, which a deposed leader answers for a while
            self._question = f"$JS.API.STREAM.MSG.GET.{layout.events(0)}", b'{"last_by_subj":"none"}'
            return False
        except NoAnswer:
            return False
        if response.error is not None:
            return response.error.err_code in (streams.NO_SUCH_STREAM, streams.NO_SUCH_MESSAGE)
        cluster = response.cluster or {}
        others = cluster.get("replicas") or []
        heard = sum(0 < replica.get("active", 0) < HEARD_NANOSECONDS for replica in others)
        return not others or (bool(cluster.get("leader")) and 2 * (heard + 1) > len(others) + 1)

    async def _better_than(self, own: Connection) -> Connection | None:
        others: list[Connection] = []

        async def add(server: str) -> None:
            with contextlib.suppress(Disconnected, TimeoutError):
                async with asyncio.timeout(DIAL_SECONDS):
                    others.append(await dial(self._access, self._name, server))

        servers = self._access.servers
        try:
            await asyncio.gather(*map(add, servers if len(servers) > 1 else servers * DIALS_BEHIND_ONE_ADDRESS))
            reach = await _roll_call([own, *random.sample(others, len(others))])
            best = max(reach, key=reach.__getitem__)
            if best.node == own.node:
                return None
            others.remove(best)
            self._preferred = best.server
            return best
        finally:
            await asyncio.gather(*(other.close() for other in others))


async def _roll_call(present: list[Connection]) -> dict[Connection, int]:
    """For each connection, how many other nodes have answered it."""
    roll = present[0].new_inbox()
    heard: dict[Connection, set[bytes]] = {each: set() for each in present}

    def answer(bus: Connection, call: Message) -> None:
        bus.publish(call.reply, bus.node.encode(), may_be_stale=True)

    def note(bus: Connection, answer: Message) -> None:
        if not answer.status and answer.data != bus.node.encode():
            heard[bus].add(answer.data)

    inboxes = {each: f"{roll}.{secrets.token_hex(4)}" for each in present}
    with contextlib.ExitStack() as exits:
        for each, inbox in inboxes.items():
            exits.callback(each.drop, each.subscribe(roll, partial(answer, each)))
            exits.callback(each.drop, each.subscribe(inbox, partial(note, each)))
        for _ in range(CALLS):
            for each, inbox in inboxes.items():
                each.publish(roll, b"", inbox, may_be_stale=True)
            await asyncio.sleep(CALL_SECONDS)
    return {each: len(nodes) for each, nodes in heard.items()}
