"""Plays a replay file through a simulation."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

from legato import limits
from legato._text import textfiles
from legato.errors import InputError
from legato.events import Event
from legato_internal.intake.decoding import UNREADABLE
from legato_sim import lines, times
from legato_sim.exchange import Simulation

_DECODE: Final = lines.TRAFFIC.decode


def play(path: str | Path, simulation: Simulation, at_least: int = 0) -> Iterator[list[Event]]:
    """The events of each line as soon as it is read, and last those of the auctions and tickets left open.

    With `at_least`, they are gathered until there are that many.
    """
    return play_lines(textfiles.read_lines(path), textfiles.name_of(path), simulation, at_least)


def play_lines(source: Iterable[bytes], name: str, simulation: Simulation, at_least: int = 0) -> Iterator[list[Event]]:
    """Raises InputError at a line that is no JSON object or goes back in time, after the events before it."""
    player = _Player(iter(source), name, simulation)
    while not player.ended:
        yield player.next_events(at_least)
    if player.error is not None:
        raise player.error


class _Player:
    def __init__(self, source: Iterator[bytes], name: str, simulation: Simulation) -> None:
        self.ended = False
        self.error: InputError | None = None
        self._source = source
        self._name = name
        self._simulation = simulation
        self._lines_read = 0

    def next_events(self, at_least: int) -> list[Event]:
        caused: list[Event] = []
        try:
            for line in self._source:
                self._lines_read += 1
                _play_line(self._simulation, line, caused)
                if len(caused) >= at_least:
                    return caused
            caused += self._simulation.finish()
        except lines.BadLine as cause:
            self.error = InputError(f"{self._name}, line {self._lines_read}: {cause}")
        except InputError as error:
            self.error = error
        self.ended = True
        return caused


def _play_line(simulation: Simulation, line: bytes, caused: list[Event]) -> None:
    if len(line) <= limits.MAX_MESSAGE_BYTES:
        try:
            command = _DECODE(line)
        except UNREADABLE:
            pass
        else:
            _move_time(simulation, command.at, caused)
            if simulation.send_decoded(command.sender, command, caused):
                return
    stripped = line.strip()
    if stripped and not stripped.startswith(b"#"):
        parts = lines.take_apart(line)
        _move_time(simulation, parts.at, caused)
        if parts.command is not None:
            caused += simulation.send(parts.sender, parts.command)


def _move_time(simulation: Simulation, at: object, caused: list[Event]) -> None:
    if at is None:
        return
    time_us = times.microseconds(at)
    if time_us < simulation.time_us:
        was, now = times.in_seconds(simulation.time_us), times.in_seconds(time_us)
        raise lines.BadLine(f"`at` goes back in time, from {was} to {now} seconds")
    if time_us > simulation.time_us:
        caused += simulation.advance(time_us)
