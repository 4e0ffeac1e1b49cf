"""Writes trades.csv, orders.csv, fills.csv and auctions.csv, for a spreadsheet or for pandas.

With a FILE it reads the events that `legato replay` or `legato watch --json` printed. Without one it reads all that a
running exchange has stored.

  legato replay day.jsonl | legato export - --out results
  legato export --url nats://127.0.0.1:4222 --out results
"""

import argparse
from pathlib import Path

from legato._text.textfiles import name_of
from legato._text.words import printable
from legato_cli import connecting, recorded
from legato_cli.errors import CommandError
from legato_cli.export import sheets
from legato_cli.export.tables import Tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="the events, or - for standard input")
    parser.add_argument("--out", metavar="DIR", type=Path, default=Path(), help="where the files go (default: here)")
    parser.add_argument("--force", action="store_true", help="replace files of the same names")
    connecting.add_arguments(parser, member=False)


def run(args: argparse.Namespace) -> int:
    tables = Tables()
    paths = {table.name: args.out / f"{table.name}.csv" for table in tables.all()}
    for path in paths.values():
        if path.exists() and not args.force:
            raise CommandError(f"{name_of(path)} exists: choose another folder with --out, or add --force")
    try:
        if args.file is None:
            connecting.run(_read_exchange(args, tables))
        else:
            _read_file(args.file, tables)
    except ValueError as error:
        raise CommandError(f"an event has a value that the exchange never sends: {printable(str(error))}") from None
    try:
        args.out.mkdir(parents=True, exist_ok=True)
        for table in tables.all():
            sheets.write(paths[table.name], (column.rstrip("_") for column in table.columns), table.cells())
            print(f"{name_of(paths[table.name])}: {len(table.rows):,} row{'' if len(table.rows) == 1 else 's'}")
    except OSError as error:
        raise CommandError(f"cannot write in {name_of(args.out)}: {error.strerror}") from None
    return 0


def _read_file(path: str, tables: Tables) -> None:
    event = None
    for event in recorded.events_in_file(path):
        tables.add(event)
    if event is None:
        raise CommandError(f"{name_of(path)} holds no events")


async def _read_exchange(args: argparse.Namespace, tables: Tables) -> None:
    async for event in recorded.events_in_exchange(args):
        tables.add(event)
