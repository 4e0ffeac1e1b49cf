"""Order entry on the bus: members' and the operator's commands go into the journals, and reports come back out."""

import time
from collections import Counter
from functools import partial
from typing import Final

from legato import limits, subjects
from legato.queries import Query
from legato.reasons import Reason
from legato_internal.intake import Intake
from legato_internal.refused import Refused
from legato_order_entry.answers import NOT_NOW, Answers
from legato_order_entry.core import entry
from legato_order_entry.core.rate_limit import RateLimit
from legato_order_entry.reports import Reports
from legato_order_entry.resends import Resends
from legato_runtime import config, outgoing
from legato_runtime.desk import Desk
from legato_runtime.frames import Message
from legato_runtime.journal_writer import JournalWriter
from legato_runtime.listings import Listings
from legato_runtime.service import Service
from legato_runtime.waiting import now_us

MAX_OPEN_QUERIES: Final = 64
QUERIES_PER_SECOND: Final = 1_000
# Beyond this a flood is not even decoded, and each of its messages gets one receipt for all that it holds.
ITEMIZED_REFUSALS_PER_SECOND: Final = 10_000

_QUERIES: Final = "legato.query."
_TURNED_AWAY: Final = (Reason.BUSY.value, Reason.RATE_LIMIT.value)


async def serve(service: Service) -> None:
    rate = RateLimit(config.number("LEGATO_COMMANDS_PER_SECOND", limits.COMMANDS_PER_SECOND, 1, 10**9))
    await service.go_on_duty()
    listings = Listings(service)
    journals = [service.journal_writer(partition) for partition in service.partitions]
    desk = OrderDesk(service, listings, journals, rate)
    await listings.catch_up()
    await _admit_everywhere(listings, journals)
    for partition in service.partitions:
        await Reports(service, partition, partial(desk.backlog.reported, partition)).start()
    await desk.open("legato.order.*", f"{_QUERIES}*", subjects.ADMIN)
    service.ready()


async def _admit_everywhere(listings: Listings, journals: list[JournalWriter]) -> None:
    """A new partition has missed the admissions so far, and a crash can leave one in some journals only."""
    everyone = {member: admit for admitted in listings.admissions[::-1] for member, admit in admitted.items()}
    for admitted, journal in zip(listings.admissions, journals, strict=True):
        if missing := [admit for member, admit in everyone.items() if admitted.get(member) != admit]:
            journal.append(missing)
            await journal.finish()


class OrderDesk(Desk):
    def __init__(self, service: Service, listings: Listings, journals: list[JournalWriter], rate: RateLimit) -> None:
        super().__init__(service, listings, journals)
        self._rate = rate
        self._refusals = RateLimit(ITEMIZED_REFUSALS_PER_SECOND)
        self._query_rate = RateLimit(QUERIES_PER_SECOND)
        self._resends = Resends(service, self.directory)
        self._answers = Answers(service.bus, self.directory, journals)
        self._open_queries: Counter[str | None] = Counter()

    def read(self, message: Message) -> Intake:
        member = outgoing.sender_of(message)
        if member is None:
            return entry.from_operator(self.directory, message.data, now_us())
        if message.subject.startswith(_QUERIES):
            return entry.query_from(self.directory, member, message.data)
        if (refused := self._rate.check(member, _steady_us())) is not None:
            return self.turn_away(message, refused)
        return entry.from_member(self.directory, member, message.data, now_us())

    def turn_away(self, message: Message, refused: Refused) -> Intake:
        if message.subject.startswith(_QUERIES):
            intake = Intake()
            intake.answer = NOT_NOW
            return intake
        itemized = self._refusals.check(message.subject, _steady_us()) is None
        intake = entry.turn_away(outgoing.sender_of(message), message.data if itemized else b"{}", now_us(), refused)
        if itemized:
            self._refusals.spend(message.subject, len(intake.receipts), _steady_us())
        return intake

    def settle(self, message: Message, intake: Intake) -> None:
        member = outgoing.sender_of(message)
        if intake.query is not None and self._may_ask(member):
            self._query_rate.spend(member or "", 1, _steady_us())
            self._open_queries[member] += 1
            self._service.spawn(self._answer_query(message, intake.query, member))
        elif intake.query is not None or intake.answer is not None:
            self.answer(message, intake.answer or NOT_NOW)
        else:
            super().settle(message, intake)
            if member is not None and not (intake.rejections and intake.rejections[0].reason in _TURNED_AWAY):
                self._rate.spend(member, len(intake.receipts), _steady_us())
                for resend in intake.resends:
                    self._resends.ask(member, resend)

    def _may_ask(self, member: str | None) -> bool:
        within_rate = self._query_rate.check(member or "", _steady_us()) is None
        return within_rate and self._open_queries[member] < MAX_OPEN_QUERIES

    async def _answer_query(self, message: Message, query: Query, member: str | None) -> None:
        try:
            self.answer(message, await self._answers.to(query, member))
        finally:
            self._open_queries[member] -= 1


def _steady_us() -> int:
    return time.monotonic_ns() // 1000
