"""The events of a run, from a file or from the exchange that stored them."""

import argparse
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager

import msgspec

from legato._bus import NoAnswer
from legato._text import textfiles
from legato._text.words import printable
from legato.events import AnyEvent, Event
from legato_cli import connecting
from legato_cli.errors import CommandError
from legato_runtime.bus import connection, history
from legato_runtime.process.config import Access
from legato_runtime.process.halted import Halted, StartOver


def events_in_file(path: str) -> Iterator[AnyEvent]:
    """JSON Lines, each an event as `legato replay` prints it or an array of them as the bus carries it."""
    for number, line in enumerate(map(bytes.strip, textfiles.read_lines(path)), 1):
        if not line or line.startswith(b"#"):
            continue
        try:
            value = msgspec.json.decode(line)
            items = value if isinstance(value, list) else [value]
            found = [msgspec.convert(item, AnyEvent) for item in items if not _is_answer(item)]
        except (msgspec.DecodeError, RecursionError) as error:
            cause = f"not an event as `legato replay` prints them: {printable(str(error)[:200])}"
            raise CommandError(f"{textfiles.name_of(path)}, line {number}: {cause}") from None
        yield from found


def _is_answer(item: object) -> bool:
    """A replay prints the answers to its queries among the events."""
    return isinstance(item, dict) and item.get("type") == "answer"


async def events_in_exchange(args: argparse.Namespace) -> AsyncIterator[Event]:
    """All that is stored now, one partition after another. `args` has the flags of `connecting`."""
    async with stored_streams(args) as (bus, partitions):
        for partition in range(partitions):
            async for record in history.events(bus, partition):
                for event in record.events:
                    yield event


@asynccontextmanager
async def stored_streams(args: argparse.Namespace) -> AsyncIterator[tuple[connection.Connection, int]]:
    """A connection to read an exchange's streams on, and the number of its partitions."""
    login = connecting.login(args)
    user = connecting.operator(args).name
    access = Access(login["url"], user, login["password"], login["tls"])
    try:
        async with connection.connect(access, user) as bus:
            partitions = await history.partitions(bus)
            if not partitions:
                raise CommandError(f"{printable(access.address)} is a NATS server, but holds no exchange", 3)
            yield bus, partitions
    except (connection.Disconnected, NoAnswer, StartOver) as error:
        raise CommandError(printable(str(error)), 3) from None
    except Halted as error:
        raise CommandError(f"what the exchange has stored is damaged: {printable(str(error))}", 1) from None
