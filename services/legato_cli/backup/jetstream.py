"""JetStream's snapshots of whole streams. Unlike a copy made by publishing, they keep each record's time stamp."""

import asyncio
from typing import IO, Any, Final

import msgspec

from legato._bus import NoAnswer
from legato._text.words import printable
from legato_cli.backup.archive import Stream
from legato_cli.errors import CommandError
from legato_runtime.bus import streams
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message

CHUNK_BYTES: Final = 128 * 1024
ANSWER_SECONDS: Final = 60
# After the last chunk the server may have the whole stream to check.
LAST_ANSWER_SECONDS: Final = 3600
UNHEARD_TRIES: Final = 100
UNHEARD_PAUSE_SECONDS: Final = 0.05

# Each is made from those after it. Copied in this order, none can be ahead of what it was made from.
_ORDER: Final = ("OBJ_legato-", "LEGATO_CURSORS", "LEGATO_FIX_", "LEGATO_EVENTS_", "LEGATO_JOURNAL_")


class _Answer(msgspec.Struct):
    error: streams.Refusal | None = None
    config: dict[str, Any] = {}
    state: dict[str, Any] = {}
    deliver_subject: str = ""


async def stream_names(bus: Connection) -> list[str]:
    """Legato's streams, in the order in which to copy them."""
    names: list[str] = []
    try:
        async with asyncio.timeout(ANSWER_SECONDS):
            while page := (await streams.call(bus, "STREAM.NAMES", {"offset": len(names)})).streams:
                names += page
    except TimeoutError:
        raise NoAnswer("JetStream does not answer") from None
    return [name for prefix in _ORDER for name in names if name.startswith(prefix)]


async def download(bus: Connection, name: str, output: IO[bytes]) -> Stream:
    chunks: asyncio.Queue[Message] = asyncio.Queue()  # the server sends only a few ahead of the acknowledgements
    inbox = bus.new_inbox()
    subscription = bus.subscribe(inbox, chunks.put_nowait)
    request = {"deliver_subject": inbox, "no_consumers": True, "chunk_size": CHUNK_BYTES}
    answer = await _ask(bus, name, f"$JS.API.STREAM.SNAPSHOT.{name}", msgspec.json.encode(request))
    try:
        while (chunk := await asyncio.wait_for(chunks.get(), ANSWER_SECONDS)).data:
            output.write(chunk.data)
            if chunk.reply:
                bus.publish(chunk.reply, b"")
    except TimeoutError:
        raise NoAnswer(f"NATS stopped sending {name}") from None
    if chunk.status not in (b"", b"204"):
        raise NoAnswer(f"NATS gave up sending {name}: {chunk.header.decode(errors='replace').strip()}")
    bus.drop(subscription)
    return Stream(name, answer.state["messages"], answer.config, answer.state)


async def upload(bus: Connection, stream: Stream, source: IO[bytes], replicas: int | None) -> None:
    config = stream.config | ({"num_replicas": replicas} if replicas else {})
    request = msgspec.json.encode({"config": config, "state": stream.state})
    subject = (await _ask(bus, stream.name, f"$JS.API.STREAM.RESTORE.{stream.name}", request)).deliver_subject
    while chunk := source.read(CHUNK_BYTES):
        await _ask(bus, stream.name, subject, chunk)
    await _ask(bus, stream.name, subject, b"", LAST_ANSWER_SECONDS)


async def _ask(bus: Connection, name: str, subject: str, data: bytes, seconds: float = ANSWER_SECONDS) -> _Answer:
    answer = msgspec.json.decode(await _request(bus, subject, data, seconds) or b"{}", type=_Answer)
    if answer.error is not None:
        raise CommandError(printable(f"NATS refused {name}: {answer.error.description}"), 1)
    return answer


async def _request(bus: Connection, subject: str, data: bytes, seconds: float) -> bytes:
    """One node of a cluster can name a subject before the others know of it. What nobody heard is safe to repeat."""
    for _ in range(UNHEARD_TRIES):
        try:
            return await bus.request(subject, data, seconds)
        except NoAnswer as error:
            if not error.unheard:
                raise
        await asyncio.sleep(UNHEARD_PAUSE_SECONDS)
    raise NoAnswer(f"nobody answers on {subject}", unheard=True)
