"""What `legato replay` prints: JSON Lines for programs, a table for people."""

import os
import sys
from collections.abc import Iterable
from typing import Final

import msgspec

from legato import events
from legato._text import words
from legato_sim.lines import Answered

_STYLES: Final[dict[type, str]] = {
    events.Fill: "green",
    events.Rejected: "red",
    events.CancelRejected: "red",
    events.StockRefused: "red",
    events.StockConflict: "red",
    events.StockOverdue: "yellow",
    events.Routed: "yellow",
    events.Held: "yellow",
    events.Cancelled: "yellow",
    events.AuctionStarted: "cyan",
    events.AuctionEnded: "cyan",
    events.Bbo: "dim",
    events.Nbbo: "dim",
    events.Cob: "dim",
}


def print_json(steps: Iterable[list[events.Event]]) -> None:
    encoder = msgspec.json.Encoder()
    for step in steps:
        sys.stdout.buffer.write(encoder.encode_lines(step))
        sys.stdout.buffer.flush()


def print_table(steps: Iterable[list[events.Event]]) -> None:
    _print(f"{'TIME (UTC)':<12}  {'TO':<10}  EVENT", "bold")
    for step in steps:
        for event in step:
            _print(
                f"{words.clock(event.time)}  {_audience(event):<10}  {words.describe(event)}", _STYLES.get(type(event))
            )
        sys.stdout.flush()


def print_verdict(name: str, faults: list[str]) -> None:
    _print(f"{'FAIL' if faults else 'ok  '} {name}", "red" if faults else None)
    for fault in faults:
        for line in fault.split("\n"):
            _print(f"     {words.printable(line)}", None)


def _audience(event: events.Event) -> str:
    if type(event) in events.KINDS:
        return "market"
    member = event.member if isinstance(event, events.Report | events.Rejected | Answered) else None
    return words.printable(member or "operator")


def _print(line: str, style: str | None) -> None:
    if style and _in_colour():
        # Imported here so that a pipe does not pay for it. A Style only puts its codes around the line, where a
        # Console would also wrap it and look for markup in what members wrote.
        from rich.style import Style

        line = Style.parse(style).render(line)
    print(line)


def _in_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
