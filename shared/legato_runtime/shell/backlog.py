"""Keeps any one sender from filling an engine's queue.

Once a sender has much in a partition that no engine has dealt with yet, its further inputs for that partition wait
here, in order. Other senders' go ahead, and so do its own for other partitions. Its receipts wait too, which slows a
sender that awaits them. One that does not is refused.
"""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from legato_internal.intake.intake import BUSY
from legato_internal.intake.refused import Refused
from legato_internal.stored.inputs import Input
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.process import metrics
from legato_runtime.process.halted import Halted

MAX_UNREPORTED: Final = 10_000
MAX_HELD_BYTES: Final = 16 * 1024 * 1024
MAX_HELD_SECONDS: Final = 3.0

DISK_FULL: Final = Refused(BUSY.reason, "the exchange's disk is full, so it can store nothing until there is room")
STALLED: Final = Refused(BUSY.reason, "NATS is storing nothing, as when its disk is full or it has no majority")


@dataclass(slots=True)
class Share:
    """One partition's share of a message. `weight` is the engine's work, counted in ordinary commands."""

    sender: str
    inputs: Sequence[Input]
    weight: int
    message_bytes: int
    on_stored: Callable[[], None]
    read_at: float = field(default_factory=time.monotonic)


@dataclass
class _Held:
    shares: deque[Share] = field(default_factory=deque)
    size: int = 0


class Backlog:
    """One for each partition. A sender is known by the subject that it sends on."""

    def __init__(self, journal: JournalWriter) -> None:
        self.is_shut = False  # to every sender, until a rebuilt event stream has been checked
        self.halt: Halted | None = None  # of whatever publishes this partition's events
        self._journal = journal
        self._unreported: dict[str, int] = {}
        self._held: dict[str, _Held] = {}
        self._stored: deque[tuple[int, str, int, float]] = deque()  # journal record, sender, weight, when read
        self._reported = 0

    @property
    def unreported_seconds(self) -> float:
        """How long the oldest command that is stored has waited for an engine."""
        return time.monotonic() - self._stored[0][3] if self._stored else 0.0

    def refusal(self, sender: str) -> Refused | None:
        """What to say to the sender's commands for this partition, if they cannot be taken now."""
        journal = self._journal
        if (halt := journal.halt or self.halt) is not None:
            return Refused(BUSY.reason, f"this part of the exchange has halted ({halt.reason}): ask its operator")
        if journal.is_stalled:
            return STALLED
        held = self._held.get(sender)
        is_held_up = held is not None and (
            held.size > MAX_HELD_BYTES or time.monotonic() - held.shares[0].read_at > MAX_HELD_SECONDS
        )
        return BUSY if is_held_up or self.is_shut or journal.is_backed_up or not journal.is_open else None

    def add(self, share: Share) -> None:
        """Journals it when its sender has room."""
        if share.sender in self._held or not self._has_room(share.sender):
            held = self._held.setdefault(share.sender, _Held())
            held.shares.append(share)
            held.size += share.message_bytes
        else:
            self.journal(share)

    def journal(self, share: Share) -> None:
        self._unreported[share.sender] = self._unreported.get(share.sender, 0) + share.weight
        self._journal.append(share.inputs, partial(self._on_stored, share))

    def reported(self, seq: int) -> None:
        """All that came of the journal up to this record has been published."""
        self._reported = seq
        stored = self._stored
        if stored and stored[0][0] <= seq:
            metrics.LATENCY.observe(time.monotonic() - stored[0][3])
        while stored and stored[0][0] <= seq:
            _, sender, weight, _ = stored.popleft()
            if left := self._unreported.pop(sender) - weight:
                self._unreported[sender] = left
        for sender in [sender for sender in self._held if self._unreported.get(sender, 0) <= MAX_UNREPORTED // 2]:
            self._release(sender)

    def _has_room(self, sender: str) -> bool:
        return self._unreported.get(sender, 0) < MAX_UNREPORTED

    def _release(self, sender: str) -> None:
        held = self._held[sender]
        while held.shares and self._has_room(sender):
            held.size -= held.shares[0].message_bytes
            self.journal(held.shares.popleft())
        if not held.shares:
            del self._held[sender]

    def _on_stored(self, share: Share, seq: int) -> None:
        share.on_stored()
        self._stored.append((seq, share.sender, share.weight, share.read_at))
        if seq <= self._reported:  # the engine was quicker than the acknowledgement
            self.reported(self._reported)
