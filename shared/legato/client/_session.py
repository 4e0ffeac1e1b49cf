"""What every login can do: connect, ask, and listen."""

import asyncio
import contextlib
import ssl
import time
from collections.abc import Callable, Collection
from typing import Any, Final, Self, TypeVar, cast

import msgspec

from legato import events, subjects, symbols
from legato._bus import NoAnswer
from legato.client import _wire
from legato.client._errors import ClientError, ConnectionFailed, Refused
from legato.client._link import Link
from legato.client._outbox import TRY_AGAIN
from legato.client._stream import Stream
from legato.client._tape import Tape
from legato.events import AnyReport, MarketData
from legato.queries import Answer, Query, Topic

DEFAULT_URL: Final = "nats://127.0.0.1:4222"
QUERY_SECONDS: Final = 10.0
ATTEMPT_SECONDS: Final = 3.0
KINDS: Final = tuple(dict.fromkeys(events.KINDS.values()))

T = TypeVar("T")


class Session:
    """A login that sends no commands. Use it with `async with`, or call `connect` and `close`.

    `url` may list a cluster's nodes, with commas between. With a `password`, it logs in as `name`.
    """

    def __init__(
        self, name: str, url: str = DEFAULT_URL, *, password: str | None = None, tls: ssl.SSLContext | None = None
    ) -> None:
        self.name = subjects.checked_name(name)
        self._query_subject = subjects.query(name)
        self._link = Link(name, url, password, tls, self._query_subject)
        self._streams: set[Stream[Any]] = set()

    async def connect(self) -> None:
        """Raises ConnectionFailed if this first attempt fails. From then on it reconnects for ever."""
        await self._link.open()

    async def close(self) -> None:
        """Ends the streams and stops resending. Orders and quotes stay at the exchange."""
        await self._link.close()
        for stream in list(self._streams):
            stream.close()

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def reconnected(self) -> None:
        """Returns when the connection has next been lost and regained."""
        regained = asyncio.Event()
        self._link.on_reconnect.append(regained.set)
        try:
            await regained.wait()
        finally:
            self._link.on_reconnect.remove(regained.set)

    async def query(
        self, of: Topic, class_: str | None = None, *, member: str | None = None, id: str | None = None
    ) -> list[Any]:
        """Every page of the answer. Raises Refused, or ConnectionFailed when a page has not come in 10 seconds."""
        items, _ = await self._pages(Query(of, class_, member, id))
        return items

    async def snapshot(self, class_: str | None = None) -> list[MarketData]:
        """The present state of one class's market, or of all, as the events that would have built it."""
        state, _ = await self._snapshot(class_)
        return state

    async def market_data(
        self, class_: str | None = None, kinds: Collection[str] = KINDS, *, snapshot: bool = False
    ) -> Stream[MarketData]:
        """Live market data. With `snapshot` the present state comes first, and again after each reconnect."""
        kinds = [kinds] if isinstance(kinds, str) else list(dict.fromkeys(kinds))
        if not kinds or not set(kinds) <= set(KINDS):
            raise ValueError(f"the kinds of market data are {', '.join(KINDS)}, not {kinds!r:.80}")
        tape = Tape(kinds)

        async def subscribe() -> None:
            # One subscription keeps the kinds in the order in which they were published.
            for kind in [None] if len(kinds) == len(KINDS) else kinds:
                await self._listen(tape.stream, subjects.market_data(class_, kind), tape.read)

        async def subscribe_and_ask() -> tuple[list[MarketData], dict[str, int]]:
            await subscribe()
            return await self._snapshot(class_)

        def reconnected() -> None:
            self._link.spawn(self._catch_up(tape, class_))

        try:
            await (tape.catch_up(subscribe_and_ask) if snapshot else subscribe())
        except BaseException:
            tape.stream.close()
            raise
        if snapshot:
            self._link.on_reconnect.append(reconnected)
            tape.on_going_back = reconnected
            tape.stream._on_close.append(lambda: self._link.on_reconnect.remove(reconnected))
        return tape.stream

    async def drop_copy(self, member: str) -> Stream[AnyReport]:
        """A member's reports without repeats. Only the member may ask for a resend, so here gaps stay open."""
        return await self._events(subjects.report(member), "report_seq")

    async def _events(self, subject: str, counter: str) -> Stream[Any]:
        stream: Stream[Any] = Stream()
        marks: dict[str, tuple[int, int]] = {}

        def read(data: bytes) -> None:
            for event in _wire.decode(data):
                if isinstance(event, _wire.UnknownEvent):
                    continue
                if event.class_ and (number := getattr(event, counter, None)):
                    last = marks.get(event.class_, (-1, 0))
                    if (event.time, number) <= last:
                        continue
                    if number <= last[1]:
                        _wire.log.warning("%s has gone back from %s %d to %d", event.class_, counter, last[1], number)
                    marks[event.class_] = (event.time, number)
                stream._put(event)

        await self._listen(stream, subject, read)
        return stream

    async def _listen(self, stream: Stream[Any], subject: str, read: Callable[[bytes], None]) -> None:
        await self._link.subscribe(subject, read)
        stream._on_close.append(lambda: self._link.unsubscribe(subject, read))
        self._keep(stream, self._streams)

    def _keep(self, stream: Stream[T], among: set[Stream[T]]) -> None:
        among.add(stream)
        stream._on_close.append(lambda: among.discard(stream))

    async def _catch_up(self, tape: Tape, class_: str | None) -> None:
        try:
            while True:
                with contextlib.suppress(ConnectionFailed):  # NATS can be back long before the services are
                    return await tape.catch_up(lambda: self._snapshot(class_))
                await asyncio.sleep(ATTEMPT_SECONDS)
        except ClientError as error:
            tape.fail(error)

    async def _snapshot(self, class_: str | None) -> tuple[list[MarketData], dict[str, int]]:
        classes = [symbols.parse_stock(class_)] if class_ else [item["class"] for item in await self.query("classes")]
        state: list[MarketData] = []
        current = {}
        for name in classes:
            items, current[name] = await self._pages(Query("snapshot", name))
            state += cast(list[MarketData], _wire.known(items))
        return state, current

    async def _pages(self, query: Query) -> tuple[list[Any], int]:
        """The items, and the `seq` that the first page, which is the oldest, was current to."""
        first = answer = await self._page(query)
        items = list(answer.items)
        while answer.next is not None:
            answer = await self._page(msgspec.structs.replace(query, offset=answer.next))
            items += answer.items
        return items, first.seq or 0

    async def _page(self, query: Query) -> Answer:
        deadline = time.monotonic() + QUERY_SECONDS
        pause = 0.02
        while True:
            try:
                data = await self._link.request(self._query_subject, msgspec.json.encode(query), ATTEMPT_SECONDS)
                answer = msgspec.json.decode(data, type=Answer | list[Answer])
            except (NoAnswer, ValueError) as error:
                why = str(error)
            else:
                # A message that is refused as a whole is answered with a receipt, in an array.
                page: Answer = answer[0] if isinstance(answer, list) else answer
                if page.status == "answered":
                    return page
                if page.reason not in TRY_AGAIN:
                    raise Refused(page.reason, page.text)
                why = page.text or "it is busy"
            if time.monotonic() > deadline:
                raise ConnectionFailed(f"no answer from the exchange at {self._link.address}: {why}")
            await asyncio.sleep(pause)
            pause = min(2 * pause, 0.5)
