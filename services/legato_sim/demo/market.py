"""Opens the demo market on an exchange, and keeps it going."""

import asyncio
import random
import sys
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack
from typing import Final

from legato._bus import Login
from legato.client import Feed, Member, Operator
from legato.commands import Admit, Configure, OperatorCommand
from legato_runtime.bus import closes
from legato_sim.demo import names
from legato_sim.demo.classes import DemoClass
from legato_sim.demo.customers import Customers
from legato_sim.demo.makers import Maker

TICK_SECONDS: Final = 1.0


async def set_up(operator: Operator, classes: Sequence[DemoClass]) -> None:
    """Lists and admits. Only a new class is configured, so the operator's own changes outlast a restart."""
    listed = {item["class"] for item in await operator.query("classes")}
    admitted = {item["member"] for item in await operator.query("members")}
    commands: list[OperatorCommand] = [
        Admit(name, "market_maker" if name in (names.LEAD_MAKER, names.SECOND_MAKER) else "customer")
        for name in names.MEMBERS
        if name not in admitted
    ]
    await _leave_out_expired(operator, [each for each in classes if each.name in listed and not each.moves])
    for each in classes:
        commands += each.chain.listings()
        if each.name not in listed:
            commands.append(Configure(each.name, dict(each.settings)))
    await operator.require(*commands)


async def _leave_out_expired(operator: Operator, saved: Sequence[DemoClass]) -> None:
    """Of saved chains only: the made-up market never consults the calendar."""
    closed = await closes.last_closed(operator) if saved else {}
    for each in saved:
        day = closed.get(each.name)
        expired = {symbol for symbol in each.chain.series if closes.has_expired(symbol, day)}
        if expired and (expired := expired - {item["symbol"] for item in await operator.query("series", each.name)}):
            each.leave_out(expired)
            print(
                f"{each.name}: left out {len(expired):,} series that had expired by the close of {day}", file=sys.stderr
            )


async def trade(
    classes: Sequence[DemoClass], login: Callable[[str], Login], pause_seconds: float, on_ready: Callable[[], object]
) -> None:
    """Runs until it is cancelled. With no pause, no customers' orders are sent."""
    dice = random.Random()
    async with AsyncExitStack() as stack:
        feed = await stack.enter_async_context(Feed(names.VENUE, **login(names.VENUE)))
        lead, second, broker = [
            await stack.enter_async_context(Member(name, **login(name)))
            for name in (names.LEAD_MAKER, names.SECOND_MAKER, names.BROKER)
        ]
        makers = [Maker(lead, classes, leads=True), Maker(second, classes, leads=False)]
        news = await lead.market_data(kinds=["auction", "status"])

        async def quote() -> None:
            await feed.send(*(each.chain.stock_quote() for each in classes))
            await asyncio.gather(*(maker.quote() for maker in makers))

        async def tick() -> None:
            while True:
                await asyncio.sleep(TICK_SECONDS)
                for each in classes:
                    each.move(dice)
                await quote()

        async def listen() -> None:
            async for event in news:
                await asyncio.gather(*(maker.hear(event) for maker in makers))

        # What an earlier run left behind is at other prices, and would trade with the new quotes.
        await asyncio.gather(*(member.cancel_all() for member in (lead, second, broker)))
        for each in classes:
            for event in await lead.snapshot(each.name):
                await asyncio.gather(*(maker.hear(event) for maker in makers))
        await quote()
        await lead.open_orders()  # it is answered after the quotes are in the books
        on_ready()
        async with asyncio.TaskGroup() as tasks:
            for work in (tick(), listen(), *(maker.follow_reports() for maker in makers)):
                tasks.create_task(work)
            if pause_seconds:
                tasks.create_task(Customers(broker, feed, classes, dice).trade(pause_seconds))
