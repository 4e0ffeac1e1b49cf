"""The line to one broker-dealer: it stays connected, and carries the executor's open tickets."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from prometheus_client import Gauge

from legato._bus import first_of
from legato_fix_session import dictionary
from legato_fix_session.connection import Connection
from legato_fix_session.message import Message
from legato_fix_session.session import LOGON_SECONDS, Session
from legato_fix_session.store import Store, StoredSession, StoreFailed
from legato_fix_session.tags import Tag
from legato_fix_session.wire import Wire, log
from legato_internal.stored.notices import TicketOpened
from legato_stock_executor.fix.addresses import Address
from legato_stock_executor.fix.ledger import Ledger
from legato_stock_executor.fix.ticket import Word

HEARTBEAT_SECONDS: Final = 10
FIRST_PAUSE_SECONDS: Final = 0.1
LONGEST_PAUSE_SECONDS: Final = 2.0

LOGGED_ON: Final = Gauge("legato_fix_broker_logged_on", "Whether a broker-dealer's FIX session is up.", ["broker"])


@dataclass
class _Open:
    ticket: TicketOpened
    partition: int
    overdue: bool = False
    recalled: bool = False  # whether what the ledger already had on it has been passed on


class Line:
    """`tell` is given each answer and alert, with its ticket's partition, once it is stored."""

    def __init__(self, address: Address, tell: Callable[[int, Word], None]) -> None:
        self._address = address
        self._tell = tell
        self._open: dict[str, _Open] = {}
        self._to_work: dict[str, _Open] = {}
        self._stirred = asyncio.Event()
        self._connection: Connection | None = None
        self._ledger: Ledger
        self._pause = FIRST_PAUSE_SECONDS

    def give(self, ticket: TicketOpened, partition: int, *, overdue: bool) -> None:
        given = self._to_work[ticket.ticket] = self._open.setdefault(ticket.ticket, _Open(ticket, partition))
        given.overdue = overdue
        self._stirred.set()

    def close(self, name: str) -> None:
        """An overdue ticket that the operator has resolved is still cancelled, or it could yet trade."""
        closed = self._open.pop(name, None)
        if closed is not None and not closed.overdue:
            self._to_work.pop(name, None)

    async def run(self, store: Store) -> None:
        LOGGED_ON.labels(self._address.name).set_function(lambda: bool(self._connection and self._connection.is_active))
        while True:
            try:
                stored = await store.open(self._address.name)
                self._ledger = Ledger(stored.state)
                await first_of(self._work(stored), self._stay_connected(stored))
            except StoreFailed as error:
                log.warning("the session with %s starts over: %s", self._address.name, error)
                for name, each in self._open.items():
                    self._to_work[name], each.recalled = each, False
                await asyncio.sleep(LONGEST_PAUSE_SECONDS)

    def logged_on(self) -> None:
        log.info("logged on to %s", self._address.name)
        self._pause = FIRST_PAUSE_SECONDS
        self._stirred.set()

    def receive(self, message: Message) -> None:
        self._ledger.hear(message)
        self._stirred.set()

    async def _work(self, stored: StoredSession) -> None:
        while True:
            self._stirred.clear()
            send = self._connection.send if self._connection and self._connection.is_active else None
            for name, each in list(self._to_work.items()):
                if not each.recalled:
                    each.recalled = True
                    self._ledger.repeat(name)
                if self._ledger.work(each.ticket, each.partition, each.overdue, send):
                    del self._to_work[name]
            words, self._ledger.words = self._ledger.words, []
            await stored.save()
            for partition, word in words:
                self._tell(partition, word)
            await self._stirred.wait()

    async def _stay_connected(self, stored: StoredSession) -> None:
        last_trouble = None
        while True:
            trouble = await self._converse(stored)
            if trouble != last_trouble or self._pause == FIRST_PAUSE_SECONDS:
                log.warning("no session with %s: %.200r", self._address.name, trouble)
            last_trouble = trouble
            await asyncio.sleep(self._pause)
            self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)

    async def _converse(self, stored: StoredSession) -> str:
        """Returns why it ended."""
        address = self._address
        try:
            async with asyncio.timeout(LOGON_SECONDS):
                reader, writer = await asyncio.open_connection(address.host, address.port, ssl=address.tls)
        except (OSError, UnicodeError) as error:
            return str(error) or "it did not answer in time"
        session = Session(address.identity, stored.state, self)
        session.initiate(HEARTBEAT_SECONDS, [(Tag.PASSWORD, address.password)])
        self._connection = Connection(session, Wire(reader, writer, dictionary.legato()), stored.save)
        await self._connection.run()
        return session.ending
