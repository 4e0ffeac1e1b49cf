"""What `legato replay` prints: JSON Lines for programs, a table for people."""

import os
import sys
from collections.abc import Iterable
from typing import Final

import msgspec

from legato import events
from legato._text import words
from legato_sim.lines import Answered

_COLOURS: Final[dict[type, str]] = {
    events.Fill: "32",
    events.Rejected: "31",
    events.CancelRejected: "31",
    events.StockRefused: "31",
    events.StockConflict: "31",
    events.StockOverdue: "33",
    events.Routed: "33",
    events.Held: "33",
    events.Cancelled: "33",
    events.AuctionStarted: "36",
    events.AuctionEnded: "36",
    events.Bbo: "2",
    events.Nbbo: "2",
    events.Cob: "2",
}


def print_json(steps: Iterable[list[events.Event]]) -> None:
    encoder = msgspec.json.Encoder()
    for step in steps:
        sys.stdout.buffer.write(encoder.encode_lines(step))
        sys.stdout.buffer.flush()


def print_table(steps: Iterable[list[events.Event]]) -> None:
    _print(f"{'TIME (UTC)':<12}  {'TO':<10}  EVENT", "1")
    for step in steps:
        for event in step:
            _print(
                f"{words.clock(event.time)}  {_audience(event):<10}  {words.describe(event)}", _COLOURS.get(type(event))
            )
        sys.stdout.flush()


def print_verdict(name: str, faults: list[str]) -> None:
    _print(f"{'FAIL' if faults else 'ok  '} {name}", "31" if faults else None)
    for fault in faults:
        for line in fault.split("\n"):
            _print(f"     {words.printable(line)}", None)


def _audience(event: events.Event) -> str:
    if type(event) in events.KINDS:
        return "market"
    member = event.member if isinstance(event, events.Report | events.Rejected | Answered) else None
    return words.printable(member or "operator")


def _print(line: str, colour: str | None) -> None:
    print(f"\x1b[{colour}m{line}\x1b[0m" if colour and _in_colour() else line)


def _in_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
