"""The editions of the rules. An edition is a set of switches, and a switch is one change in what trades.

A partition moves to an edition by a record in its journal, so every older record still replays as it first ran.
Wording, and settings, fields and events that nobody has used yet, change nothing that trades and need no switch.
CONTRIBUTING.md says how to add one.
"""

from dataclasses import dataclass
from typing import Final


@dataclass(frozen=True, slots=True)
class Switches:
    """Each is a `bool` that is off by default. A rule asks `oc.floor.switches`, and never an edition's number."""


# A row never changes once it is released. Each has all the switches of the row before it, and more.
EDITIONS: Final = {
    1: Switches(),
}
FIRST: Final = min(EDITIONS)
LATEST: Final = max(EDITIONS)


class UnknownEdition(ValueError):
    """A journal or a snapshot has adopted rules that this release does not have."""


def switches_of(edition: int) -> Switches:
    if edition not in EDITIONS:
        raise UnknownEdition(f"it is under edition {edition} of the rules, and this release has up to {LATEST}")
    return EDITIONS[edition]
