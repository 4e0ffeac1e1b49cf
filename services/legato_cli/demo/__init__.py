"""Runs the demo market on an exchange, and prints `ready` once its chain is quoted.

Where there are logins, $LEGATO_DEMO_PASSWORDS is a JSON object of each demo login's name and password.
"""

import argparse
import asyncio
import contextlib
import os
import signal

import msgspec

from legato._bus import Login
from legato.chains import read_chain
from legato.chains._reading import parse_stock_price
from legato.client import ClientError, Operator
from legato_cli import connecting
from legato_cli.errors import CommandError
from legato_cli.market_file import read_market
from legato_sim.demo import market, names
from legato_sim.demo.classes import DemoClass, made_up_classes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chain", metavar="FILE", action="append", default=[], help="a saved chain to trade instead")
    parser.add_argument("--stock-price", metavar="P", help="the stock's price, if the chain lacks it")
    parser.add_argument("--class", dest="class_", metavar="NAME", help="the stock's symbol, if the chain lacks it")
    parser.add_argument("--market", metavar="FILE", help="trade the chains of this market file instead")
    parser.add_argument(
        "--pause", metavar="SECONDS", type=float, default=2.0, help="between customers' orders; 0 for none (default 2)"
    )
    connecting.add_arguments(parser, member=False)


def classes_of(args: argparse.Namespace) -> list[DemoClass]:
    stock_price = None if args.stock_price is None else parse_stock_price(args.stock_price)
    chains = [read_chain(path, stock_price, args.class_) for path in args.chain]
    if args.market:
        chains += read_market(args.market).chains
    return [DemoClass(chain) for chain in chains] if args.chain or args.market else made_up_classes()


def passwords() -> dict[str, str]:
    try:
        return msgspec.json.decode(os.environ.get("LEGATO_DEMO_PASSWORDS") or "{}", type=dict[str, str])
    except msgspec.DecodeError as error:
        raise CommandError(f"$LEGATO_DEMO_PASSWORDS is not a JSON object of names and passwords: {error}") from None


async def serve(args: argparse.Namespace) -> None:
    classes, known, common = classes_of(args), passwords(), connecting.login(args)

    def login(name: str) -> Login:
        return common | {"password": known.get(name)}

    task = asyncio.current_task()
    assert task is not None
    with contextlib.suppress(NotImplementedError):  # on Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    is_provided = names.OPERATOR in known
    operator = Operator(name=names.OPERATOR, **login(names.OPERATOR)) if is_provided else connecting.operator(args)
    try:
        async with operator:
            await market.set_up(operator, classes)
        await market.trade(classes, login, args.pause, lambda: print("ready", flush=True))
    except* asyncio.CancelledError:
        pass
    except* ClientError as errors:
        raise CommandError(str(errors.exceptions[0]), 3) from None


def run(args: argparse.Namespace) -> int:
    if not 0 <= args.pause <= 3600:
        raise CommandError(f"--pause is from 0 to 3600 seconds, not {args.pause}")
    asyncio.run(serve(args))
    return 0
