"""One member's FIX connection, joined to its own connection to the exchange."""

import asyncio
import contextlib
from collections.abc import Mapping
from typing import Final

from msgspec import msgpack

from legato._bus import first_of
from legato.client import Member, ReportsLost, Stream
from legato.commands import CancelAll
from legato.events import AnyReport
from legato_fix import metrics, replies
from legato_fix.blotter import Blotter
from legato_fix.desk import Desk
from legato_fix.replies import Reply
from legato_fix.reporting import Reporting
from legato_fix_session.connection import Connection
from legato_fix_session.message import Message
from legato_fix_session.outgoing import FIX_42, Identity
from legato_fix_session.session import Session
from legato_fix_session.store import StoredSession, StoreFailed, TakenOver
from legato_fix_session.tags import MsgType, Tag
from legato_fix_session.wire import Wire, log

CATCH_UP_SECONDS: Final = 10
WIND_DOWN_SECONDS: Final = 10

_STARTED: Final = "started"
_CANCEL_ON_DISCONNECT: Final = "cancel_on_disconnect"
_OWED: Final = "owed/"
# The numbers of a cancel on disconnect. The stored one follows all stored requests, so the other must not use it up.
_UNSTORED: Final = 1
_STORED: Final = 2


class MemberSession:
    """`counts` are the exchange's latest `report_seq` for the member in each class."""

    def __init__(
        self, identity: Identity, stored: StoredSession, wire: Wire, counts: Mapping[str, int], cancels: bool
    ) -> None:
        self.connection = Connection(Session(identity, stored.state, self), wire, self._save)
        self._stored = stored
        self._has_saved = False
        self._state = stored.state
        self._counts = counts
        self._cancels_on_disconnect = cancels
        self._blotter = Blotter(stored.state)
        self._desk = Desk(identity.theirs, self._blotter, self._send)
        self._reporting = Reporting(self._blotter, self._send, self._desk.refuse)
        self._stirred = asyncio.Event()
        self._forwarded = asyncio.Event()
        if _STARTED not in self._state.notes:
            self._state.note(_STARTED, b"")
            for class_, count in counts.items():
                self._blotter.advance(class_, count)

    def last_reports(self) -> dict[str, int | tuple[int, int]]:
        """Where the member's reports carry on. Of a class listed while it was away, it has had none."""
        return dict.fromkeys(self._counts, 0) | self._blotter.last_reports()

    async def run(self, logon: Message, member: Member, reports: Stream[AnyReport]) -> None:
        self.connection.session.receive(logon)
        if not self.connection.is_active:
            await self.connection.run()
            return
        try:
            await first_of(self._converse(), self._forward(member), self._relay(reports))
            await self.connection.flush()
        except StoreFailed as error:
            if self._cancels_on_disconnect and self._has_saved and not isinstance(error, TakenOver):
                cancelling = member._send([CancelAll()], _parting(self._desk.session, _UNSTORED))
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(cancelling, WIND_DOWN_SECONDS)
            raise

    def logged_on(self) -> None:
        for key in sorted(key for key in self._state.notes if key.startswith(_OWED)):
            self._send(msgpack.decode(self._state.notes[key], type=Reply))
            self._state.note(key, None)
            self._state.seal()
        self._cancel_if_armed()  # a gateway that was killed could not
        if self._cancels_on_disconnect:
            self._state.note(_CANCEL_ON_DISCONNECT, self._desk.session.encode())

    def receive(self, message: Message) -> None:
        if message.type in (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT):
            member = self.connection.session.identity.theirs
            log.warning("%s rejected message %s: %.200r", member, message.get(Tag.REF_SEQ_NUM), message.get(Tag.TEXT))
        else:
            metrics.MESSAGES.labels("in").inc()
            self._desk.take(message)
            self._stirred.set()

    async def _save(self) -> None:
        await self._stored.save()
        self._has_saved = True

    def _send(self, reply: Reply) -> None:
        if not self.connection.is_active:
            # It gets its number at the next logon, so it survives even one that resets the numbers.
            self._state.note(f"{_OWED}{self._blotter.count():018}", msgpack.encode(reply))
            return
        if self.connection.session.identity.version == FIX_42:
            reply = replies.in_fix_42(reply)
        metrics.MESSAGES.labels("out").inc()
        self.connection.send(reply.type, reply.fields.items())

    def _cancel_if_armed(self) -> None:
        if (session := self._state.notes.get(_CANCEL_ON_DISCONNECT)) is not None:
            self._state.note(_CANCEL_ON_DISCONNECT, None)
            self._desk.cancel_everything(_parting(session.decode(), _STORED) if session else None)

    async def _converse(self) -> None:
        await self.connection.run()
        # What the member sent last, such as a cancel just before its Logout, must not wait for its next logon.
        self._cancel_if_armed()
        self._forwarded.clear()
        self._stirred.set()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(WIND_DOWN_SECONDS):
                await self._forwarded.wait()

    async def _forward(self, member: Member) -> None:
        await self._catch_up()
        while True:
            self._stirred.clear()
            if batch := self._desk.next_batch():
                await self.connection.flush()
                receipts = await member._send([command for _, command in batch], batch[0][0].message)
                for (request, _), receipt in zip(batch, receipts, strict=True):
                    self._desk.receipt(request, receipt)
                    await self.connection.keep_pace()
                continue
            if self._desk.is_idle:
                self._forwarded.set()
            await self._stirred.wait()

    async def _catch_up(self) -> None:
        """A request that was answered while the member was away must not go again: its id may be free by now."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(CATCH_UP_SECONDS):
                while any(request.sent for request in self._blotter.requests.values()) and self._is_behind():
                    self._stirred.clear()
                    await self._stirred.wait()

    def _is_behind(self) -> bool:
        positions = self._blotter.positions()
        return any(positions.get(class_, 0) < count for class_, count in self._counts.items())

    async def _relay(self, reports: Stream[AnyReport]) -> None:
        while True:
            try:
                async for report in reports:
                    self._reporting.take(report)
                    self._stirred.set()
                    await self.connection.keep_pace()
                return
            except ReportsLost as error:
                log.error("%s", error)
                self._send(replies.news("Reports were lost", str(error)))


def _parting(session: str, number: int) -> tuple[str, int]:
    """The message of a logon's cancel on disconnect. Any gateway can name it, so a late copy is passed over."""
    return f"{session}-end", number
