"""Places an order in a trader's words and follows it to its end.

  legato send buy 10 XYZ 2027-01-15 50 buy-write at market
  legato send sell 5 XYZ jan 45/50 call vertical at mid
  legato send buy 3 XYZ jan 50 put at 1.90 --tif ioc
  legato send "buy 2 [+100 XYZ, -2 XYZ jan 55 call] pay 49.30"
  legato send buy 50 XYZ jan 50 straddle at mid --cross aim
  legato send status
  legato send cancel ID|all

Strategies: buy-write, married put, collar, straddle, strangle, and call or put vertical, butterfly or condor.
Ctrl-C stops following and leaves the order as it is. The exit status is 0 if it filled or rests, else 1.
"""

import argparse
from typing import get_args

import legato_runtime.lean_nats  # noqa: F401
from legato import commands as cmd
from legato_cli import connecting
from legato_cli.send import orders, phrases, working


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="+", metavar="WORD", help="the order, `status`, or `cancel` and an id")
    parser.add_argument("--no-wait", action="store_true", help="return once the order rests")
    parser.add_argument("--json", action="store_true", help="print the events as JSON Lines")
    terms = parser.add_argument_group("terms")
    terms.add_argument("--id", help="the order's id; sent twice, it makes one order (default: a new one)")
    terms.add_argument("--tif", choices=["day", "gtc", "ioc", "fok"])
    terms.add_argument("--capacity", choices=get_args(cmd.Capacity))
    terms.add_argument("--account")
    terms.add_argument("--position", choices=get_args(cmd.Position))
    terms.add_argument("--manual", choices=get_args(cmd.Destination), help="where it goes if it needs manual handling")
    terms.add_argument("--self-trade", choices=get_args(cmd.SelfTrade))
    terms.add_argument("--coa", action=argparse.BooleanOptionalAction, help="ask for an auction, or not")
    terms.add_argument("--short", nargs="?", const="short", choices=["short", "exempt"], help="mark the stock's sale")
    terms.add_argument("--display", type=int, metavar="QTY", help="show only this much of a simple order")
    terms.add_argument("--no-route", action="store_true", default=None, help="never send a simple order away")
    crosses = parser.add_argument_group("crosses")
    crosses.add_argument("--cross", choices=["aim", "sam", "ctc"], help="pair the order with a contra order of yours")
    crosses.add_argument("--contra-at", metavar="P", help="the contra's price, quoted like `at` (default: the same)")
    crosses.add_argument("--auto-match", action="store_true", default=None, help="the contra matches better prices")
    crosses.add_argument("--if-contra-rejected", choices=["reject", "continue"])
    connecting.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    text = " ".join(args.words)
    verb, _, rest = text.strip().partition(" ")
    if verb.lower() == "status" and not rest:
        return connecting.run(working.status(args))
    if verb.lower() == "cancel" and rest:
        return connecting.run(working.cancel(args, rest))
    phrase = phrases.read(text)
    return connecting.run(orders.place(args, phrase, orders.terms_of(args, phrase)))
