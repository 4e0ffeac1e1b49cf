"""Sends one command, and finds out what a receipt does not say: whether the engine could carry it out.

Order entry judges most commands whole. Those that name a strategy, a ticket or an order need the book.
"""

import asyncio
from collections.abc import AsyncIterable, Awaitable, Callable
from typing import Final

from legato import events
from legato.client import ConnectionFailed, Operator, Refused
from legato.commands import Configure, Manual, OperatorCommand, ResolveStock
from legato.reasons import Reason
from legato_internal.quoting import suggestion

VERDICT_SECONDS: Final = 30.0
# The engine says nothing to the operator when it accepts a `manual`, so silence for this long is taken for consent.
OBJECTION_SECONDS: Final = 1.0


async def send(operator: Operator, command: OperatorCommand) -> None:
    """Raises the client's errors."""
    if isinstance(command, Configure) and command.legs:
        with await operator.market_data(command.class_, ["status"]) as news:
            announced = _first(news, lambda event: isinstance(event, events.Settings) and bool(event.legs))
            await _unless_rejected(operator, command, announced)
    elif isinstance(command, ResolveStock):
        with await operator.events() as outcomes:
            await _check_ticket(operator, command)
            settled = _first(outcomes, lambda event: _settles(event, command.ticket))
            await _unless_rejected(operator, command, settled)
    elif isinstance(command, Manual):
        await _check_order(operator, command)
        await _unless_rejected(operator, command, lambda: asyncio.sleep(OBJECTION_SECONDS))
    else:
        await operator.require(command)


async def _unless_rejected(
    operator: Operator, command: Configure | ResolveStock | Manual, success: Callable[[], Awaitable[None]]
) -> None:
    about = (command.class_.upper(), command.id if isinstance(command, Manual) else None)
    with await operator.events() as news:
        await operator.require(command)
        watch = asyncio.ensure_future(success())
        watch.add_done_callback(lambda _: news.close())
        try:
            async with asyncio.timeout(VERDICT_SECONDS):
                async for event in news:
                    if isinstance(event, events.Rejected) and (event.class_, event.id) == about:
                        raise Refused(event.reason, event.text)
        except TimeoutError:
            raise ConnectionFailed("the command is stored, but the engine has not yet carried it out") from None
        finally:
            watch.cancel()


def _first(news: AsyncIterable[object], wanted: Callable[[object], bool]) -> Callable[[], Awaitable[None]]:
    async def wait() -> None:
        async for event in news:
            if wanted(event):
                return

    return wait


def _settles(event: object, ticket: str) -> bool:
    return isinstance(event, events.StockFilled | events.StockRefused) and event.ticket == ticket


async def _check_ticket(operator: Operator, command: ResolveStock) -> None:
    """Asked first, because a repeated answer to a settled ticket would be passed over in silence."""
    if command.ticket not in [item["ticket"] for item in await operator.query("tickets", command.class_)]:
        raise Refused(Reason.UNKNOWN_TICKET.value, f"{command.ticket} is not an open ticket")


async def _check_order(operator: Operator, command: Manual) -> None:
    ids = [item["id"] for item in await operator.query("queue", command.class_, member=command.member)]
    if command.id not in ids:
        text = f"{command.member} has no order {command.id!r} in manual handling{suggestion(command.id, ids)}"
        raise Refused(Reason.UNKNOWN_ORDER.value, text)
