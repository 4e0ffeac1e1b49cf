"""Copies a running exchange's streams into a file, which `legato restore` puts back.

  legato backup 2027-01-15.zip

Trading may go on meanwhile. The file holds every member's orders, so only its owner can read it.
"""

import argparse
from pathlib import Path

from legato._text.textfiles import name_of
from legato_cli import connecting, recorded
from legato_cli.backup import archive, jetstream


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a file that does not exist yet")
    connecting.add_arguments(parser, member=False)


def run(args: argparse.Namespace) -> int:
    with archive.writing(args.file) as backup:
        connecting.run(_copy(args, backup))
    print(f"{name_of(args.file)} holds {archive.in_words(backup.streams)}")
    return 0


async def _copy(args: argparse.Namespace, backup: archive.Writer) -> None:
    async with recorded.stored_streams(args) as (bus, _):
        for name in await jetstream.stream_names(bus):
            with backup.new_entry(name) as entry:
                backup.streams.append(await jetstream.download(bus, name, entry))
