"""Puts a file from `legato backup` into a NATS server that holds no exchange. Start the services afterwards.

legato restore 2027-01-15.zip
legato restore 2027-01-15.zip --replicas 1      a cluster's backup, on one server
"""

import argparse
import zipfile
from pathlib import Path

from legato._bus import NoAnswer
from legato._text.words import printable
from legato_cli import connecting
from legato_cli.backup import archive, jetstream
from legato_cli.errors import CommandError
from legato_runtime.bus import connection
from legato_runtime.process.config import Access


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path)
    about = "copies of each stream (as many as there were)"
    parser.add_argument("--replicas", type=int, choices=range(1, 6), metavar="N", help=about)
    connecting.add_arguments(parser, member=False)


def run(args: argparse.Namespace) -> int:
    streams = archive.checked(args.file)
    try:
        connecting.run(_restore(args, streams))
    except (connection.Disconnected, NoAnswer) as error:
        raise CommandError(printable(str(error)), 3) from None
    print(f"restored {archive.in_words(streams)}")
    return 0


async def _restore(args: argparse.Namespace, streams: list[archive.Stream]) -> None:
    login, user = connecting.login(args), connecting.operator(args).name
    access = Access(login["url"], user, login["password"], login["tls"])
    async with connection.connect(access, user) as bus:
        if present := await jetstream.stream_names(bus):
            why = f"{access.address} already holds {present[-1]}: restore to empty storage, before any service starts"
            raise CommandError(printable(why), 1)
        with zipfile.ZipFile(args.file) as file:
            # The journals go first, so that a restore that is cut short leaves nothing ahead of them either.
            for stream in reversed(streams):
                with file.open(stream.name) as entry:
                    await jetstream.upload(bus, stream, entry, args.replicas)
