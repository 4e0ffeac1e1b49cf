"""Keeps any one member from filling the engines' queue.

Once a member has many commands that no engine has dealt with yet, its further messages wait here, in order, and other
members' go ahead. Its receipts wait too, which slows a sender that awaits them. One that does not is refused.
"""

import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from prometheus_client import Histogram

from legato_runtime import metrics
from legato_runtime.desk import size_of
from legato_runtime.frames import Message

MAX_UNREPORTED: Final = 10_000
MAX_HELD_BYTES: Final = 16 * 1024 * 1024
MAX_HELD_SECONDS: Final = 3.0

LATENCY: Final = Histogram(
    "legato_entry_to_report_seconds",
    "Time from reading a command to publishing its reports, for the oldest command of each batch.",
    buckets=metrics.SECONDS,
)


@dataclass
class _Held:
    since: float
    messages: list[Message] = field(default_factory=list)
    size: int = 0


class Backlog:
    def __init__(self, partitions: int, put_back: Callable[[list[Message]], None]) -> None:
        self._put_back = put_back
        self._unreported: Counter[str] = Counter()
        self._held: dict[str, _Held] = {}
        # For each partition: journal record, member, commands, and when they were read.
        self._stored: list[deque[tuple[int, str, int, float]]] = [deque() for _ in range(partitions)]
        self._reported = [0] * partitions

    def must_wait(self, member: str) -> bool:
        return self._unreported[member] >= MAX_UNREPORTED or member in self._held

    def hold(self, member: str, message: Message) -> bool:
        """False if the message is to be refused instead."""
        held = self._held.get(member) or self._held.setdefault(member, _Held(time.monotonic()))
        if held.size > MAX_HELD_BYTES or time.monotonic() - held.since > MAX_HELD_SECONDS:
            return False
        held.messages.append(message)
        held.size += size_of(message)
        return True

    def add(self, member: str, commands: int) -> None:
        self._unreported[member] += commands

    def stored(self, partition: int, member: str, commands: int, read_at: float, seq: int) -> None:
        self._stored[partition].append((seq, member, commands, read_at))
        if seq <= self._reported[partition]:  # the engine was quicker than the acknowledgement
            self.reported(partition, self._reported[partition])

    def reported(self, partition: int, seq: int) -> None:
        self._reported[partition] = seq
        stored = self._stored[partition]
        if stored and stored[0][0] <= seq:
            LATENCY.observe(time.monotonic() - stored[0][3])
        while stored and stored[0][0] <= seq:
            _, member, commands, _ = stored.popleft()
            self._unreported[member] -= commands
        for member in [member for member in self._held if self._unreported[member] <= MAX_UNREPORTED // 2]:
            self._put_back(self._held.pop(member).messages)
