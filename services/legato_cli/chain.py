"""Prints a saved option chain as a replay file: its series, a market maker's quotes and the stock's quote.

Reads Cboe's downloads and delayed quotes, yfinance's tables, Tradier's JSON, and plain tables of type, strike, expiry,
bid and ask. What was read, and what was skipped and why, goes to standard error.

  legato chain quotedata.csv > market.jsonl
  legato chain table.csv --class XYZ --stock-price 10.05 | legato replay -
"""

import argparse
import sys

import msgspec

from legato.chains import read_chain
from legato.chains._reading import parse_stock_price


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the saved chain, or - for standard input")
    parser.add_argument("--stock-price", metavar="P", help="quote the stock a cent either side of this price")
    parser.add_argument("--class", dest="class_", metavar="NAME", help="the stock's symbol, if the file lacks it")


def run(args: argparse.Namespace) -> int:
    stock_price = None if args.stock_price is None else parse_stock_price(args.stock_price)
    chain = read_chain(args.file, stock_price, args.class_)
    print(*chain.notes, sep="\n  ", file=sys.stderr)
    lines = [
        ({"from": sender} if sender else {}) | msgspec.to_builtins(command) for sender, command in chain.commands()
    ]
    sys.stdout.buffer.write(msgspec.json.Encoder().encode_lines(lines))
    sys.stdout.buffer.flush()
    return 0
