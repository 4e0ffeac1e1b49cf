"""A member's reports, each once and in order, whatever the bus loses or repeats.

A gap shows when a later report arrives. A report lost with nothing after it shows only in the exchange's own count,
which is asked for every few seconds and after a reconnect. Either is filled with `resend`.
"""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import Awaitable, Callable, Mapping
from typing import Final

from legato.client._errors import ClientError, ReportsLost
from legato.client._place import Place, Report
from legato.client._wire import UnknownEvent, decode, log
from legato.commands import Receipt, Resend
from legato.events import AnyEvent

CHECK_SECONDS: Final = 2.0
# Reports are often only late: the engine counts one before it is published.
PATIENCE_SECONDS: Final = 0.1
LONGEST_PATIENCE_SECONDS: Final = 2.0
ASK_SECONDS: Final = 2.0  # for a resend's receipt, so that a partition that stays busy does not hold up the others
# A standby engine's count may lag, so only one that stays behind ours means that the exchange has begun anew.
CHECKS_BEHIND: Final = 5
RECHECK_SECONDS: Final = 0.3
CATCH_UP_SECONDS: Final = 10.0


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
        self._places: defaultdict[str, Place] = defaultdict(Place)
        self._gap = asyncio.Event()
        self._check = asyncio.Event()
        self._moved = asyncio.Event()

    def start_after(self, places: Mapping[str, Place], counts: Mapping[str, int]) -> None:
        self._places.update({class_: Place(count) for class_, count in counts.items()} | dict(places))
        self.doubt()
        self._compare(self._positions(), counts)

    def doubt(self) -> None:
        """The exchange may have been restored while the client was away.

        Finding an old report costs it much, so of the classes without news only the one with the newest is proved.
        """
        known = [place for place in self._places.values() if place.time is not None]
        for place in known:
            place.is_in_doubt = True
        if known:
            max(known, key=lambda place: place.time or 0).prove()
            self._gap.set()

    def check_now(self) -> None:
        self._check.set()

    def read(self, data: bytes) -> None:
        for event in decode(data):
            class_: str | None = getattr(event, "class_", None)
            number: int | None = getattr(event, "report_seq", None)
            if not class_ or not number:
                self._hand_on([event])
                continue
            place = self._places[class_]
            if place.is_contradicted_by(number, event.time):
                place = self._begin_anew(class_)
            elif place.time is None and number <= place.position:
                self._check.set()  # only the exchange's count can say whether it is a repeat
            self._hand_on(place.take(number, event))
            if place.sequence.has_gap:
                self._gap.set()
        self._moved.set()

    async def catch_up(self) -> None:
        """Returns once all reports that exist by now have been handed on, or when it has waited long enough."""
        with contextlib.suppress(ClientError, TimeoutError):
            async with asyncio.timeout(CATCH_UP_SECONDS):
                counts = await self._ask_counts()
                self._check.set()
                while any(self._places[class_].position < count for class_, count in counts.items()):
                    self._moved.clear()
                    await self._moved.wait()

    async def watch_counts(self) -> None:
        while True:
            # Without a time to go by, a count that is behind is the only sign, and it may soon have caught up.
            if any(place.checks_behind and place.time is None for place in self._places.values()):
                await asyncio.sleep(RECHECK_SECONDS)
            else:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(CHECK_SECONDS):
                        await self._check.wait()
            self._check.clear()
            before = self._positions()
            try:
                counts = await self._ask_counts()
            except ClientError as error:
                log.info("could not check for lost reports: %s", error)
            else:
                self._compare(before, counts)

    async def fill_gaps(self) -> None:
        while True:
            await self._gap.wait()
            self._gap.clear()
            patience = PATIENCE_SECONDS
            while gaps := self._gaps():
                await asyncio.sleep(patience)
                stuck = [class_ for class_, _ in gaps & self._gaps()]
                await asyncio.gather(*(self._fill(class_) for class_ in stuck))
                patience = min(2 * patience, LONGEST_PATIENCE_SECONDS) if stuck else PATIENCE_SECONDS

    def _positions(self) -> dict[str, int]:
        return {class_: place.position for class_, place in self._places.items()}

    def _gaps(self) -> set[tuple[str, int]]:
        return {(class_, place.sequence.position) for class_, place in self._places.items() if place.sequence.has_gap}

    async def _fill(self, class_: str) -> None:
        place = self._places[class_]
        position = place.sequence.position
        try:
            async with asyncio.timeout(ASK_SECONDS):
                receipt = await self._ask_resend(Resend(class_, position))
        except (ClientError, TimeoutError) as error:
            log.info("could not ask for lost reports: %r", error)
            return
        if receipt.status == "rejected" and place is self._places[class_] and place.sequence.position == position:
            lost, ready = place.skip_gap()
            if lost:
                self._lose(class_, ReportsLost(f"{class_} reports {lost[0]} to {lost[-1]} are lost: {receipt.text}"))
            self._hand_on(ready)

    def _compare(self, before: Mapping[str, int], counts: Mapping[str, int]) -> None:
        """`before` are the positions from before the counts were asked for."""
        for class_ in before.keys() | counts.keys():
            place, count, position = self._places[class_], counts.get(class_, 0), before.get(class_, 0)
            is_behind = count < min(position, place.position)
            place.count, place.checks_behind = count, place.checks_behind + 1 if is_behind else 0
            if place.checks_behind >= CHECKS_BEHIND:
                place = self._begin_anew(class_)
            elif place.is_in_doubt and count != position:
                place.prove()
            place.is_in_doubt = False
            place.sequence.expect(count)
            if place.sequence.has_gap:
                self._gap.set()

    def _begin_anew(self, class_: str) -> Place:
        lost = self._places[class_]
        place = self._places[class_] = lost.anew()
        for other in self._places.values():
            other.prove()
        self._gap.set()
        self._check.set()
        text = (
            f"the exchange no longer has {class_} report {lost.position}: it was restored from a backup or has new data"
        )
        log.warning("%s", text)
        self._lose(class_, ReportsLost(text))
        return place

    def _hand_on(self, events: list[Report]) -> None:
        for event in events:
            if not isinstance(event, UnknownEvent):
                self._deliver(event)
