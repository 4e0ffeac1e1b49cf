"""The tickets that one broker-dealer has been given, kept as notes in its FIX session's state. It does no I/O.

A ticket's note and its order are stored in one record, so after a crash either both exist or neither does.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final, TypeAlias

from msgspec import msgpack

from legato_fix_session import codec
from legato_fix_session.codec import Fields
from legato_fix_session.message import Message
from legato_fix_session.state import SessionState
from legato_fix_session.tags import MsgType, Tag
from legato_fix_session.wire import log
from legato_internal.stored.notices import TicketOpened
from legato_stock_executor.fix import orders
from legato_stock_executor.fix.ticket import Ticket, Word, quoted

Send: TypeAlias = Callable[[str, Fields], None]

MAX_REMEMBERED: Final = 20_000

_tickets: Final = msgpack.Decoder(Ticket)
_IDS: Final = (Tag.CROSS_ID, Tag.ORIG_CL_ORD_ID, Tag.CL_ORD_ID)


class Ledger:
    def __init__(self, state: SessionState) -> None:
        self.words: list[tuple[int, Word]] = []  # with their partitions; to be passed on once the state is stored
        self._state = state
        stored = sorted(map(_tickets.decode, state.noted("ticket/")), key=lambda ticket: ticket.number)
        self._tickets = {ticket.opened.ticket: ticket for ticket in stored}
        self._answered = deque(ticket.opened.ticket for ticket in stored if ticket.is_answered)
        self._count = stored[-1].number if stored else 0

    def work(self, opened: TicketOpened, partition: int, overdue: bool, send: Send | None) -> bool:
        """Does what is still to do for an open ticket. False if that must wait, as without `send` there is no line."""
        ticket = self._tickets.get(opened.ticket)
        if ticket is None and overdue:
            # Silence is no refusal, because the stock may have traded. This ticket never left, so it cannot have.
            with self._changing(self._new(opened, partition)) as ticket:
                ticket.refuse(f"{opened.broker} could not be reached in time")
        elif ticket is None or (overdue and not (ticket.is_answered or ticket.cancel_sent)):
            if send is None:
                return False
            with self._changing(ticket or self._new(opened, partition)) as ticket:
                ticket.cancel_sent = overdue
                send(*(orders.cancel(opened) if overdue else orders.order(opened)))
        return True

    def repeat(self, name: str) -> None:
        """What was said of a ticket before a restart may not have reached the journal."""
        if ticket := self._tickets.get(name):
            self.words += [(ticket.partition, word) for word in ticket.words]

    def hear(self, message: Message) -> None:
        if message.type == MsgType.EXECUTION_REPORT:
            if ticket := self._named_in(message):
                with self._changing(ticket):
                    ticket.hear(message)
            else:
                log.error("an execution report names no ticket that is remembered: %.80r", message.get(Tag.CL_ORD_ID))
        elif message.type in (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT) and (ticket := self._rejected(message)):
            with self._changing(ticket):
                ticket.refuse(f"the broker-dealer could not take it{quoted(message)}")
        else:
            log.warning("a broker-dealer sent a message of type %s%s", message.type, quoted(message))

    def _named_in(self, fields: dict[int, str]) -> Ticket | None:
        for id in (fields[tag] for tag in _IDS if tag in fields):
            if ticket := self._tickets.get(id) or self._tickets.get(id.rpartition("-")[0]):
                return ticket
        return None

    def _rejected(self, reject: Message) -> Ticket | None:
        """The ticket whose order, and not whose cancel request, the broker-dealer has turned away."""
        sent = self._state.sent.get(codec.whole_number(reject.get(Tag.REF_SEQ_NUM)) or 0)
        if sent is None or sent.type not in (MsgType.NEW_ORDER_CROSS, MsgType.NEW_ORDER_SINGLE):
            return None
        return self._named_in(dict(codec.split(sent.body)))

    def _new(self, opened: TicketOpened, partition: int) -> Ticket:
        self._count += 1
        return self._tickets.setdefault(opened.ticket, Ticket(opened, partition, self._count))

    @contextmanager
    def _changing(self, ticket: Ticket) -> Iterator[Ticket]:
        name, said, was_answered = ticket.opened.ticket, len(ticket.words), ticket.is_answered
        yield ticket
        self.words += [(ticket.partition, word) for word in ticket.words[said:]]
        self._state.note(f"ticket/{name}", msgpack.encode(ticket))
        if ticket.is_answered and not was_answered:
            self._answered.append(name)
        if len(self._answered) > MAX_REMEMBERED:
            self._state.note(f"ticket/{self._answered[0]}", None)
            del self._tickets[self._answered.popleft()]
        self._state.seal()
