"""Shows the live tape: trades, auctions, the complex order book and halts. Times are UTC. Ctrl-C ends it.

legato watch
legato watch XYZ --kinds bbo,nbbo --snapshot
legato watch --reports --member DEMO
legato watch --operator --json > tape.jsonl
"""

import argparse
import sys
from collections.abc import AsyncIterable, AsyncIterator
from typing import Final

import legato_runtime.lean_nats  # noqa: F401
from legato import symbols
from legato.client import Operator
from legato.events import KINDS, Event
from legato_cli import connecting
from legato_cli.errors import CommandError
from legato_cli.tape import Tape

ALL_KINDS: Final = list(dict.fromkeys(KINDS.values()))
USUAL_KINDS: Final = "trade,auction,cob,status"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("class_", nargs="?", metavar="CLASS", help="only this class (default: all)")
    kinds_help = f"`all`, or some of {','.join(ALL_KINDS)} (default: {USUAL_KINDS})"
    parser.add_argument("--kinds", default=USUAL_KINDS, help=kinds_help)
    parser.add_argument("--snapshot", action="store_true", help="begin with the market as it stands")
    whose = parser.add_mutually_exclusive_group()
    whose.add_argument("--reports", action="store_true", help="add your own reports")
    whose.add_argument("--operator", action="store_true", help="add the operator's events: matches and stock tickets")
    parser.add_argument("--json", action="store_true", help="print the events as JSON Lines")
    connecting.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    kinds = ALL_KINDS if args.kinds == "all" else [kind.strip() for kind in args.kinds.split(",")]
    if unknown := set(kinds) - set(ALL_KINDS):
        raise CommandError(f"{min(unknown)!r:.40} is no kind of market data. They are {', '.join(ALL_KINDS)}")
    try:
        args.class_ = args.class_ and symbols.parse_stock(args.class_)
    except ValueError as error:
        raise CommandError(str(error)) from None
    connecting.run(watch(args, kinds))
    return 0


async def watch(args: argparse.Namespace, kinds: list[str]) -> None:
    session = connecting.operator(args) if args.operator else connecting.listener(args)
    async with session:
        streams: list[AsyncIterable[Event]] = [await session.market_data(args.class_, kinds, snapshot=args.snapshot)]
        if isinstance(session, Operator):
            streams.append(_of_class(await session.events(), args.class_))
        if args.reports:
            streams.append(_of_class(await session.drop_copy(session.name), args.class_))
        print(f"watching {args.class_ or 'every class'}: {', '.join(kinds)}", file=sys.stderr, flush=True)
        await Tape(as_json=args.json).show(streams)


async def _of_class(events: AsyncIterable[Event], class_: str | None) -> AsyncIterator[Event]:
    async for event in events:
        if class_ is None or getattr(event, "class_", None) in (None, "", class_):
            yield event
