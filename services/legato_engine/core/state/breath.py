"""Lets the shell's other thread run while a long record is applied, so that it can answer NATS and the probes.

Compiled code never hands Python's lock to another thread by itself. Calling interpreted code does.
"""

from collections.abc import Callable
from typing import Final

_ways_to_breathe: Final[list[Callable[[], None]]] = []


def breathe_by(giving_way: Callable[[], None]) -> None:
    _ways_to_breathe.append(giving_way)


def breathe() -> None:
    for giving_way in _ways_to_breathe:
        giving_way()
