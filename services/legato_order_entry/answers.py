"""Finds who can answer a query, and joins the partitions' answers."""

from typing import Any

from msgspec.structs import replace

from legato._bus import NoAnswer
from legato.queries import Answer, Query
from legato_internal.directory import Directory
from legato_internal.intake.intake import BUSY
from legato_internal.pages import page
from legato_runtime.bus import layout
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.shell import questions

NOT_NOW = Answer("rejected", reason=BUSY.reason, text=BUSY.text)


class Answers:
    def __init__(self, bus: Connection, directory: Directory, journals: list[JournalWriter]) -> None:
        self._bus = bus
        self._directory = directory
        self._journals = journals

    async def to(self, query: Query, member: str | None) -> Answer:
        try:
            if query.class_ is not None:
                return await self._from(self._directory.partition_of(query.class_), query, member)
            if query.of == "members" or len(self._journals) == 1:
                return await self._from(0, query, member)
            return await self._from_all(query, member)
        except NoAnswer:
            return NOT_NOW

    async def _from(self, partition: int, query: Query, member: str | None) -> Answer:
        subject = layout.TAPE_QUERIES if query.of == "snapshot" else layout.engine_queries(partition)
        question = questions.Question(query, member, self._journals[partition].last_seq)
        return await questions.ask(self._bus, subject, question)

    async def _from_all(self, query: Query, member: str | None) -> Answer:
        items: list[Any] = []
        for partition in range(len(self._journals)):
            offset: int | None = 0
            while offset is not None:
                answer = await self._from(partition, replace(query, offset=offset), member)
                if answer.status != "answered":
                    return answer
                items += answer.items
                offset = answer.next
        return page(items, query.offset)
