"""Market data for one stream: repeats dropped, and a snapshot fitted in front of what is live."""

from collections.abc import Awaitable, Callable, Collection
from typing import Final, cast

from legato import events
from legato.client._errors import ClientError, Overflow
from legato.client._stream import MAX_UNREAD, Stream
from legato.client._wire import decode
from legato.events import MarketData

# What a snapshot replaces. Trades and auctions are news, and are passed on even if the snapshot is later.
_STATE: Final = (events.Bbo, events.Cob, events.ClassStatus, events.Settings)


class Tape:
    def __init__(self, kinds: Collection[str]) -> None:
        self.stream: Stream[MarketData] = Stream()
        self.on_going_back: Callable[[], None] = lambda: None  # as an exchange does when it is restored
        self._kinds = kinds
        self._marks: dict[tuple[str, str], tuple[int, int]] = {}
        self._held: list[MarketData] = []
        self._snapshots = 0
        self._went_back_at = 0  # the marks from before that time all show it, and one snapshot serves for them all

    def read(self, data: bytes) -> None:
        for decoded in decode(data):
            kind = events.KINDS.get(cast(type[events.Event], type(decoded)))
            event = cast(MarketData, decoded)
            if kind is None or self._is_repeat(event, kind):
                continue
            if not self._snapshots:
                self.stream._put(event)
            elif len(self._held) < MAX_UNREAD:
                self._held.append(event)
            else:
                self.fail(Overflow(f"{MAX_UNREAD:,} events arrived while the snapshot was awaited"))

    async def catch_up(self, snapshot: Callable[[], Awaitable[tuple[list[MarketData], dict[str, int]]]]) -> None:
        """Holds live events back until `snapshot` has given the state, and the `seq` of each class that it shows."""
        self._snapshots += 1
        current: dict[str, int] = {}
        try:
            state, current = await snapshot()
            for event in state:
                if events.KINDS.get(type(event)) in self._kinds:
                    self.stream._put(event)
        finally:
            self._snapshots -= 1
            if not self._snapshots:
                held, self._held = self._held, []
                for event in held:
                    if not (isinstance(event, _STATE) and event.seq <= current.get(event.class_, 0)):
                        self.stream._put(event)

    def fail(self, error: ClientError) -> None:
        self.stream._put(error)
        self.stream.close()

    def _is_repeat(self, event: MarketData, kind: str) -> bool:
        # Time comes first so that an exchange restarted on new data, where `seq` begins again, is still heard.
        last = self._marks.get((event.class_, kind), (-1, 0))
        mark = (event.time, 0 if isinstance(event, events.Nbbo) else event.seq)
        if mark < last or (mark == last and not isinstance(event, events.Nbbo)):
            return True
        self._marks[event.class_, kind] = mark
        if 0 < mark[1] <= last[1] and last[0] >= self._went_back_at:
            self._went_back_at = event.time
            self.on_going_back()
        return False
