"""Sends the operator's commands and queries, and applies market files.

  legato admin apply market.toml --wait 60
  legato admin configure XYZ coa_ms=500 recoa_ticks=null
  legato admin admit ACME --capacity market_maker
  legato admin halt XYZ
  legato admin queue

Exit status: 0 done, 1 refused by the exchange, 2 bad input, 3 no answer.
"""

import argparse
import asyncio
import contextlib
import sys
from collections.abc import AsyncIterator, Callable
from typing import Final, TypeVar

import msgspec

import legato_runtime.lean_nats  # noqa: F401
from legato.client import ConnectionFailed, Feed, LoginRefused, Session
from legato.commands import FeedCommand, SetAside
from legato_cli import connecting, recorded
from legato_cli.admin import applying, grammar, sending, setting_aside, showing
from legato_cli.errors import CommandError
from legato_cli.market_file import MarketFile, read_market

ANSWER_SECONDS: Final = 60
RETRY_SECONDS: Final = 0.5

S = TypeVar("S", bound=Session)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _add_connecting(parser)
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    def new_action(name: str, summary: str) -> argparse.ArgumentParser:
        action = actions.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        _add_connecting(action)
        # They may stand before the action too, and then its defaults must not replace them.
        for flag in action._actions:
            flag.default = argparse.SUPPRESS
        return action

    check = actions.add_parser("check", help="check a market file, without an exchange")
    check.add_argument("file", metavar="FILE")
    check.set_defaults(offline=True)
    apply = new_action("apply", "send whatever a market file has and the exchange lacks")
    apply.add_argument("file", metavar="FILE")
    apply.add_argument("--dry-run", action="store_true", help="only show what would be sent")
    grammar.add_commands(new_action)
    grammar.add_queries(new_action)


def _add_connecting(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--wait", type=int, default=0, metavar="SECONDS", help="for an exchange that is not up yet")
    connecting.add_arguments(parser, member=False)


def run(args: argparse.Namespace) -> int:
    if "topic" in args:
        lines = connecting.run(_ask(args))
    elif "kind" in args:
        lines = connecting.run(_command(args))
    else:
        market = read_market(args.file)
        sys.stderr.writelines(f"{note}\n" for note in market.notes)
        if "offline" in args:
            lines = [showing.in_words(command) for command in market.operator_commands()]
        else:
            lines = connecting.run(_apply(args, market)) or ["nothing to change"]
    sys.stdout.writelines(f"{line}\n" for line in lines)
    return 0


async def _ask(args: argparse.Namespace) -> list[str]:
    async with _connected(args, connecting.operator) as operator:
        items = await operator.query(args.topic, args.class_, member=args.member, id=args.id)
    if args.json:
        return [msgspec.json.encode(item).decode() for item in items]
    return showing.answer_lines(args.topic, items) or ["none"]


async def _command(args: argparse.Namespace) -> list[str]:
    command = grammar.command_from(args)
    try:
        if isinstance(command, FeedCommand):
            async with _connected(args, lambda args: Feed(args.user, **connecting.login(args))) as feed:
                await feed.require(command)
        elif isinstance(command, SetAside):
            async with (
                _connected(args, connecting.operator, needs_engines=False) as operator,
                recorded.stored_streams(args) as (bus, partitions),
            ):
                await setting_aside.set_aside(operator, bus, partitions, command)
        else:
            async with _connected(args, connecting.operator) as operator:
                await sending.send(operator, command)
    except ValueError as error:
        raise CommandError(str(error)) from None
    return [showing.in_words(command)]


async def _apply(args: argparse.Namespace, market: MarketFile) -> list[str]:
    async with _connected(args, connecting.operator) as operator:
        if args.dry_run:
            return [showing.in_words(command) for command in await applying.differences(operator, market)]
        return await applying.apply_market(operator, market)


@contextlib.asynccontextmanager
async def _connected(
    args: argparse.Namespace, log_in: Callable[[argparse.Namespace], S], needs_engines: bool = True
) -> AsyncIterator[S]:
    session = await _when_up(lambda: log_in(args), args.wait, needs_engines)
    try:
        async with asyncio.timeout(ANSWER_SECONDS + args.wait):
            yield session
    except TimeoutError:
        raise ConnectionFailed(
            "the exchange gave no receipt: the command may or may not have been carried out"
        ) from None
    finally:
        await session.close()


async def _when_up(log_in: Callable[[], S], wait_seconds: int, needs_engines: bool) -> S:
    """NATS can be up long before the services are, so it also waits for the answer to a harmless message."""
    clock = asyncio.get_running_loop()
    deadline = clock.time() + wait_seconds
    while True:
        session = log_in()
        try:
            await session.connect()
            if wait_seconds and needs_engines and not isinstance(session, Feed):
                await session.query("classes")
            return session
        except ConnectionFailed as error:
            await session.close()
            if isinstance(error, LoginRefused) or clock.time() >= deadline:
                raise
        await asyncio.sleep(RETRY_SECONDS)
