"""Starts NATS and every service on this machine, each as a process, and restarts any that dies.

It prints a line beginning with `ready` once orders are taken, and stops everything on Ctrl-C or SIGTERM. By default a
made-up market trades on it.

  legato up
  legato up --chain quotedata.csv --http-port 8080
  legato up --market market.toml --data ./exchange
"""

import argparse
import asyncio
import os
from collections.abc import Callable

from legato_cli.errors import CommandError
from legato_cli.up import exchange
from legato_runtime.process.config import MAX_PARTITIONS

MAX_ENGINES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    port = _whole(0, 65535)
    parser.add_argument("--port", type=port, default=4222, metavar="N", help="NATS's port (4222); 0 picks a free one")
    parser.add_argument("--data", metavar="DIR", help="keep the exchange here, and carry on from it the next time")
    parser.add_argument("--http-port", type=port, metavar="N", help="the console and /metrics (a free port)")
    parser.add_argument("--fix-port", type=port, metavar="N", help="take members' FIX sessions")

    market = parser.add_argument_group("what is listed (by default, a made-up market)")
    listed = market.add_mutually_exclusive_group()
    listed.add_argument("--chain", metavar="FILE", action="append", default=[], help="list and quote a saved chain")
    listed.add_argument("--market", metavar="FILE", help="apply a market file, and quote its chains")
    listed.add_argument("--empty", action="store_true", help="list nothing")
    market.add_argument("--stock-price", metavar="P", help="the stock's price, if the chain lacks it")
    market.add_argument("--class", dest="class_", metavar="NAME", help="the stock's symbol, if the chain lacks it")
    market.add_argument("--tour", action="store_true", help="show a buy-write from order to fill, then keep running")

    size = parser.add_argument_group("size")
    size.add_argument("--partitions", type=_whole(1, MAX_PARTITIONS), metavar="N", help="1, or what --data has")
    size.add_argument("--engines", type=_whole(1, MAX_ENGINES), default=1, metavar="N", help="to a partition (1)")

    access = parser.add_argument_group("letting others in")
    access.add_argument("--host", default="127.0.0.1", help="for NATS and FIX; beyond loopback it needs --logins")
    access.add_argument("--logins", metavar="DIR", help="admit only the logins that `legato members` keeps here")
    access.add_argument("--tls-cert", metavar="FILE", help="require TLS, with this certificate")
    access.add_argument("--tls-key", metavar="FILE", help="the certificate's key")
    access.add_argument("--tls-ca", metavar="FILE", help="the authority that signed it, unless it signed itself")


def run(args: argparse.Namespace) -> int:
    if os.name != "posix":
        raise CommandError("this needs Linux or macOS; on Windows, run it under WSL")
    if (args.stock_price or args.class_) and not args.chain:
        raise CommandError("--stock-price and --class go with --chain")
    if bool(args.tls_cert) != bool(args.tls_key) or (args.tls_ca and not args.tls_cert):
        raise CommandError("TLS needs both --tls-cert and --tls-key")
    asyncio.run(exchange.run_until_stopped(args))
    return 0


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 10 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}, not {text!r:.40}")
        return int(text)

    return parse
