"""A NATS connection that comes back for ever, with its subscriptions.

nats-py's own reconnecting is off: it gives up for good on some errors, and it sends whatever was buffered when the
line dropped, stale quotes included. Here each connection is new, and the outbox alone decides what is sent again.
"""

import asyncio
import contextlib
import itertools
import random
import re
import secrets
import ssl
from collections.abc import Callable, Coroutine
from typing import Any, Final

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg

from legato import subjects
from legato._bus import NoAnswer, until_lost, without_passwords
from legato.client._errors import ConnectionFailed, LoginRefused
from legato.client._wire import log

CONNECT_SECONDS: Final = 5
PING_SECONDS: Final = 5
RECONNECT_SECONDS: Final = 0.25

_DENIED: Final = re.compile(r'permissions violation for (publish|subscription) to "([^"]+)"', re.IGNORECASE)


class Link:
    def __init__(self, name: str, url: str, password: str | None, tls: ssl.SSLContext | None) -> None:
        self.name = name
        self.address = without_passwords(url)
        self.on_reconnect: list[Callable[[], object]] = []
        self._servers = [server.strip() for server in url.split(",")]
        self._password = password
        self._tls = tls
        self._inbox = f"{subjects.inbox_prefix(name)}.{secrets.token_hex(8)}"
        self._tokens = itertools.count()
        self._asked: dict[str, tuple[str, asyncio.Future[bytes]]] = {}
        self._readers: dict[str, list[Callable[[bytes], None]]] = {}
        self._denied: set[str] = set()
        self._nats: Client | None = None
        self._dropped = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()
        self.closed = False

    async def open(self) -> None:
        if self.closed or self._tasks:
            raise ConnectionFailed("a client connects only once: make a new one")
        await self._dial()
        self.spawn(self._stay_connected())

    async def close(self) -> None:
        self.closed = True
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        self._abandon_requests()
        await _hang_up(self._nats)

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        """Runs `work` until it returns or the link is closed."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def subscribe(self, subject: str, reader: Callable[[bytes], None]) -> None:
        """Returns once the server has the subscription. If the line is down, it is made when the line is back."""
        connection = self._connection()
        is_new = subject not in self._readers
        self._readers.setdefault(subject, []).append(reader)
        with contextlib.suppress(nats.errors.Error):
            if is_new:
                await self._listen(connection, subject)
            await _round_trip(connection)
        if subject.lower() in self._denied:
            self.unsubscribe(subject, reader)
            raise ConnectionFailed(f"the login {self.name} may not read {subject}")

    def unsubscribe(self, subject: str, reader: Callable[[bytes], None]) -> None:
        self._readers[subject] = [other for other in self._readers[subject] if other != reader]

    async def request(self, subject: str, payload: bytes, seconds: float) -> bytes:
        connection = self._connection()
        if not connection.is_connected:
            raise NoAnswer("the connection is down", unheard=True)
        reply = f"{self._inbox}.{next(self._tokens)}"
        answer: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self._asked[reply] = subject, answer
        try:
            async with asyncio.timeout(seconds):
                await connection.publish(subject, payload, reply=reply)
                return await answer
        except (TimeoutError, OSError, nats.errors.Error) as error:
            raise NoAnswer(str(error) or "it did not answer in time") from None
        finally:
            del self._asked[reply]

    def _connection(self) -> Client:
        if self.closed or self._nats is None:
            raise ConnectionFailed("the client is closed" if self.closed else "the client has not connected yet")
        return self._nats

    async def _stay_connected(self) -> None:
        while True:
            await until_lost(self._dropped, lambda: self._connection().is_closed)
            log.warning("lost the connection to %s; reconnecting", self.address)
            self._abandon_requests()
            while self._dropped.is_set():
                # Spread out, so that a restarted server is not met by every client at once.
                await asyncio.sleep(RECONNECT_SECONDS * random.uniform(0.5, 1.5))
                try:
                    await self._dial()
                except ConnectionFailed as error:
                    log.info("%s", error)
            log.warning("reconnected to %s", self.address)
            for callback in list(self.on_reconnect):
                callback()

    async def _dial(self) -> None:
        cause: Exception | None = None
        for server in list(self._servers):
            try:
                return await self._dial_one(server)
            except (OSError, ValueError, nats.errors.Error) as error:
                cause = error
                if "authorization" in str(error).lower():
                    raise LoginRefused(
                        f"{self.address} refused the login {self.name}: check the name and the password"
                    ) from None
        raise ConnectionFailed(f"cannot connect to {self.address}: {_in_words(cause)}")

    async def _dial_one(self, server: str) -> None:
        connection = Client()
        causes: list[Exception] = []

        async def failed(error: Exception) -> None:
            causes[:] = [error]
            self._note(error)

        async def dropped() -> None:
            if connection is self._nats:
                self._dropped.set()

        try:
            await connection.connect(
                server,
                name=f"legato client {self.name}",
                user=None if self._password is None else self.name,
                password=self._password,
                tls=self._tls,
                allow_reconnect=False,
                max_reconnect_attempts=1,
                reconnect_time_wait=0,
                connect_timeout=CONNECT_SECONDS,
                ping_interval=PING_SECONDS,
                error_cb=failed,
                closed_cb=dropped,
            )
            await connection.subscribe(f"{self._inbox}.*", cb=self._answered)
            listening: set[str] = set()
            while missing := self._readers.keys() - listening:
                for subject in missing:
                    await self._listen(connection, subject)
                listening |= missing
            self._nats = connection
            self._dropped.clear()
            await _round_trip(connection)
        except BaseException as error:
            await dropped()
            await _hang_up(connection)
            if isinstance(error, nats.errors.NoServersError) and causes:
                raise causes[0] from None
            raise
        # The cluster's other nodes, for when this one is lost.
        self._servers += [url.geturl() for url in connection.discovered_servers if url.geturl() not in self._servers]

    async def _listen(self, connection: Client, subject: str) -> None:
        async def read(message: Msg) -> None:
            for reader in self._readers[subject]:
                reader(message.data)

        await connection.subscribe(subject, cb=read)

    async def _answered(self, message: Msg) -> None:
        asked = self._asked.get(message.subject)
        if asked is None or asked[1].done():
            return
        if message.headers and message.headers.get("Status") == "503":
            asked[1].set_exception(NoAnswer("its services are not running", unheard=True))
        else:
            asked[1].set_result(message.data)

    def _note(self, error: Exception) -> None:
        denied = _DENIED.search(str(error))
        if not denied:
            log.info("%s: %r", self.address, error)
        elif denied[1].lower() == "subscription":
            self._denied.add(denied[2].lower())
        else:
            for subject, answer in self._asked.values():
                if subject.lower() == denied[2].lower() and not answer.done():
                    answer.set_exception(ConnectionFailed(f"the login {self.name} may not send to {subject}"))

    def _abandon_requests(self) -> None:
        for _, answer in self._asked.values():
            if not answer.done():
                answer.set_exception(NoAnswer("the connection was lost"))


async def _round_trip(connection: Client) -> None:
    # nats-py writes a ping ahead of what it has queued, so only the second proves that the server has seen it all.
    await connection.flush(CONNECT_SECONDS)
    await connection.flush(CONNECT_SECONDS)


async def _hang_up(connection: Client | None) -> None:
    if connection is not None:
        with contextlib.suppress(Exception):  # a half-open connection fails to close in many ways, none of interest
            await asyncio.wait_for(connection.close(), CONNECT_SECONDS)


def _in_words(error: Exception | None) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "nothing is listening there"
    return str(error) or "it did not answer in time"
