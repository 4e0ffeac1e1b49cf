"""A member's open orders, from whichever session they came: listing them and cancelling them."""

import argparse

import msgspec

from legato import events as ev
from legato._text import words
from legato.commands import Cancel
from legato_cli import connecting
from legato_cli.errors import CommandError
from legato_cli.tape import Tape


async def status(args: argparse.Namespace) -> int:
    async with connecting.member(args) as member:
        orders = [order for found in (await member.open_orders()).values() for order in found]
    for order in orders:
        print(msgspec.json.encode(order).decode() if args.json else words.open_order(order))
    if not orders and not args.json:
        print(f"{member.name} has no open orders")
    return 0


async def cancel(args: argparse.Namespace, id: str) -> int:
    async with connecting.member(args) as member:
        found = await member.open_orders()
        classes = [class_ for class_, orders in found.items() if any(order.id == id for order in orders)]
        if not classes and id != "all":
            raise CommandError(f"{member.name} has no open order with the id {id!r:.80}", 1)
        with member.reports() as reports:
            if classes:
                await member.require(*(Cancel(class_, id) for class_ in classes))
            else:
                await member.cancel_all()
            await member.open_orders()  # it is answered after the cancels are
        answers = [
            report
            async for report in reports
            if isinstance(report, ev.Cancelled | ev.CancelRejected) and (report.id == id or not classes)
        ]
    tape = Tape(as_json=args.json)
    for answer in answers:
        print(tape.line(answer))
    return 1 if any(isinstance(answer, ev.CancelRejected) for answer in answers) else 0
