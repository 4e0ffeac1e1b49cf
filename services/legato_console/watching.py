"""What is pushed to a tab. A slow tab gets fewer and later prices, and never a growing queue of them."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from typing import Any, Final, TypeAlias

import msgspec

from legato import events as ev
from legato._text import words
from legato._text.strategy_names import AnyLeg, Named, series, strategy
from legato.client import ClientError, Member, Session
from legato.commands import Status
from legato_console.seat import Seat

Push: TypeAlias = Callable[[str, object], Awaitable[None]]

FRAME_SECONDS: Final = 0.1
POLL_SECONDS: Final = 1
PATIENCE_SECONDS: Final = 5
MAX_NEWS: Final = 200  # trades, and auctions' starts and ends, in one frame
MAX_ROWS: Final = 200  # of a queue, or of tickets


async def market(session: Session, class_: str, push: Push) -> None:
    while True:
        try:
            await _market_until_stale(session, class_, push)
        except ClientError:
            await asyncio.sleep(POLL_SECONDS)  # `desks` tells the tab what is wrong


async def _market_until_stale(session: Session, class_: str, push: Push) -> None:
    with await session.market_data(class_, snapshot=True) as stream:
        listed, [settings] = await session.query("series", class_), await session.query("settings", class_)
        await push("listing", {"class": class_, "series": listed, "settings": settings})
        frame = _Frame()
        sending = asyncio.create_task(frame.send_for_ever(push))
        try:
            async for event in stream:
                if isinstance(event, ev.DayClosed):  # which delists series
                    return
                frame.add(event)
        finally:
            sending.cancel()
            await asyncio.gather(sending, return_exceptions=True)


class _Frame:
    """The market data since the tab was last sent any."""

    def __init__(self) -> None:
        self._latest: dict[object, ev.MarketData] = {}
        self._trades: deque[ev.MarketData] = deque(maxlen=MAX_NEWS)
        self._auctions: deque[ev.MarketData] = deque(maxlen=MAX_NEWS)
        self._has_news = asyncio.Event()

    def add(self, event: ev.MarketData) -> None:
        if isinstance(event, ev.Trade):
            self._trades.append(event)
        elif isinstance(event, ev.AuctionStarted | ev.AuctionEnded):
            self._auctions.append(event)
        elif isinstance(event, ev.Bbo | ev.Nbbo):
            self._latest[type(event), event.symbol] = event
        elif isinstance(event, ev.Cob | ev.Settings):
            self._latest[type(event), event.legs] = event
        self._has_news.set()

    async def send_for_ever(self, push: Push) -> None:
        while await self._has_news.wait():
            self._has_news.clear()
            events = [*self._latest.values(), *self._auctions, *self._trades]
            for kept in (self._latest, self._auctions, self._trades):
                kept.clear()
            await push("market", [_with_name(event) if hasattr(event, "legs") else event for event in events])
            await asyncio.sleep(FRAME_SECONDS)


async def reports(member: Member, push: Push, changed: asyncio.Event) -> None:
    """Begins with the open orders. Raises ClientError if any report is lost, so that the tab begins again."""
    with member.reports() as stream:
        await member.send(Status())
        async for report in stream:
            if isinstance(report, ev.OpenOrders):
                orders = [_with_name(order) for order in report.orders]
                await push("open_orders", {"class": report.class_, "orders": orders, "last": report.last})
            elif report.id is not None and not report.id.startswith("quote:"):
                text = words.describe(report).removeprefix(f"{report.id}: ")
                await push("report", _with_name(report) | {"words": text})
                changed.set()


async def desks(seat: Seat, push: Push, changed: asyncio.Event) -> None:
    """Classes, queues and tickets have no events of their own, so they are asked for. That is the heartbeat, too."""
    told: object = None
    while True:
        changed.clear()
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                state = await _desks(seat)
        except (ClientError, TimeoutError) as error:
            state = {"trouble": str(error) or "The exchange does not answer."}
        if state != told:
            await push("desks", told := state)
        await asyncio.sleep(2 * FRAME_SECONDS)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(POLL_SECONDS):
                await changed.wait()


async def _desks(seat: Seat) -> dict[str, Any]:
    session = seat.session()
    classes, queue = await session.query("classes"), await session.query("queue")
    tickets = await seat.operator.query("tickets") if seat.operator else []
    return {
        "classes": [
            {key: each[key] for key in ("class", "series", "halted", "short_sale_restriction")} for each in classes
        ],
        "queue": [each | _with_name(msgspec.convert(each, ev.OpenOrder)) for each in queue[:MAX_ROWS]],
        "queued": len(queue),
        "tickets": tickets[:MAX_ROWS],
    }


def name_of(legs: Sequence[AnyLeg]) -> Named:
    """A single leg, as in SAL and HAL, is just its series."""
    return Named(legs[0].side, series(legs[0].symbol)) if len(legs) == 1 else strategy(legs)


def _with_name(message: msgspec.Struct) -> dict[str, Any]:
    fields: dict[str, Any] = msgspec.to_builtins(message)
    if (legs := getattr(message, "legs", None)) and isinstance(legs[0], ev.Leg):
        fields["named"] = name_of(legs)
    elif fields.get("symbol"):
        fields["named"] = fields["side"], series(fields["symbol"])
    return fields
