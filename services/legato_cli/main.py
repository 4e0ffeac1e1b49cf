"""Finds the subcommand and runs it. Only that one's module is imported, so the command starts quickly."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from legato.errors import InputError
from legato_cli.errors import CommandError, status_of

# Each is the module of that name in this package, with `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "up": "start NATS and every service on this machine",
    "demo": "run the demo market on an exchange that is already up",
    "send": "place an order in a trader's words and follow it",
    "watch": "show the live tape",
    "admin": "send the operator's commands and queries",
    "replay": "run a file of commands on simulated time and print the events",
    "chain": "print a saved option chain as a replay file",
    "explain": "tell why an order did what it did",
    "audit": "check a stream of events for what must always hold",
    "export": "write trades, orders and auctions as CSV",
    "backup": "copy a running exchange's streams into a file",
    "restore": "put a backup into an empty NATS server",
    "members": "issue logins and write the NATS permissions",
    "load": "send orders on a schedule and measure the latency",
    "schema": "print the JSON Schema of the public messages, or the FIX dictionary",
}


def version() -> str:
    from importlib import metadata

    from legato_engine.core import engine

    build = "interpreted" if engine.__file__.endswith(".py") else "compiled"
    return f"legato {metadata.version('legato')} ({build})"


def parser_for(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="legato", description="An options exchange for multi-leg orders.")
    parser.add_argument("--version", action="store_true", help="show the version, and whether the core is compiled")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter)
        if argv and argv[0] == name:
            module = importlib.import_module(f"legato_cli.{name}")
            command.description = module.__doc__
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = parser_for(argv)
    args = parser.parse_args(argv)
    if args.version:
        print(version())
        return 0
    if args.command is None:
        parser.print_help()
        return 2
    try:
        return int(args.run(args))
    except (CommandError, InputError) as error:
        print(f"legato {args.command}: {error}", file=sys.stderr)
        return status_of(error)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does. Without this Python complains when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
