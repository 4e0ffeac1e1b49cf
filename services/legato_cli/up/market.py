"""What the exchange lists at the start. Files are read before anything is started, so a bad one costs nothing."""

import argparse
import os
import sys

from legato._text.textfiles import name_of
from legato.chains import read_chain
from legato.chains._reading import parse_stock_price
from legato_cli.errors import CommandError
from legato_cli.market_file import MarketFile, read_market


class Market:
    def __init__(self, args: argparse.Namespace) -> None:
        self.file: MarketFile | None = None
        self.demo_flags: list[str] | None = None if args.empty else []  # None: no demo market runs
        for path in filter(None, [*args.chain, args.market]):
            if path == "-" or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)):
                raise CommandError(f"{name_of(path)} is read more than once, so it must be a file, not a pipe")
        if args.market:
            self.file = read_market(args.market)
            self.demo_flags = [f"--market={args.market}"] if self.file.chains else None
            _tell(self.file.notes)
        elif args.chain:
            stock_price = None if args.stock_price is None else parse_stock_price(args.stock_price)
            for path in args.chain:
                _tell(list(read_chain(path, stock_price, args.class_).notes))
            given = [
                *(("chain", path) for path in args.chain),
                ("stock-price", args.stock_price),
                ("class", args.class_),
            ]
            self.demo_flags = [f"--{flag}={value}" for flag, value in given if value is not None]
        if args.tour and self.demo_flags is None:
            raise CommandError("--tour needs a market to trade in: a chain, or the made-up one")


def _tell(notes: list[str]) -> None:
    if notes:
        print(*notes, sep="\n  ", file=sys.stderr)
