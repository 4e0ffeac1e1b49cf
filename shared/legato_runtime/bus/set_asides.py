"""Which inputs and timers of a journal are set aside. A reader must know before it gets to them, so it looks ahead.

A set-aside comes later in the journal than the record that it names, and an engine may store that record's events in
between. What is stored stands, so the event stream settles it: a set-aside holds until the record has its events, and
from then on only if they tell of it. An engine then journals that verdict, so that the journal alone is enough again.
"""

import asyncio
import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from legato.events import Rejected
from legato.reasons import Reason
from legato_internal.stored.inputs import Input, SetAside, SetAsideInput, SetAsideVerdict, Skipped, SkippedTimers
from legato_runtime.bus import layout, records, references, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.reader import Reader, Stored
from legato_runtime.bus.records import Part
from legato_runtime.process.halted import Halted

LOOK_SECONDS: Final = 0.5  # between the looks of whoever waits for a set-aside, or for its verdict


@dataclass
class Request:
    seq: int  # of the record that holds it
    asked: SetAside
    void: str | None = None
    is_settled: bool = False
    has_verdict: bool = False  # in the journal


def name_of(asked: SetAside) -> str:
    return f"{asked.partition}/{asked.record}/{f'input/{asked.input}' if asked.input else f'timer/{asked.timer}'}"


class SetAsides:
    """Those that are journaled beyond the record `after`, as of the latest `refresh`."""

    def __init__(self, bus: Connection, partition: int, after: int = 0) -> None:
        self.requests: list[Request] = []
        self._bus = bus
        self._partition = partition
        self._read_to = after
        self._holding: dict[int, set[SetAside]] = {}  # by the record that they name
        self._refreshing = asyncio.Lock()

    @property
    def are_settled(self) -> bool:
        return all(request.is_settled for request in self.requests)

    def applied_to(self, seq: int, inputs: list[Input]) -> list[Input]:
        """A record's inputs as an engine is to take them."""
        holding = self._holding.get(seq)
        if holding is None:
            return inputs
        names = {each.input: name_of(each) for each in holding if each.input}
        timers = {each.timer: name_of(each) for each in holding if each.timer}
        taken = [Skipped(names[number], sent) if number in names else sent for number, sent in enumerate(inputs, 1)]
        return [SkippedTimers(timers), *taken] if timers else taken

    async def refresh(self) -> set[int]:
        """Returns the records for which `applied_to` now gives something else."""
        async with self._refreshing:
            new: list[Request] = []
            read_to = self._read_to
            async for stored in references.read(self._bus, self._partition, read_to):
                new += [Request(stored.seq, asked) for asked in _asked_in(stored, self._partition)]
                read_to = stored.seq
            await self._find_verdicts(new)
            self.requests, self._read_to = self.requests + new, read_to
            holding: dict[int, set[SetAside]] = {}
            for request in self.requests:
                if not request.is_settled:
                    request.void, request.is_settled = await judge(self._bus, request.asked, request.seq)
                if request.void is None:
                    holding.setdefault(request.asked.record, set()).add(request.asked)
            before, self._holding = self._holding, holding
            return {seq for seq in before.keys() | holding.keys() if before.get(seq) != holding.get(seq)}

    async def _find_verdicts(self, requests: list[Request]) -> None:
        """An engine journals a verdict as soon as it gets to the set-aside, so there is seldom far to read."""
        stream = layout.journal(self._partition)
        end = await streams.last_seq(self._bus, stream) if requests else 0
        waiting = {(request.seq, name_of(request.asked)): request for request in requests}
        seq = 0
        while starts := [start for start, _ in waiting if seq < start < end]:
            seq = min(starts)
            with Reader(self._bus, stream, seq) as reader:
                while seq < end and any(start <= seq for start, _ in waiting):
                    read = await reader.next()
                    seq = read[-1].seq
                    for verdict in _verdicts_in(read):
                        if request := waiting.pop((verdict.request, verdict.name), None):
                            request.void, request.is_settled, request.has_verdict = verdict.void, True, True


async def judge(bus: Connection, asked: SetAside, seq: int) -> tuple[str | None, bool]:
    """Why a set-aside in the record `seq` is void, if it is, and whether that is settled."""
    record = f"record {asked.record} of partition {asked.partition}"
    named = await streams.get(bus, layout.journal(asked.partition), asked.record) if asked.record < seq else None
    if named is None:
        return f"the journal had no {record}", True
    inputs = _readable(named.seq, named.data)
    if asked.input > len(inputs):
        return f"{record} has no input {asked.input}, {f'only {len(inputs)}' if inputs else 'or any other'}", True
    if asked.input and isinstance(inputs[asked.input - 1], SetAsideInput):
        return "a set-aside cannot itself be set aside", True
    earlier = [each async for each in references.read(bus, asked.partition, asked.record) if each.seq < seq]
    if any(asked in _asked_in(each, asked.partition) for each in earlier):
        return "the same set-aside was journaled before", True
    parts = await stored_events(bus, asked.partition, asked.record)
    if any(_tells_of(output, name_of(asked)) for part in parts for output in part.outputs()):
        return None, True
    if not parts or parts[-1].more:
        return None, False
    return f"{record} has its events already{', or fires no such timer' if asked.timer else ''}", True


async def stored_events(bus: Connection, partition: int, journal_seq: int) -> list[Part]:
    """As much as the event stream has of one journal record."""

    async def part_at(seq: int) -> Part | None:
        stored = await streams.get(bus, layout.events(partition), seq)
        return None if stored is None else records.read_part(seq, stored.data, None)[1]

    # Each journal record takes at least one message.
    low, high = journal_seq, await streams.last_seq(bus, layout.events(partition)) + 1
    while low < high:
        middle = (low + high) // 2
        part = await part_at(middle)
        low, high = (middle + 1, high) if part is None or part.journal_seq < journal_seq else (low, middle)
    parts: list[Part] = []
    while (part := await part_at(low + len(parts))) is not None and part.journal_seq == journal_seq:
        parts.append(part)
    return parts


def _tells_of(output: object, name: str) -> bool:
    return isinstance(output, Rejected) and (output.reason, output.member, output.id) == (Reason.SET_ASIDE, None, name)


def _asked_in(stored: Stored, partition: int) -> list[SetAside]:
    inputs = _readable(stored.seq, stored.data)
    return list(dict.fromkeys(each for each in inputs if type(each) is SetAside and each.partition == partition))


def _verdicts_in(read: Iterable[Stored]) -> list[SetAsideVerdict]:
    return [each for stored in read for each in _readable(stored.seq, stored.data) if type(each) is SetAsideVerdict]


def _readable(seq: int, data: bytes) -> list[Input]:
    """A reader halts on a later release's record when it gets there, and not while it looks ahead."""
    with contextlib.suppress(Halted):
        return records.read_inputs(seq, data)
    return []
