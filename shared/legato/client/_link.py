"""A connection to the exchange that comes back for ever, with its subscriptions.

It leaves a server that has gone silent. It leaves one from which the exchange cannot be reached only for another from
which it can, so services that are away for a moment cost no client its subscriptions.
"""

import asyncio
import contextlib
import random
import ssl
from collections.abc import Callable, Coroutine
from typing import Any, Final

import nats.errors
from nats.aio.client import Client

from legato._bus import NoAnswer, first_of, until_lost, without_passwords
from legato.client._dialling import Dialler
from legato.client._errors import ConnectionFailed
from legato.client._line import GOODBYE_SECONDS, Again, Line
from legato.client._wire import log

RECONNECT_SECONDS: Final = 0.25
QUIET_SECONDS: Final = 1.0  # without an answer from the exchange, before the line is put to the test
PROBE_SECONDS: Final = 1.0
SEARCH_SECONDS: Final = 2.5


class Link:
    """`probed` is a subject that the login sends on. An empty array there is answered, and does nothing."""

    def __init__(self, name: str, url: str, password: str | None, tls: ssl.SSLContext | None, probed: str) -> None:
        self.name = name
        self.probed: str | None = probed
        self.on_reconnect: list[Callable[[], object]] = []
        self.before_resubscribing: Callable[[], object] = lambda: None
        self.closed = False
        self.address = without_passwords(url)
        self._servers = [server.strip() for server in url.split(",")]
        self._password = password
        self._tls = tls
        self._dialler = Dialler(name, self._servers, password, tls)
        self._readers: dict[str, list[Callable[[bytes], None]]] = {}
        self._line: Line | None = None
        self._subscribing = asyncio.Lock()
        self._is_unanswered = False
        self._tasks: set[asyncio.Task[None]] = set()

    async def open(self) -> None:
        if self.closed or self._tasks:
            raise ConnectionFailed("a client connects only once: make a new one")
        self._line = await self._dialler.dial()
        self.spawn(self._stay_connected())

    async def close(self) -> None:
        self.closed = True
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._line is not None:
            await self._line.hang_up()

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        """Runs `work` until it returns or the link is closed."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def subscribe(self, subject: str, reader: Callable[[bytes], None]) -> None:
        """Returns once the server has the subscription. If the line is down, it is made when the line is back."""
        line = self._present_line()
        self._readers[subject] = [*self._readers.get(subject, ()), reader]
        try:
            await self._settle_subscriptions(line)
            if subject.lower() in line.denied:
                raise ConnectionFailed(f"the login {self.name} may not read {subject}")
        except BaseException:
            self.unsubscribe(subject, reader)
            raise

    def unsubscribe(self, subject: str, reader: Callable[[bytes], None]) -> None:
        self._readers[subject] = [other for other in self._readers[subject] if other != reader]
        if not self._readers[subject]:
            del self._readers[subject]
            if not self.closed:
                self.spawn(self._settle_subscriptions(self._present_line()))

    async def request(
        self,
        subject: str,
        payload: bytes,
        seconds: float,
        headers: dict[str, str] | None = None,
        again: Again | None = None,
    ) -> bytes:
        try:
            return await self._present_line().request(subject, payload, seconds, headers, again)
        except NoAnswer:
            self._is_unanswered = True
            raise

    @property
    def _nats(self) -> Client:
        return self._present_line().nats

    def _present_line(self) -> Line:
        if self.closed or self._line is None:
            raise ConnectionFailed("the client is closed" if self.closed else "the client has not connected yet")
        return self._line

    async def _settle_subscriptions(self, line: Line) -> None:
        """Returns once the server has just those that have readers, or the line is lost."""

        async def settle() -> None:
            with contextlib.suppress(OSError, nats.errors.Error):
                async with self._subscribing:
                    await line.listen_to(lambda: set(self._readers), self._read)
                await line.round_trip()

        await first_of(settle(), line.dropped.wait())

    def _read(self, subject: str, data: bytes) -> None:
        for reader in self._readers.get(subject, ()):
            reader(data)

    async def _stay_connected(self) -> None:
        while True:
            line = self._present_line()
            await first_of(until_lost(line.dropped, lambda: self._nats.is_closed), self._watch(line))
            self._dialler.try_last(line.server)
            await line.hang_up(GOODBYE_SECONDS)
            if self._line is line:
                log.warning("lost the connection to %s; reconnecting", self.address)
                self._line = await self._dial_until_answered()
            self.before_resubscribing()
            self.spawn(self._resume(self._present_line()))

    async def _resume(self, line: Line) -> None:
        await self._settle_subscriptions(line)
        if not line.dropped.is_set():
            log.warning("reconnected to %s", self.address)
            for callback in list(self.on_reconnect):
                callback()

    async def _dial_until_answered(self) -> Line:
        while True:
            # Spread out, so that a restarted server is not met by every client at once.
            await asyncio.sleep(RECONNECT_SECONDS * random.uniform(0.5, 1.5))
            try:
                return await self._dialler.dial()
            except ConnectionFailed as error:
                log.info("%s", error)

    async def _watch(self, line: Line) -> None:
        """Returns when the line is dead, or another has taken its place."""
        while True:
            answers, self._is_unanswered = line.answers, False
            await asyncio.sleep(QUIET_SECONDS)
            if line.answers != answers:
                continue
            has_choice = line.is_in_cluster or len(self._servers) > 1
            is_alive, reaches = await asyncio.gather(
                line.is_alive(), self._reaches_exchange(line) if has_choice or self._is_unanswered else _yes()
            )
            if not is_alive or (not reaches and self.probed is not None and await self._move_from(line, answers)):
                return

    async def _move_from(self, line: Line, answers: int) -> bool:
        async def is_better(other: Line) -> bool:
            # The exchange may have come back for both, so the present line has another chance.
            if other.node == line.node or not await self._reaches_exchange(other):
                return False
            return line.answers == answers and not await self._reaches_exchange(line, PROBE_SECONDS / 4)

        self._dialler.try_last(line.server)
        try:
            async with asyncio.timeout(SEARCH_SECONDS):
                self._line = await self._dialler.dial(is_better)
        except (ConnectionFailed, TimeoutError):
            return False
        log.warning("the exchange does not answer through one node of %s; moving to another", self.address)
        return True

    async def _reaches_exchange(self, line: Line, seconds: float = PROBE_SECONDS) -> bool:
        if self.probed is None:
            return False
        try:
            await line.request(self.probed, b"[]", seconds, None)
        except NoAnswer:
            return False
        except ConnectionFailed:
            self.probed = None  # a drop copy may send nothing
            return False
        return True


async def _yes() -> bool:
    return True
