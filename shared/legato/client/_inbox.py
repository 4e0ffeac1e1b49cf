"""A member's reports, each once and in order, whatever the bus loses or repeats.

A gap shows when a later report arrives. A report lost with nothing after it shows only in the exchange's own count,
which is asked for every few seconds and after a reconnect. Either is filled with `resend`.
"""

import asyncio
import contextlib
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Mapping
from typing import Final

from legato.client._errors import ClientError, ReportsLost
from legato.client._sequence import ReportSequence
from legato.client._wire import UnknownEvent, decode, log
from legato.commands import Receipt, Resend
from legato.events import AnyEvent

CHECK_SECONDS: Final = 2.0
# Reports are often only late: the engine counts one before it is published.
PATIENCE_SECONDS: Final = 0.1
LONGEST_PATIENCE_SECONDS: Final = 2.0
# A standby engine's count may lag, so only one that stays behind ours means that the exchange has begun anew.
CHECKS_BEHIND: Final = 5


class Inbox:
    def __init__(
        self,
        deliver: Callable[[AnyEvent], None],
        lose: Callable[[str, ReportsLost], None],
        ask_counts: Callable[[], Awaitable[dict[str, int]]],
        ask_resend: Callable[[Resend], Awaitable[Receipt]],
    ) -> None:
        self._deliver = deliver
        self._lose = lose
        self._ask_counts = ask_counts
        self._ask_resend = ask_resend
        self._classes: defaultdict[str, ReportSequence[AnyEvent | UnknownEvent]] = defaultdict(ReportSequence)
        self._times: dict[str, int] = {}
        self._behind: Counter[str] = Counter()
        self._gap = asyncio.Event()
        self._check = asyncio.Event()

    def start_after(self, positions: Mapping[str, int], counts: Mapping[str, int]) -> None:
        for class_, position in {**counts, **positions}.items():
            self._classes[class_] = ReportSequence(position)
        self._compare(counts)

    def positions(self) -> dict[str, int]:
        return {class_: sequence.position for class_, sequence in self._classes.items()}

    def check_now(self) -> None:
        self._check.set()

    def read(self, data: bytes) -> None:
        for event in decode(data):
            class_: str | None = getattr(event, "class_", None)
            number: int | None = getattr(event, "report_seq", None)
            if not class_ or not number:
                self._hand_on([event])
                continue
            if number <= self._classes[class_].position and event.time > self._times.get(class_, event.time):
                self._begin_anew(class_)  # a repeat would have its old time
            sequence = self._classes[class_]
            if ready := sequence.take(number, event):
                self._times[class_] = ready[-1].time
                self._hand_on(ready)
            if sequence.has_gap:
                self._gap.set()

    async def watch_counts(self) -> None:
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(CHECK_SECONDS):
                    await self._check.wait()
            self._check.clear()
            before = self.positions()
            try:
                counts = await self._ask_counts()
            except ClientError as error:
                log.info("could not check for lost reports: %s", error)
                continue
            for class_, count in counts.items():
                self._behind[class_] = self._behind[class_] + 1 if count < before.get(class_, 0) else 0
                if self._behind[class_] >= CHECKS_BEHIND:
                    self._begin_anew(class_)
            self._compare(counts)

    async def fill_gaps(self) -> None:
        while True:
            await self._gap.wait()
            self._gap.clear()
            patience = PATIENCE_SECONDS
            while gaps := {name: sequence.position for name, sequence in self._classes.items() if sequence.has_gap}:
                await asyncio.sleep(patience)
                stuck = [class_ for class_, position in gaps.items() if self._classes[class_].position == position]
                await asyncio.gather(*(self._fill(class_) for class_ in stuck))
                patience = min(2 * patience, LONGEST_PATIENCE_SECONDS) if stuck else PATIENCE_SECONDS

    async def _fill(self, class_: str) -> None:
        sequence = self._classes[class_]
        position = sequence.position
        try:
            receipt = await self._ask_resend(Resend(class_, position))
        except ClientError as error:
            log.info("could not ask for lost reports: %s", error)
            return
        if receipt.status == "rejected" and sequence.position == position:
            ready = sequence.skip_gap()
            lost = f"{class_} reports {position + 1} to {sequence.position - len(ready)} are lost: {receipt.text}"
            self._lose(class_, ReportsLost(lost))
            self._hand_on(ready)

    def _compare(self, counts: Mapping[str, int]) -> None:
        for class_, count in counts.items():
            self._classes[class_].expect(count)
            if self._classes[class_].has_gap:
                self._gap.set()

    def _begin_anew(self, class_: str) -> None:
        self._classes[class_] = ReportSequence()
        self._times.pop(class_, None)
        self._behind[class_] = 0
        self._lose(class_, ReportsLost(f"{class_} reports began again from 1: the exchange has new data"))

    def _hand_on(self, events: list[AnyEvent | UnknownEvent]) -> None:
        for event in events:
            if not isinstance(event, UnknownEvent):
                self._deliver(event)
