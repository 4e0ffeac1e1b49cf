"""What a running service must keep doing to count as ready: reach JetStream, store what it writes, and read on."""

import time
from typing import Final

from legato_runtime.bus.connection import Connection
from legato_runtime.bus.reader import Reader
from legato_runtime.process.health import Trouble
from legato_runtime.shell.room import Room

STALL_SECONDS: Final = 3.0
STUCK_SECONDS: Final = 10.0
# Longer than any record should take, since a restart would only begin that record again.
HOPELESS_SECONDS: Final = 300.0


class Vitals:
    def __init__(self, bus: Connection, room: Room) -> None:
        self.readers: list[Reader] = []
        self._bus = bus
        self._room = room
        self._excused_at = time.monotonic()

    def trouble(self, has_majority: bool) -> Trouble | None:
        now = time.monotonic()
        if (trouble := self._outside(now, has_majority)) is not None:
            self._excused_at = now
            return trouble
        for reader in self.readers:
            if reader.is_open and (seconds := now - max(reader.heard_at, self._excused_at)) > STUCK_SECONDS:
                text = f"it has read nothing of {reader.stream} for {seconds:.0f} s{reader.refusal}"
                return Trouble("stuck", text, needs_a_restart=seconds > HOPELESS_SECONDS)
        return None

    def _outside(self, now: float, has_majority: bool) -> Trouble | None:
        """What a restart of the service would not mend."""
        if self._room.is_full:
            return Trouble("disk_full", "NATS's disk is full")
        if not has_majority:
            return Trouble("no_majority", "JetStream does not answer, or has no majority")
        for waiting in self._bus.waiting:
            if waiting.since is not None and now - waiting.since > STALL_SECONDS:
                return Trouble(
                    "stalled", f"JetStream has kept it waiting for {now - waiting.since:.0f} s: {waiting.why}"
                )
        return None
