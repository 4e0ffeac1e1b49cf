"""A running exchange as the FIX tests use it. Each test lists a class and admits a member of its own."""

import contextlib
import json

import msgspec

from legato.client import Feed, Member, Operator
from legato.commands import FeedCommand, MemberCommand, OperatorCommand
from tests.fix.market import listing, quotes


def command(fields):
    return msgspec.json.decode(json.dumps(fields), type=MemberCommand | FeedCommand | OperatorCommand)


def fix_port(exchange):
    return next(int(word.rpartition(":")[2]) for word in exchange.ready_line.split() if word.startswith("fix://"))


@contextlib.asynccontextmanager
async def open_market(url, name, **settings):
    """`name` is both the class's and a member's. Yields the market maker's session."""
    async with Operator(url) as operator:
        await operator.require(*map(command, listing(name, [name, "MM"], **settings)))
    async with Feed("NYSE", url) as feed, Member("MM", url) as maker:
        for sender, fields in quotes(name):
            await (feed if sender == "NYSE" else maker).require(command(fields))
        yield maker
