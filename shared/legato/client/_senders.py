"""Logins that send commands: what they share, and the feed's and the operator's."""

import asyncio
import ssl
from collections.abc import Sequence
from typing import Generic, TypeVar

from legato import subjects
from legato.client._errors import ConnectionFailed, Refused
from legato.client._outbox import Number, Outbox
from legato.client._session import DEFAULT_URL, Session
from legato.client._stream import Stream
from legato.commands import Command, FeedCommand, OperatorCommand, Receipt
from legato.events import OperatorEvent

C = TypeVar("C", bound=Command)


class Sender(Session, Generic[C]):
    _outbox: Outbox

    async def send(self, *commands: C) -> list[Receipt]:
        """Sends the commands in order, as often as it takes, and returns a receipt for each.

        It waits for as long as the exchange is away or busy. Cancelling the wait, as `asyncio.timeout` does, stops the
        resending, but what was already sent may have arrived.
        """
        return await self._send(commands)

    async def require(self, *commands: C) -> None:
        """As `send`, but raises Refused for the first command that was refused. The others stand."""
        for receipt in await self.send(*commands):
            if receipt.status == "rejected":
                raise Refused(receipt.reason, receipt.text)

    async def close(self) -> None:
        await super().close()
        self._outbox.abandon(ConnectionFailed("the client was closed before the receipt came"))

    async def _send(self, commands: Sequence[C], number: Number | None = None) -> list[Receipt]:
        return await asyncio.gather(*self._outbox.add(commands, number))


class Feed(Sender[FeedCommand]):
    """Another venue's quotes, halts and short sale restrictions. It logs in under the venue's name."""

    def __init__(
        self, venue: str, url: str = DEFAULT_URL, *, password: str | None = None, tls: ssl.SSLContext | None = None
    ) -> None:
        super().__init__(venue, url, password=password, tls=tls)
        self._outbox = Outbox(self._link, subjects.feed(venue))
        self._link.probed = subjects.feed(venue)


class Operator(Sender[OperatorCommand]):
    """Lists series, admits members and changes settings. `name` matters only where there are logins."""

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        name: str = "operator",
        password: str | None = None,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        super().__init__(name, url, password=password, tls=tls)
        self._outbox = Outbox(self._link, subjects.ADMIN)
        self._query_subject = self._link.probed = subjects.ADMIN

    async def events(self) -> Stream[OperatorEvent]:
        """Tickets, matches, and the rejections of the operator's and the feeds' commands, from now on."""
        return await self._events(subjects.OPS, "seq")
