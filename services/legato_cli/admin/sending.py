"""Sends one command, and finds out what a receipt does not say: whether the engine could carry it out."""

import asyncio
import contextlib
from collections.abc import AsyncIterable
from typing import Final

from legato import events
from legato.client import Operator, Refused
from legato.commands import Manual, OperatorCommand, ResolveStock
from legato.reasons import Reason
from legato_internal.refused import suggestion

# The engine says nothing to the operator when it accepts a `manual`, so silence for this long is taken for consent.
OBJECTION_SECONDS: Final = 1.0


async def send(operator: Operator, command: OperatorCommand) -> None:
    """Raises Refused."""
    if not isinstance(command, Manual | ResolveStock):
        await operator.require(command)
        return
    await _check_target(operator, command)
    news = await operator.events()
    await operator.require(command)
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(OBJECTION_SECONDS):
            await _verdict(command, news)


async def _verdict(command: Manual | ResolveStock, news: AsyncIterable[events.OperatorEvent]) -> None:
    id_, ticket = (command.id, None) if isinstance(command, Manual) else (None, command.ticket)
    async for event in news:
        if isinstance(event, events.Rejected) and (event.class_, event.id) == (command.class_.upper(), id_):
            raise Refused(event.reason, event.text)
        if isinstance(event, events.StockFilled | events.StockRefused) and event.ticket == ticket:
            return


async def _check_target(operator: Operator, command: Manual | ResolveStock) -> None:
    """Asked first, because a repeated answer to a settled ticket would be passed over in silence."""
    if isinstance(command, ResolveStock):
        tickets = [item["ticket"] for item in await operator.query("tickets", command.class_)]
        if command.ticket not in tickets:
            raise Refused(Reason.UNKNOWN_TICKET.value, f"{command.ticket} is not an open ticket")
        return
    ids = [item["id"] for item in await operator.query("queue", command.class_, member=command.member)]
    if command.id not in ids:
        text = f"{command.member} has no order {command.id!r} in manual handling{suggestion(command.id, ids)}"
        raise Refused(Reason.UNKNOWN_ORDER.value, text)
