"""What became of each command that was sent, and how long that took."""

import asyncio
import itertools
import math
import time
from collections import Counter
from typing import Final

import msgspec
from msgspec import Struct

from legato.commands import Receipt
from legato_cli.load.flow import key_of
from legato_runtime.bus.frames import Message

NOBODY_LISTENING: Final = "no_order_entry"


class _Report(Struct, gc=False):
    type: str
    id: str = ""
    reason: str = ""
    text: str = ""
    qty: int = 0
    side: str | None = None
    report_seq: int | None = None


_reports: Final = msgspec.json.Decoder(list[_Report]).decode
_receipts: Final = msgspec.json.Decoder(list[Receipt]).decode


class Latencies:
    """Kept to three digits, so that a run of any length takes little memory."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()

    def add(self, seconds: float, count: int = 1) -> None:
        self._counts[float(f"{1000 * seconds:.3g}")] += count

    def percentile_ms(self, percent: float) -> float | None:
        """The least time within which that share came. None if there are no times."""
        rank = math.ceil(round(self._counts.total() * percent / 100, 6))
        times = sorted(self._counts)
        totals = itertools.accumulate(self._counts[ms] for ms in times)
        return next((ms for ms, total in zip(times, totals, strict=True) if total >= rank), None)


class Tally:
    """A command is answered by its first report. A refusal is counted, but its time is not: refusing is quick."""

    def __init__(self, prefix: str) -> None:
        self.sent = self.answered = self.contracts = 0
        self.refused: Counter[str] = Counter()
        self.texts: dict[str, str] = {}  # the first for each reason
        self.latencies = Latencies()
        self.heard = asyncio.Event()
        self.heard_at = 0.0
        self._prefix = prefix
        self._due: dict[str, float] = {}

    @property
    def unanswered(self) -> int:
        return len(self._due)

    def expect(self, keys: list[str], due: float) -> None:
        self.sent += len(keys)
        self._due.update(dict.fromkeys(keys, due))

    def read_reports(self, message: Message) -> None:
        now = time.perf_counter()
        due: list[float | None] = []
        for report in _reports(message.data):
            kind = report.type
            if kind == "accepted" or kind == "cancelled":
                due.append(self._due.pop(key_of(report.id, kind == "cancelled"), None))
            elif kind == "fill":
                if report.side == "sell" and report.id.startswith(self._prefix):
                    self.contracts += report.qty
            # Without a number it is order entry's, and the receipt says better which command it means.
            elif (kind == "rejected" or kind == "cancel_rejected") and report.report_seq:
                self._refuse(key_of(report.id, kind == "cancel_rejected"), report.reason, report.text)
        for each, count in Counter(due).items():
            if each is not None:
                self.latencies.add(now - each, count)
                self.answered += count
                self._hear(now)

    def read_receipts(self, keys: list[str], message: Message) -> None:
        if message.status:
            for key in keys:
                self._refuse(key, NOBODY_LISTENING, "order entry is not running")
        elif b"rejected" in message.data:
            # A message that is refused as a whole has one receipt.
            for key, receipt in zip(keys, itertools.cycle(_receipts(message.data))):
                if receipt.status == "rejected":
                    self._refuse(key, receipt.reason or "", receipt.text or "")

    def _refuse(self, key: str, reason: str, text: str) -> None:
        if self._due.pop(key, None) is not None:
            self.refused[reason] += 1
            self.texts.setdefault(reason, text)
            self._hear(time.perf_counter())

    def _hear(self, now: float) -> None:
        self.heard_at = now
        self.heard.set()
