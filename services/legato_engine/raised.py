"""An engine that has raised: how it says at what, how it waits for a set-aside, and the verdict that it gives."""

import asyncio
import logging
from typing import Final, NoReturn

from legato_engine.core.commands.set_aside import described
from legato_engine.core.state.timers import Timer
from legato_internal.stored.inputs import SetAsideVerdict, Skipped, SkippedTimers
from legato_runtime.bus import layout, records, set_asides, streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.set_asides import SetAsides
from legato_runtime.process.halted import Halted, StartOver

MAX_ERROR_LENGTH: Final = 200

log: Final = logging.getLogger(__name__)


async def halt(
    bus: Connection, partition: int, record: records.JournalRecord, culprit: object, error: Exception
) -> Halted:
    """`culprit` is what the engine was working on."""
    what, flag = named(record, culprit)
    if await set_asides.stored_events(bus, partition, record.seq):
        remedy = "Its events are stored already, so it cannot be set aside: run the release that wrote them"
    elif flag is None:
        remedy = "Setting it aside is no way on, so the partition needs a corrected release"
    else:
        remedy = f"To go on without it, run: legato admin set-aside {partition} {record.seq} {flag}"
    where = f"partition {partition}, journal record {record.seq}, {what}"
    return Halted("engine_raised", f"{where} raised {repr(error)[:MAX_ERROR_LENGTH]}. {remedy}")


async def start_over_once_set_aside(known: SetAsides, seq: int) -> NoReturn:
    """The engine that raised at the record `seq` is half changed, so the only way on is from what is stored."""
    told = len(known.requests)
    while seq not in await known.refresh():
        for request in known.requests[told:]:
            why = f"is void: {request.void}" if request.void else f"does not name record {seq}"
            log.warning("still halted, since the set-aside %s %s", set_asides.name_of(request.asked), why)
        told = len(known.requests)
        await asyncio.sleep(set_asides.LOOK_SECONDS)
    raise StartOver(f"journal record {seq} has a set-aside")


async def journal_verdicts(bus: Connection, known: SetAsides, seq: int) -> None:
    """On the set-asides in the record `seq`. The events of all the records before it must be stored."""
    await known.refresh()
    for request in known.requests:
        if request.seq == seq and not request.has_verdict:
            name = set_asides.name_of(request.asked)
            while not request.is_settled:  # the node that answered was behind
                await asyncio.sleep(set_asides.LOOK_SECONDS)
                await known.refresh()
            [data] = records.journal_messages([SetAsideVerdict(seq, name, request.void)])
            # Every engine uses the same id, so one verdict is stored.
            header = f"Nats-Msg-Id: verdict-{seq}-{name}"
            await streams.insist(bus, layout.trading_subject(request.asked.partition), data, header)


def named(record: records.JournalRecord, culprit: object) -> tuple[str, str | None]:
    """In words, and as the flag that would set it aside, if any would."""
    inputs, skipped_timers = record.inputs, {}
    if inputs and isinstance(first := inputs[0], SkippedTimers):
        inputs, skipped_timers = inputs[1:], first.names
    if isinstance(culprit, Timer):
        what = f"timer {culprit.number} (of the kind {culprit.kind}, in class {culprit.class_})"
        return what, None if culprit.number in skipped_timers else f"--timer {culprit.number}"
    for number, sent in enumerate(inputs, 1):
        if sent is culprit and isinstance(sent, Skipped):
            return f"input {number} ({described(sent.sent)})", None
        if sent is culprit:
            return f"input {number} ({described(sent)})", f"--input {number}"
    return "outside any input or timer,", None
