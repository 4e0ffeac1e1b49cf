"""JetStream's streams: creating them, and fetching single messages. Each call waits out an election or a restart."""

import asyncio
import itertools
import logging
from typing import Any, Final

import msgspec
from msgspec import Struct

from legato._bus import NoAnswer
from legato_runtime.bus import layout
from legato_runtime.bus.connection import Connection

REQUEST_SECONDS: Final = 2.0
FIRST_PAUSE_SECONDS: Final = 0.02
LONGEST_PAUSE_SECONDS: Final = 0.25

_NO_SUCH_MESSAGE: Final = 10037
_NAME_IN_USE: Final = 10058
_NO_SUCH_STREAM: Final = 10059
_TRIES_BETWEEN_WARNINGS: Final = 40

log: Final = logging.getLogger(__name__)


class Refusal(Struct):
    description: str = ""
    err_code: int = 0


class Fetched(Struct):
    seq: int
    data: bytes = b""
    hdrs: bytes = b""


class Response(Struct):
    """The parts of JetStream's answers that are used here."""

    error: Refusal | None = None
    message: Fetched | None = None
    seq: int = 0
    streams: list[str] | None = None
    config: dict[str, Any] | None = None
    cluster: dict[str, Any] | None = None


decode_response: Final = msgspec.json.Decoder(Response).decode


async def insist(
    bus: Connection, subject: str, data: bytes, header: str = "", expected: tuple[int, ...] = ()
) -> Response:
    """Asks JetStream until it answers with no error, or with one of the `expected` codes."""
    pause = FIRST_PAUSE_SECONDS
    for tries in itertools.count(1):
        try:
            response = decode_response(await bus.request(subject, data, REQUEST_SECONDS, header))
            if response.error is None or response.error.err_code in expected:
                break
            why = f"{subject}: {response.error.description}"
        except NoAnswer as error:
            why = str(error)
        if tries % _TRIES_BETWEEN_WARNINGS == 0:
            log.warning("waiting for JetStream: %s", why)
        await asyncio.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
    return response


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
    found = await call(bus, f"STREAM.INFO.{stream}", {}, _NO_SUCH_STREAM)
    if found.config is None:
        config = {"name": stream, "subjects": subjects, "storage": "file", **settings}
        await call(bus, f"STREAM.CREATE.{stream}", config, _NAME_IN_USE)
    elif (replicas := found.config.get("num_replicas")) != settings["num_replicas"]:
        log.warning("%s has %s replicas, and LEGATO_REPLICAS changes only new streams", stream, replicas)


async def last(bus: Connection, stream: str, subject: str = ">") -> Fetched | None:
    return (await call(bus, f"STREAM.MSG.GET.{stream}", {"last_by_subj": subject}, _NO_SUCH_MESSAGE)).message


async def last_seq(bus: Connection, stream: str, subject: str = ">") -> int:
    message = await last(bus, stream, subject)
    return 0 if message is None else message.seq


async def get(bus: Connection, stream: str, seq: int) -> Fetched | None:
    return (await call(bus, f"STREAM.MSG.GET.{stream}", {"seq": seq}, _NO_SUCH_MESSAGE)).message
