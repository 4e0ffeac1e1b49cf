"""One connection to one NATS server. It is never made again: once it is lost, `Link` dials a new one.

nats-py's own reconnecting is off: it gives up for good on some errors, and it sends whatever was buffered when the
line dropped, stale quotes included.
"""

import asyncio
import itertools
import re
import secrets
import ssl
from collections.abc import Callable
from typing import Final, TypeAlias

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription

from legato import subjects
from legato._bus import NoAnswer, hang_up, without_passwords
from legato.client._errors import ConnectionFailed
from legato.client._wire import log

CONNECT_SECONDS: Final = 5
PING_SECONDS: Final = 5
GOODBYE_SECONDS: Final = 0.1  # for a line that is of no more use
# Silence is counted in several short waits, so that a pause of this process is not taken for the server's.
PONG_SECONDS: Final = 0.5
PONGS_MISSED: Final = 4
AGAIN_SECONDS: Final = 0.5

Again: TypeAlias = Callable[[], bool]

_DENIED: Final = re.compile(r'permissions violation for (publish|subscription) to "([^"]+)"', re.IGNORECASE)


class Line:
    def __init__(self, name: str, server: str) -> None:
        self.server = server
        self.nats = Client()
        self.dropped = asyncio.Event()
        self.denied: set[str] = set()  # the subjects that it may not read, in lower case
        self.answers = 0  # how many have come from the exchange
        self._name = name
        self._inbox = f"{subjects.inbox_prefix(name)}.{secrets.token_hex(8)}"
        self._tokens = itertools.count()
        self._asked: dict[str, tuple[str, asyncio.Future[bytes]]] = {}
        self._subscriptions: dict[str, Subscription] = {}
        self._last_error: Exception | None = None

    @property
    def node(self) -> str:
        """Which server it has reached. One address may balance over several."""
        return str(self.nats._server_info.get("server_id"))

    @property
    def is_in_cluster(self) -> bool:
        return "cluster" in self.nats._server_info

    async def dial(self, password: str | None, tls: ssl.SSLContext | None) -> None:
        try:
            await self.nats.connect(
                self.server,
                name=f"legato client {self._name}",
                user=None if password is None else self._name,
                password=password,
                tls=tls,
                allow_reconnect=False,
                max_reconnect_attempts=1,
                reconnect_time_wait=0,
                connect_timeout=CONNECT_SECONDS,
                ping_interval=PING_SECONDS,
                error_cb=self._note,
                closed_cb=self._on_closed,
            )
        except nats.errors.NoServersError as error:
            raise self._last_error or error from None
        await self.nats.subscribe(f"{self._inbox}.*", cb=self._answered)

    async def hang_up(self, seconds: float = CONNECT_SECONDS) -> None:
        """A frozen server does not return the goodbye, and the socket then closes without being waited for."""
        self.dropped.set()
        for _, answer in self._asked.values():
            if not answer.done():
                answer.set_exception(NoAnswer("the connection was lost"))
        await hang_up(self.nats, seconds)

    async def listen_to(self, wanted: Callable[[], set[str]], read: Callable[[str, bytes], None]) -> None:
        """Subscribes and unsubscribes until it has just the `wanted` subjects, which may change meanwhile."""
        while changes := wanted() ^ self._subscriptions.keys():
            for subject in changes:
                if subject in self._subscriptions:
                    await self._subscriptions.pop(subject).unsubscribe()
                else:
                    self._subscriptions[subject] = await self._subscribe(subject, read)

    async def round_trip(self) -> None:
        # nats-py writes a ping ahead of what it has queued, so only the second proves that the server has seen it all.
        await self.nats.flush(CONNECT_SECONDS)
        await self.nats.flush(CONNECT_SECONDS)

    async def is_alive(self) -> bool:
        """Whether the server answers a ping. The answer may be queued behind messages that are still coming."""
        pong, missed = asyncio.ensure_future(self.nats.flush(6 * CONNECT_SECONDS)), 0
        try:
            while missed < PONGS_MISSED and not pong.done():
                heard = self.nats.stats["in_msgs"]
                await asyncio.wait([pong], timeout=PONG_SECONDS)
                missed = missed + 1 if heard == self.nats.stats["in_msgs"] else 0
            return pong.done() and not pong.cancelled() and pong.exception() is None
        finally:
            pong.cancel()

    async def request(
        self, subject: str, payload: bytes, seconds: float, headers: dict[str, str] | None, again: Again | None = None
    ) -> bytes:
        """With `again` it is sent over and over, for as long as that allows. The first answer to any copy counts."""
        if self.dropped.is_set() or not self.nats.is_connected:
            raise NoAnswer("the connection is down", unheard=True)
        reply = f"{self._inbox}.{next(self._tokens)}"
        answer: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self._asked[reply] = subject, answer
        try:
            async with asyncio.timeout(seconds):
                while True:
                    await self.nats.publish(subject, payload, reply=reply, headers=headers)
                    if again is None or (await asyncio.wait([answer], timeout=AGAIN_SECONDS))[0]:
                        return await answer
                    if not again():
                        raise TimeoutError
        except (TimeoutError, OSError, nats.errors.Error) as error:
            raise NoAnswer(str(error) or "it did not answer in time") from None
        finally:
            del self._asked[reply]

    async def _subscribe(self, subject: str, read: Callable[[str, bytes], None]) -> Subscription:
        async def take(message: Msg) -> None:
            if not self.dropped.is_set():
                read(subject, message.data)

        self.denied.discard(subject.lower())
        return await self.nats.subscribe(subject, cb=take)

    async def _answered(self, message: Msg) -> None:
        is_unheard = bool(message.headers and message.headers.get("Status") == "503")
        self.answers += not is_unheard
        asked = self._asked.get(message.subject)
        if asked is None or asked[1].done():
            return
        if is_unheard:
            asked[1].set_exception(NoAnswer("its services are not running", unheard=True))
        else:
            asked[1].set_result(message.data)

    async def _on_closed(self) -> None:
        self.dropped.set()

    async def _note(self, error: Exception) -> None:
        self._last_error = error
        denied = _DENIED.search(str(error))
        if not denied:
            log.info("%s: %r", without_passwords(self.server), error)
        elif denied[1].lower() == "subscription":
            self.denied.add(denied[2].lower())
        else:
            for subject, answer in self._asked.values():
                if subject.lower() == denied[2].lower() and not answer.done():
                    answer.set_exception(ConnectionFailed(f"the login {self._name} may not send to {subject}"))
