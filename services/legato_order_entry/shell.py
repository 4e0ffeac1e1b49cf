"""Order entry on the bus: members' and the operator's commands go into the journals, and reports come back out."""

import time
from collections import Counter
from typing import Final

from legato import events, limits, subjects
from legato.queries import Query
from legato_internal.intake.intake import BUSY, Busy, Intake
from legato_internal.intake.refused import Refused
from legato_order_entry.answers import NOT_NOW, Answers
from legato_order_entry.core import entry
from legato_order_entry.core.rate_limit import RateLimit
from legato_order_entry.reports import Reports
from legato_order_entry.resends import Resends
from legato_runtime.bus import outgoing
from legato_runtime.bus.frames import Message
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.bus.waiting import now_us
from legato_runtime.process import config
from legato_runtime.shell.desk import Desk
from legato_runtime.shell.listings import Listings
from legato_runtime.shell.service import Service

MAX_OPEN_QUERIES: Final = 64
QUERIES_PER_SECOND: Final = 1_000
# Beyond this a flood is not even decoded, and each of its messages gets one receipt for all that it holds.
ITEMIZED_REFUSALS_PER_SECOND: Final = 10_000
# Explaining a refusal is slower than taking an order, so each after a message's first counts as this many commands.
REFUSAL_COST: Final = 10

_QUERIES: Final = "legato.query."


async def serve(service: Service) -> None:
    rate = RateLimit(config.number("LEGATO_COMMANDS_PER_SECOND", limits.COMMANDS_PER_SECOND, 1, 10**9))
    journals = await service.go_on_duty()
    listings = Listings(service)
    desk = OrderDesk(service, listings, journals, rate)
    await listings.catch_up()
    await _admit_everywhere(listings, journals)
    reports = [Reports(service, partition, desk.backlogs[partition], desk.charge) for partition in service.partitions]
    for each in reports:
        await each.start()
    await desk.open("legato.order.*", f"{_QUERIES}*", subjects.ADMIN)
    for each in reports:
        await each.under_way.wait()  # a partition whose stream is being checked does not hold up the others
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
        self._listed = RateLimit(limits.LISTED_PER_SECOND, "orders listed by `status`")
        self._query_rate = RateLimit(QUERIES_PER_SECOND)
        self._resends = Resends(service, self.directory)
        self._answers = Answers(service.bus, self.directory, journals)
        self._open_queries: Counter[str | None] = Counter()

    def read(self, message: Message, busy: Busy) -> Intake:
        member = outgoing.sender_of(message)
        if member is None:
            # The operator's commands build on each other, so they are taken or refused together.
            intake = entry.from_operator(self.directory, message.data, now_us(), message.header)
            refusals = [busy[partition] for partition in intake.inputs if partition in busy]
            return self.turn_away(message, refusals[0]) if refusals else intake
        if message.subject.startswith(_QUERIES):
            return entry.query_from(self.directory, member, message.data)
        steady_us = _steady_us()
        if (refused := self._rate.check(member, steady_us)) is not None:
            return self.turn_away(message, refused)
        if len(busy) == len(self.journals):
            return self.turn_away(message, busy[0])
        no_status = self._listed.check(member, steady_us)
        return entry.from_member(self.directory, member, message.data, now_us(), busy, no_status, message.header)

    def charge(self, answer: events.OpenOrders) -> None:
        """What a `status` costs shows only in its answer."""
        self._listed.spend(answer.member, 1 + len(answer.orders), _steady_us())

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
            if member is not None and not intake.turned_away:
                faults = sum(rejection.reason != BUSY.reason for rejection in intake.rejections[1:])
                self._rate.spend(member, len(intake.receipts) + (REFUSAL_COST - 1) * faults, _steady_us())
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
