"""Keeps any one sender from filling the engines' queue.

Once a sender has many commands that no engine has dealt with yet, its further messages wait here, in order, and
others' go ahead. Its receipts wait too, which slows a sender that awaits them. One that does not is refused.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from legato_runtime import metrics
from legato_runtime.frames import Message

MAX_UNREPORTED: Final = 10_000
MAX_HELD_BYTES: Final = 16 * 1024 * 1024
MAX_HELD_SECONDS: Final = 3.0


@dataclass
class _Held:
    since: float
    messages: list[Message] = field(default_factory=list)
    size: int = 0


class Backlog:
    """A sender is known by the subject that it sends on."""

    def __init__(self, partitions: int, put_back: Callable[[list[Message]], None]) -> None:
        self._put_back = put_back
        self._unreported: dict[str, int] = {}
        self._held: dict[str, _Held] = {}
        # For each partition: journal record, sender, commands, and when they were read.
        self._stored: list[deque[tuple[int, str, int, float]]] = [deque() for _ in range(partitions)]
        self._reported = [0] * partitions

    def must_wait(self, sender: str) -> bool:
        return self._unreported.get(sender, 0) >= MAX_UNREPORTED or sender in self._held

    def hold(self, message: Message) -> bool:
        """False if the message is to be refused instead."""
        held = self._held.setdefault(message.subject, _Held(time.monotonic()))
        if held.size > MAX_HELD_BYTES or time.monotonic() - held.since > MAX_HELD_SECONDS:
            return False
        held.messages.append(message)
        held.size += message.size
        return True

    def add(self, sender: str, commands: int) -> None:
        self._unreported[sender] = self._unreported.get(sender, 0) + commands

    def stored(self, partition: int, seq: int, sender: str, commands: int, read_at: float) -> None:
        self._stored[partition].append((seq, sender, commands, read_at))
        if seq <= self._reported[partition]:  # the engine was quicker than the acknowledgement
            self.reported(partition, self._reported[partition])

    def reported(self, partition: int, seq: int) -> None:
        """All that came of the journal up to this record has been published."""
        self._reported[partition] = seq
        stored = self._stored[partition]
        if stored and stored[0][0] <= seq:
            metrics.LATENCY.observe(time.monotonic() - stored[0][3])
        while stored and stored[0][0] <= seq:
            _, sender, commands, _ = stored.popleft()
            if left := self._unreported.pop(sender) - commands:
                self._unreported[sender] = left
        for sender in [sender for sender in self._held if self._unreported.get(sender, 0) <= MAX_UNREPORTED // 2]:
            self._put_back(self._held.pop(sender).messages)
