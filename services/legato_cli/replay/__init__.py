"""Runs a file of commands through the exchange in one process, on simulated time, and prints every event.

The file is JSON Lines: one command a line, with `from` (the member or venue; none for the operator) and `at` (seconds
since 1970 or an RFC 3339 time). Events are printed as a table on a terminal, and as JSON Lines anywhere else.

With --expect, each file is a scenario: its `#>` lines say what must happen, and the differences are printed instead.

  legato replay examples/buy-write.jsonl
  legato chain quotes.csv | cat - orders.jsonl | legato replay - > events.jsonl
  legato replay --expect examples/

Exit status: 0, or 1 if a scenario failed, or 2 if a file could not be read. See docs/replay.md.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import Final

from legato._text.textfiles import may_contain, name_of
from legato.errors import InputError
from legato_cli.replay import output, scenario
from legato_runtime.process import collector
from legato_sim.exchange import Simulation
from legato_sim.player import play

_EVENTS_A_WRITE: Final = 400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a replay file, or - for standard input")
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--expect", action="store_true", help="check scenario files, or every .jsonl file in folders")
    shown.add_argument("--json", action="store_true", help="print JSON Lines even on a terminal")
    shown.add_argument("--table", action="store_true", help="print the table even into a pipe or a file")


def run(args: argparse.Namespace) -> int:
    if args.expect:
        return _check([file for path in args.files for file in _scenarios_at(path)])
    path, *others = args.files
    if others:
        raise InputError("only --expect takes several files; to run them as one: cat FILE... | legato replay -")
    collector.relax()
    if path != "-" and os.path.isfile(path):
        # JSON could also spell the word with an escape.
        steps = play(path, Simulation(resends=may_contain(path, b"resend", b"\\u")), _EVENTS_A_WRITE)
    else:  # whoever writes to a pipe may be waiting for a line's events before sending the next
        steps = play(path, Simulation())
    if args.table or (sys.stdout.isatty() and not args.json):
        output.print_table(steps)
    else:
        output.print_json(steps)
    return 0


def _scenarios_at(path: str) -> list[str]:
    if path == "-" or not os.path.isdir(path):
        return [path]
    files = sorted(str(file) for file in Path(path).rglob("*") if file.suffix.lower() == ".jsonl" and file.is_file())
    if not files:
        raise InputError(f"{name_of(path)} holds no .jsonl file")
    return files


def _check(files: list[str]) -> int:
    statuses = []
    for file in files:
        try:
            faults = scenario.check(file)
            statuses.append(1 if faults else 0)
        except InputError as error:
            faults = [str(error)]
            statuses.append(2)
        output.print_verdict(name_of(file), faults)
    print(f"{statuses.count(0)} passed, {len(files) - statuses.count(0)} failed")
    return max(statuses)
