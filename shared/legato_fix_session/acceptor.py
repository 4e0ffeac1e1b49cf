"""Listens for counterparties, and lets each have one connection at a time."""

import asyncio
import ssl
import time
from collections.abc import Awaitable, Callable, Collection
from typing import Final, TypeAlias

from legato_fix_session.codec import Garbled, TooLarge
from legato_fix_session.dictionary import Dictionary
from legato_fix_session.message import Message
from legato_fix_session.outgoing import Identity, Outgoing
from legato_fix_session.session import LOGON_SECONDS, MAX_CLOCK_SKEW_SECONDS, is_timely
from legato_fix_session.state import SessionState
from legato_fix_session.tags import MsgType, Tag
from legato_fix_session.wire import Wire, log

MAX_CONNECTIONS: Final = 256

Serve: TypeAlias = Callable[[Wire], Awaitable[None]]


class LogonRefused(Exception):
    """Unless `silently`, a Logout gives the reason. It is numbered 1: a stranger must not move a session's numbers."""

    def __init__(self, why: str, *, silently: bool = False) -> None:
        super().__init__(why)
        self.silently = silently


class Acceptor:
    """`admit` checks a Logon's credentials. It returns what serves the connection, or raises LogonRefused."""

    def __init__(
        self,
        comp_id: str,
        versions: Collection[str],
        dictionary: Dictionary,
        admit: Callable[[Identity, Message], Awaitable[Serve]],
    ) -> None:
        self._comp_id = comp_id
        self._versions = versions
        self._dictionary = dictionary
        self._admit = admit
        self._connections = 0
        self._served: dict[str, tuple[Wire, asyncio.Event]] = {}

    async def listen(self, host: str, port: int, tls: ssl.SSLContext | None = None) -> asyncio.Server:
        patience = LOGON_SECONDS if tls else None
        return await asyncio.start_server(self._connected, host, port, ssl=tls, ssl_handshake_timeout=patience)

    async def _connected(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        wire = Wire(reader, writer, self._dictionary)
        self._connections += 1
        try:
            if self._connections > MAX_CONNECTIONS:
                log.warning("turned away %s: there are already %d connections", wire.peer, MAX_CONNECTIONS)
            elif logon := await self._first_message(wire):
                await self._log_on(wire, logon)
        except asyncio.CancelledError:
            pass  # the process is ending, and Python 3.11 would log this as a fault
        finally:
            self._connections -= 1
            wire.close()

    async def _first_message(self, wire: Wire) -> Message | None:
        try:
            async with asyncio.timeout(LOGON_SECONDS):
                return await wire.read(skip_garbled=False)
        except (Garbled, TooLarge, TimeoutError) as error:
            log.warning("%s sent no Logon: %s", wire.peer, str(error) or "it was silent")
        except OSError:
            pass  # a load balancer's probe
        return None

    async def _log_on(self, wire: Wire, logon: Message) -> None:
        identity = Identity(logon[Tag.BEGIN_STRING], self._comp_id, logon.get(Tag.SENDER_COMP_ID, ""))
        try:
            self._check(logon)
            serve = await self._admit(identity, logon)
            await self._wait_for_turn(identity.theirs)
        except LogonRefused as refusal:
            log.warning("refused a Logon as %.40r from %s: %s", identity.theirs, wire.peer, refusal)
            if not refusal.silently:
                outgoing = Outgoing(identity, SessionState(), time.monotonic)
                outgoing.send(MsgType.LOGOUT, [(Tag.TEXT, str(refusal))])
                await wire.write(outgoing.take())
            return
        self._served[identity.theirs] = wire, asyncio.Event()
        try:
            await serve(wire)
        finally:
            self._served.pop(identity.theirs)[1].set()

    def _check(self, logon: Message) -> None:
        if logon.type != MsgType.LOGON:
            raise LogonRefused("the first message is not a Logon", silently=True)
        if logon[Tag.BEGIN_STRING] not in self._versions:
            raise LogonRefused(f"BeginString is not {' or '.join(self._versions)}", silently=True)
        if logon.get(Tag.TARGET_COMP_ID) != self._comp_id:
            raise LogonRefused(f"TargetCompID is not {self._comp_id}", silently=True)
        if logon.fault:
            raise LogonRefused(str(logon.fault))
        if not is_timely(logon):
            raise LogonRefused(f"SendingTime is more than {MAX_CLOCK_SKEW_SECONDS} seconds off", silently=True)

    async def _wait_for_turn(self, name: str) -> None:
        """A session whose connection has just ended may still be putting its affairs in order."""
        while name in self._served:
            wire, finished = self._served[name]
            if wire.is_open:
                raise LogonRefused("it is already logged on", silently=True)
            await finished.wait()
