"""Sends orders on a schedule, and shows how long their reports took, counted from when each order was due.

legato load
legato load --rate 20000 --batch 100 --seconds 30
legato load --rate max --connections 20 --orders 100000 --json

These are real orders for one contract. In every ten, five rest, four are cancels, and one trades with the order that is
left. Whatever is still open at the end, or after Ctrl-C, is cancelled. The exit status is 1 if any was refused.
"""

import argparse
import asyncio
import json
import sys
from typing import Final

from legato import prices, symbols
from legato._text.words import printable
from legato.client import ClientError
from legato_cli import connecting
from legato_cli.errors import CommandError
from legato_cli.load import market, showing
from legato_cli.load.flow import NICKEL
from legato_cli.load.sending import PATIENCE_SECONDS, Load, Plan
from legato_runtime.process.config import Access

MAX_RATE: Final = 10_000_000
MAX_ORDERS: Final = 1_000_000_000
MAX_SECONDS: Final = 86_400
MAX_BATCH: Final = 2_000  # so that a message stays within its limit of bytes
MAX_CONNECTIONS: Final = 200
USUAL_SECONDS: Final = 10
USUAL_ORDERS_AT_MAX: Final = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    rate_help = "orders a second, cancels included, or `max` for as fast as they are answered (default: 1000)"
    parser.add_argument("--rate", default="1000", metavar="N", help=rate_help)
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--seconds", metavar="N", help=f"how long to send (default: {USUAL_SECONDS})")
    length.add_argument("--orders", metavar="N", help=f"how many to send (with `max`: {USUAL_ORDERS_AT_MAX})")
    parser.add_argument("--batch", default="1", metavar="N", help="orders in a message (default: 1)")
    parser.add_argument("--connections", default="1", metavar="N", help="they send in turn (default: 1)")
    parser.add_argument("--class", dest="class_", metavar="CLASS", help="(default: the symbol's, or the first listed)")
    parser.add_argument("--symbol", help="the series (default: the cheapest with room inside its spread)")
    parser.add_argument("--price", help="with --symbol: where the orders trade (default: just above the best bid)")
    parser.add_argument("--json", action="store_true", help="print the outcome as one JSON object")
    connecting.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    plan, connections = _plan(args), _whole("--connections", args.connections, MAX_CONNECTIONS)
    return connecting.run(_measure(args, plan, connections, *_place(args)))


def _plan(args: argparse.Namespace) -> Plan:
    rate = None if args.rate == "max" else _whole("--rate", args.rate, MAX_RATE)
    if args.orders is not None:
        orders = _whole("--orders", args.orders, MAX_ORDERS)
    elif args.seconds is None:
        orders = USUAL_ORDERS_AT_MAX if rate is None else rate * USUAL_SECONDS
    elif rate is None:
        raise CommandError("with --rate max, give --orders in place of --seconds")
    else:
        orders = rate * _whole("--seconds", args.seconds, MAX_SECONDS)
    return Plan(orders, rate, _whole("--batch", args.batch, MAX_BATCH))


def _whole(flag: str, text: str, most: int) -> int:
    try:
        number = int(text.replace(",", "_"))
    except ValueError:
        number = 0
    if not 1 <= number <= most:
        raise CommandError(f"{flag} is a whole number from 1 to {most:,}, not {text!r:.40}")
    return number


def _place(args: argparse.Namespace) -> tuple[str | None, str | None, int | None]:
    """The class, the symbol and the price, as far as the flags give them."""
    try:
        option = None if args.symbol is None else symbols.parse_option(args.symbol)
        class_ = symbols.parse_stock(args.class_) if args.class_ is not None else option and option.root
        price = None if args.price is None else prices.parse(args.price)
    except ValueError as error:
        raise CommandError(str(error)) from None
    if price is not None and (option is None or price <= NICKEL):
        raise CommandError(f"--price needs --symbol, and must be above {prices.show(NICKEL)}, where the others rest")
    return class_, option and str(option), price


async def _measure(
    args: argparse.Namespace, plan: Plan, connections: int, class_: str | None, symbol: str | None, price: int | None
) -> int:
    async with connecting.listener(args) as session:
        load = Load(plan, await market.find_spot(session, class_, symbol, price))
    login = connecting.login(args)
    access = Access(login["url"], args.user if login["password"] else None, login["password"], login["tls"])
    progress = asyncio.create_task(showing.show_progress(load))
    try:
        await load.run(access, [args.user] * connections)
    finally:
        progress.cancel()
        await asyncio.wait([progress])
        print(json.dumps(showing.outcome(load)) if args.json else showing.table(load), flush=True)
        await _clear_away(args, load)
    if load.fault:
        raise CommandError(load.fault, 3)
    return 1 if load.tally.refused else 0


async def _clear_away(args: argparse.Namespace, load: Load) -> None:
    try:
        async with asyncio.timeout(PATIENCE_SECONDS), connecting.member(args) as member:
            if left := await market.cancel_leftovers(member, load.spot.class_, load.prefix):
                print(f"cancelled the {left:,} left open", file=sys.stderr)
    except (TimeoutError, ClientError) as error:
        why = printable(load.fault or str(error) or "the exchange does not answer")
        raise CommandError(f"{why}. Orders may be left open: their ids begin with {load.prefix}", 3) from None
