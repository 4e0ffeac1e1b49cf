"""Lets members in, and serves each for as long as it stays."""

import asyncio
import ssl
from collections.abc import Collection
from functools import partial
from typing import Final

from legato.client import ClientError, LoginRefused, Member, Refused, Session
from legato_fix import metrics
from legato_fix.member_session import MemberSession
from legato_fix_session import dictionary
from legato_fix_session.acceptor import Acceptor, LogonRefused, Serve
from legato_fix_session.message import Message
from legato_fix_session.outgoing import FIX_42, FIX_44, Identity
from legato_fix_session.store import Store, StoreFailed
from legato_fix_session.tags import Tag
from legato_fix_session.wire import Wire, log

COMP_ID: Final = "LEGATO"


class Gateway:
    """`url` and `tls` are the exchange's. The gateway holds no member's password: NATS judges the one in each Logon."""

    def __init__(self, store: Store, url: str, tls: ssl.SSLContext | None, cancelling: Collection[str]) -> None:
        self.acceptor = Acceptor(COMP_ID, (FIX_44, FIX_42), dictionary.legato(), self._admit)
        self._store = store
        self._url = url
        self._tls = tls
        self._cancelling = cancelling
        self._sessions: dict[MemberSession, asyncio.Event] = {}

    async def log_everyone_out(self, text: str) -> None:
        for session in self._sessions:
            session.connection.log_out(text)
        for finished in list(self._sessions.values()):
            await finished.wait()

    def hang_up(self) -> None:
        """For when nothing more can be stored, not even a Logout."""
        for session in self._sessions:
            session.connection.hang_up("the gateway lost its connection to NATS")

    async def _admit(self, identity: Identity, logon: Message) -> Serve:
        try:
            async with Session(identity.theirs, self._url, password=_password(logon), tls=self._tls) as login:
                counts = {item["class"]: item["report_seq"] for item in await login.query("classes")}
        except (ValueError, LoginRefused, Refused) as error:
            metrics.LOGONS.labels("refused").inc()
            wrong_login = isinstance(error, LoginRefused)
            raise LogonRefused("The SenderCompID or the password is wrong" if wrong_login else str(error)) from None
        except ClientError as error:
            # No Logout: an engine counts one as a message, and would then be out of step when the exchange is back.
            metrics.LOGONS.labels("unavailable").inc()
            raise LogonRefused(str(error), silently=True) from None
        metrics.LOGONS.labels("accepted").inc()
        return partial(self._serve, identity, logon, counts)

    async def _serve(self, identity: Identity, logon: Message, counts: dict[str, int], wire: Wire) -> None:
        name = identity.theirs
        cancels = name in self._cancelling or logon.flag(Tag.CANCEL_ON_DISCONNECT)
        try:
            session = MemberSession(identity, await self._store.open(name), wire, counts, cancels)
            member = Member(name, self._url, password=_password(logon), tls=self._tls, after=session.last_reports())
            reports = member.reports()
            async with member:
                if not wire.is_open:
                    # It gave up while the gateway was slow or paused, and by now its session may be another gateway's.
                    log.info("%s left before its Logon was answered", name)
                    return
                log.info("%s is logging on from %s", name, wire.peer)
                self._sessions[session] = asyncio.Event()
                try:
                    with metrics.SESSIONS.track_inprogress():
                        await session.run(logon, member, reports)
                finally:
                    self._sessions.pop(session).set()
            log.info("%s has left: %.200r", name, session.connection.session.ending)
        except (StoreFailed, ClientError) as error:
            log.warning("hung up on %s: %s", name, error)


def _password(logon: Message) -> str | None:
    """FIX 4.2 has no Password, so its engines use RawData. Either holds the bytes of UTF-8 text."""
    password = logon.get(Tag.PASSWORD) or logon.get(Tag.RAW_DATA)
    return None if password is None else password.encode("latin-1").decode(errors="replace")
