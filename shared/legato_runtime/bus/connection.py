"""One connection to NATS, used until it drops.

It never reconnects. A service that loses its connection starts over from what is stored, as it would after a crash, so
there is one way to recover and nothing stale is ever sent.
"""

import asyncio
import contextlib
import itertools
import logging
import math
import random
import re
import secrets
import time
from collections.abc import AsyncIterator
from functools import partial
from typing import Final

import nats.errors
from nats.aio.client import Client
from nats.js import JetStreamContext

from legato import subjects
from legato._bus import NoAnswer, hang_up, until_lost
from legato_runtime.bus import layout
from legato_runtime.bus.frames import Frames, Message, Receiver
from legato_runtime.bus.lease import Lease
from legato_runtime.bus.waiting import Waiting, first_to_succeed
from legato_runtime.process.config import Access
from legato_runtime.process.halted import Halted, StartOver

CONNECT_SECONDS: Final = 5
NEXT_SERVER_SECONDS: Final = 0.25
CLOSE_SECONDS: Final = 0.3
PING_SECONDS: Final = 3
MAX_PAYLOAD_BYTES: Final = 1024 * 1024 - 1024  # a server hangs up on more than 1 MiB, headers included

_DENIED: Final = re.compile(r'permissions violation for publish to "([^"]+)"')

log: Final = logging.getLogger(__name__)


class Disconnected(Exception):
    """NATS could not be reached, or the connection was lost."""


class Denied(StartOver):
    """The login may not publish on a subject."""


class Connection:
    """Sending never waits: what is published in one turn of the event loop goes out in one write."""

    def __init__(self, access: Access, name: str) -> None:
        self.lease = Lease()
        self.server = ""  # the address that was dialled
        self.majority_until = math.inf  # for how long the latest sign of one counts, if anyone looks for them
        self.waiting: set[Waiting] = set()  # what has been asked of JetStream, and is not yet done
        self._access = access
        self._name = name
        self._prefix = layout.inbox_prefix(name) if name in layout.SERVICES else subjects.inbox_prefix(name)
        self._loop = asyncio.get_running_loop()
        self._receivers: dict[str, Receiver] = {}
        self._nats = Client()
        self._nats._ps = Frames(self._nats, self._receivers, self._fail)
        self._numbers = itertools.count()
        self._unsent: list[bytes] = []
        self._inbox = self.new_inbox()
        self._asked: dict[str, tuple[str, asyncio.Future[Message]]] = {}
        self._ended = asyncio.Event()
        self._cause: Exception | None = None

    @property
    def node(self) -> str:
        return str(self._nats._server_info.get("server_name"))

    @property
    def has_majority(self) -> bool:
        return time.monotonic() < self.majority_until

    @property
    def is_clustered(self) -> bool:
        return bool(self._nats._server_info.get("cluster"))

    @property
    def server_version(self) -> tuple[int, int]:
        version = self._nats.connected_server_version
        return version.major, version.minor

    def new_inbox(self) -> str:
        return f"{self._prefix}.{secrets.token_hex(8)}"

    def jetstream(self) -> JetStreamContext:
        return self._nats.jetstream()

    def subscribe(self, subject: str, receiver: Receiver, queue: str = "") -> str:
        """Returns the id to unsubscribe with. `receiver` runs inside the read loop, so it should be brief."""
        subscription = f"s{next(self._numbers)}"  # nats-py's own ids are digits
        self._receivers[subscription] = receiver
        self._send(f"SUB {subject} {queue} {subscription}\r\n".encode())
        return subscription

    async def unsubscribe(self, *subscriptions: str) -> None:
        """Returns once all that was on its way has been received."""
        for subscription in subscriptions:
            self._send(f"UNSUB {subscription}\r\n".encode())
        await self.flush()

    def drop(self, subscription: str) -> None:
        """Unsubscribes, and discards what is on its way."""
        del self._receivers[subscription]
        self._send(f"UNSUB {subscription}\r\n".encode())

    def publish(self, subject: str, data: bytes, reply: str = "", header: str = "", may_be_stale: bool = False) -> None:
        """`header` is lines of `Name: value`, with CRLF between. Raises Halted for what NATS would never carry.

        While the lease has lapsed, it is held back, unless it is marked as `may_be_stale`.
        """
        if len(data) > MAX_PAYLOAD_BYTES:
            raise Halted("oversized_record", f"a message of {len(data):,} bytes for {subject} is too large for NATS")
        if header:
            head = f"NATS/1.0\r\n{header}\r\n\r\n"
            line = f"HPUB {subject} {reply} {len(head)} {len(head) + len(data)}\r\n{head}"
        else:
            line = f"PUB {subject} {reply} {len(data)}\r\n"
        if self.lease.has_lapsed and not may_be_stale and not subject.startswith(self.lease.exempt):
            self.lease.held.append(partial(self._send, line.encode(), data, b"\r\n"))
        else:
            self._send(line.encode(), data, b"\r\n")

    async def request(
        self, subject: str, data: bytes, seconds: float, header: str = "", every: float = math.inf
    ) -> bytes:
        """It is sent again `every` so many seconds, and the first answer to any copy counts."""
        if self._ended.is_set():
            raise self._ending()
        reply = f"{self._inbox}.{next(self._numbers)}"
        answer: asyncio.Future[Message] = self._loop.create_future()
        again: asyncio.TimerHandle | None = None

        def send() -> None:
            nonlocal again
            self.publish(subject, data, reply, header)
            again = self._loop.call_later(every, send) if every < seconds else None

        send()
        self._asked[reply] = subject, answer
        try:
            async with asyncio.timeout(seconds):
                message = await answer
        except TimeoutError:
            raise NoAnswer(f"no answer on {subject} within {seconds:g} s") from None
        finally:
            del self._asked[reply]
            if again is not None:
                again.cancel()
        if message.status == b"503":
            raise NoAnswer(f"nobody answers on {subject}", unheard=True)
        return message.data

    async def flush(self) -> None:
        """Returns once the server has all that was sent."""
        self._write()
        try:
            await self._nats.flush(2 * CONNECT_SECONDS)
        except (nats.errors.Error, OSError, RuntimeError):
            raise self._ending() from None
        # nats-py waits with `wait_for`, which in Python 3.11 drops a cancellation that comes together with the answer.
        if (task := asyncio.current_task()) is not None and task.cancelling():
            raise asyncio.CancelledError

    async def watch(self) -> None:
        """Raises Disconnected when the connection is lost, or whatever a receiver has raised."""
        await until_lost(self._ended, lambda: self._nats.is_closed)
        self._lose()
        raise self._ending()

    async def open(self, server: str) -> None:
        async def failed(error: Exception) -> None:
            if "permissions violation" in str(error):
                self._deny(str(error))
            elif not self._nats.is_connected:
                causes.append(error)

        async def closed() -> None:
            self._lose()

        self.server = server
        causes: list[Exception] = []
        try:
            await self._nats.connect(
                server,
                name=f"legato {self._name}",
                user=self._access.user,
                password=self._access.password,
                tls=self._access.tls,
                inbox_prefix=self._prefix,
                no_echo=True,
                allow_reconnect=False,
                max_reconnect_attempts=1,
                reconnect_time_wait=0,
                connect_timeout=CONNECT_SECONDS,
                ping_interval=PING_SECONDS,
                error_cb=failed,
                closed_cb=closed,
            )
        except (OSError, ValueError, nats.errors.Error) as error:
            why = str(causes[0] if causes else error) or "it did not answer in time"
            raise Disconnected(f"cannot connect to {self._access.address}: {why}") from None
        self.subscribe(f"{self._inbox}.*", self._answered)

    async def close(self) -> None:
        self._write()
        await hang_up(self._nats, CLOSE_SECONDS)

    def _send(self, *pieces: bytes) -> None:
        if not self._unsent:
            self._loop.call_soon(self._write)
        self._unsent += pieces

    def _write(self) -> None:
        data, self._unsent = b"".join(self._unsent), []
        if data and self._nats.is_connected and self._nats._transport is not None:
            with contextlib.suppress(OSError, RuntimeError):  # the read loop is about to notice
                self._nats._transport.write(data)

    def _answered(self, message: Message) -> None:
        asked = self._asked.get(message.subject)
        if asked is not None and not asked[1].done():
            asked[1].set_result(message)

    def _deny(self, violation: str) -> None:
        """nats-py gives the subject in lower case."""
        found = _DENIED.search(violation)
        denied = [asked for asked in self._asked.values() if found and asked[0].lower() == found[1]]
        if not denied:
            log.error("%s", violation)
        for subject, answer in denied:
            if not answer.done():
                answer.set_exception(Denied(f"the login {self._access.user} may not publish on {subject}"))

    def _lose(self) -> None:
        self._fail(Disconnected(f"lost the connection to {self._access.address}"))

    def _fail(self, cause: Exception) -> None:
        self._cause = self._cause or cause
        self._ended.set()

    def _ending(self) -> Exception:
        return self._cause or Disconnected(f"{self._access.address} does not answer")


async def dial(access: Access, name: str, server: str) -> Connection:
    """`name` is a service's; for any other program, the login's name takes its place. The caller closes it."""
    connection = Connection(access, name if name in layout.SERVICES else access.user or name)
    try:
        await connection.open(server)
    except BaseException:
        await connection.close()
        raise
    return connection


@contextlib.asynccontextmanager
async def connect(access: Access, name: str, preferred: str = "") -> AsyncIterator[Connection]:
    """Tries each server once: the `preferred`, then the rest at random. A frozen one does not hold up the next."""
    servers = sorted(random.sample(access.servers, len(access.servers)), key=preferred.__ne__)
    attempts = (dial(access, name, server) for server in servers)
    connection = await first_to_succeed(attempts, NEXT_SERVER_SECONDS, Disconnected, Connection.close)
    try:
        yield connection
    finally:
        await connection.close()
