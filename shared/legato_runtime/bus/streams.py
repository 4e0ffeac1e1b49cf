"""JetStream's streams: creating them, and fetching single messages. Each call waits out an election or a restart."""

import asyncio
import datetime
import itertools
import logging
import math
import time
from typing import Any, Final

import msgspec
from msgspec import Struct

from legato._bus import NoAnswer
from legato_runtime.bus import layout
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.waiting import Waiting

FIRST_TRY_SECONDS: Final = 1.0
REQUEST_SECONDS: Final = 2.0
FIRST_PAUSE_SECONDS: Final = 0.02
LONGEST_PAUSE_SECONDS: Final = 0.25

NO_SUCH_MESSAGE: Final = 10037
NO_SUCH_STREAM: Final = 10059
WRONG_END: Final = 10071
_NAME_IN_USE: Final = 10058
_WRONG_STREAM: Final = 10060
_NO_ROOM: Final = (10002, 10023, 10047)  # in the account, in the server, or for a new stream
_STORE_FAILED: Final = 10077
_TRIES_BETWEEN_WARNINGS: Final = 40

log: Final = logging.getLogger(__name__)


class Refusal(Struct):
    description: str = ""
    err_code: int = 0

    @property
    def is_for_room(self) -> bool:
        is_at_a_limit = self.description.startswith("maximum") or "no space left" in self.description
        return self.err_code in _NO_ROOM or (self.err_code == _STORE_FAILED and is_at_a_limit)


class Fetched(Struct):
    seq: int
    data: bytes = b""
    hdrs: bytes = b""
    time: datetime.datetime | None = None


class Contents(Struct, frozen=True):
    first_seq: int = 0
    num_deleted: int = 0


class Limits(Struct, frozen=True):
    max_storage: int = 0


class Account(Struct):
    error: Refusal | None = None
    storage: int = 0
    limits: Limits = Limits()


class Response(Struct):
    """The parts of JetStream's answers that are used here."""

    error: Refusal | None = None
    message: Fetched | None = None
    seq: int = 0
    streams: list[str] | None = None
    config: dict[str, Any] | None = None
    cluster: dict[str, Any] | None = None
    state: Contents = Contents()


decode_response: Final = msgspec.json.Decoder(Response).decode
decode_account: Final = msgspec.json.Decoder(Account).decode


async def insist(
    bus: Connection, subject: str, data: bytes, header: str = "", expected: tuple[int, ...] = ()
) -> Response:
    """Asks JetStream until it answers with no error, or with one of the `expected` codes.

    What is sent to a leader that has gone is lost. So after one silence it is sent often, to reach the next one soon.
    """
    pause, seconds, every, waiting = FIRST_PAUSE_SECONDS, FIRST_TRY_SECONDS, math.inf, Waiting(time.monotonic())
    bus.waiting.add(waiting)
    try:
        for tries in itertools.count(1):
            try:
                response = decode_response(await bus.request(subject, data, seconds, header, every))
                if response.error is None or response.error.err_code in expected:
                    break
                waiting.why = f"{subject}: {response.error.description}"
                waiting.has_no_room |= response.error.is_for_room
            except NoAnswer as error:
                waiting.why, seconds, every = str(error), REQUEST_SECONDS, LONGEST_PAUSE_SECONDS
            if tries % _TRIES_BETWEEN_WARNINGS == 0:
                log.warning("waiting for JetStream: %s", waiting.why)
            await asyncio.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
    finally:
        bus.waiting.remove(waiting)
    return response


async def try_out(bus: Connection, subject: str) -> None:
    """Raises `Denied` if the login may not write to this subject of a stream. Nothing is stored."""
    await insist(bus, subject, b"", "Nats-Expected-Stream: none", (_WRONG_STREAM,))


async def call(bus: Connection, verb: str, body: dict[str, Any], *expected: int) -> Response:
    return await insist(bus, f"$JS.API.{verb}", msgspec.json.encode(body), expected=expected)


async def create_partition(bus: Connection, partition: int, replicas: int) -> None:
    permanent = {"num_replicas": replicas, "deny_delete": True, "deny_purge": True, "discard": "new"}
    journal = [layout.trading_subject(partition), layout.reference_subject(partition)]
    await create(bus, layout.CURSORS, [layout.cursor_subject("*", "*")], num_replicas=replicas, max_msgs_per_subject=1)
    await create(bus, layout.journal(partition), journal, **permanent)
    await create(bus, layout.events(partition), [layout.events_subject(partition)], **permanent)


async def create(bus: Connection, stream: str, subjects: list[str], **settings: object) -> None:
    """A stream that exists is left as the operator has it."""
    found = await call(bus, f"STREAM.INFO.{stream}", {}, NO_SUCH_STREAM)
    if found.config is None:
        config = {"name": stream, "subjects": subjects, "storage": "file", **settings}
        await call(bus, f"STREAM.CREATE.{stream}", config, _NAME_IN_USE)
    elif (replicas := found.config.get("num_replicas")) != settings["num_replicas"]:
        log.warning("%s has %s replicas, and LEGATO_REPLICAS changes only new streams", stream, replicas)


async def info(bus: Connection, stream: str) -> Response:
    return await call(bus, f"STREAM.INFO.{stream}", {})


async def last(bus: Connection, stream: str, subject: str = ">") -> Fetched | None:
    return (await call(bus, f"STREAM.MSG.GET.{stream}", {"last_by_subj": subject}, NO_SUCH_MESSAGE)).message


async def last_seq(bus: Connection, stream: str, subject: str = ">") -> int:
    message = await last(bus, stream, subject)
    return 0 if message is None else message.seq


async def get(bus: Connection, stream: str, seq: int) -> Fetched | None:
    return (await call(bus, f"STREAM.MSG.GET.{stream}", {"seq": seq}, NO_SUCH_MESSAGE)).message


async def next_on(bus: Connection, stream: str, subject: str, after: int) -> Fetched | None:
    wanted = {"seq": after + 1, "next_by_subj": subject}
    return (await call(bus, f"STREAM.MSG.GET.{stream}", wanted, NO_SUCH_MESSAGE)).message
