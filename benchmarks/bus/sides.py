"""Starts either side on a server of its own, and drives it with the sender of `legato load`."""

import asyncio
import contextlib
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import venue
from benchmarks.bus import pipeline
from legato.client import Feed, Member, Operator
from legato.commands import Admit, AwayQuote, Configure, ListSeries, Quote
from legato_cli.load.flow import ROUND, Spot
from legato_cli.load.sending import Load, Plan
from legato_runtime.process.config import Access
from tests.support.exchange import Exchange, eventually, running_exchange
from tests.support.nats import Server
from tests.support.processes import Process

MEMBERS = [f"FIRM{number}" for number in range(20)]
MAKER = "MM"
VENUE = "AWAY"
SERIES = [venue.symbol(expiry, right, strike) for expiry in range(5) for strike in range(50, 150) for right in "CP"]
SPOT = Spot(venue.CLASS, SERIES[0], 100 * venue.CENT)

# The usual limit of 100,000 commands a second for a member is less than one sender reaches.
_UNLIMITED = {"LEGATO_COMMANDS_PER_SECOND": str(10**9)}


@contextlib.contextmanager
def exchange() -> Iterator[Exchange]:
    """`legato up`, with one class of the `cboe` profile."""
    with running_exchange("--empty", env=_UNLIMITED) as running:
        asyncio.run(_open_market(running.url))
        yield running


@contextlib.contextmanager
def peer() -> Iterator[str]:
    """Yields its URL."""
    with tempfile.TemporaryDirectory(prefix="legato-bench-") as folder, contextlib.ExitStack() as stack:
        server = stack.enter_context(Server(folder))
        server.wait_until_ready()
        for hop in pipeline.HOPS:
            command = [sys.executable, "-m", pipeline.__name__, hop, server.url]
            process = stack.enter_context(Process(hop, command, Path(folder)))
            eventually(lambda process=process: "ready\n" in process.log_of_this_run(), f"the pipeline's {hop}")
        yield server.url


def send(url: str, plan: Plan, connections: int = 1, trades: bool = True) -> Load:
    """Each connection is another member. Raises unless every order was answered, and every tenth traded."""
    load = Load(plan, SPOT)
    asyncio.run(load.run(Access(url), MEMBERS[:connections]))
    tally = load.tally
    if load.fault or tally.answered != plan.orders:
        raise RuntimeError(f"{tally.answered} of {plan.orders} orders were answered: {load.fault or tally.texts}")
    if trades and tally.contracts != plan.orders // ROUND:
        raise RuntimeError(f"{plan.orders} orders traded {tally.contracts} contracts")
    return load


async def _open_market(url: str) -> None:
    async with Operator(url) as operator, Member(MAKER, url) as maker, Feed(VENUE, url) as feed:
        await operator.require(
            ListSeries(venue.CLASS, tuple(SERIES)),
            Configure(venue.CLASS, {"profile": "cboe"}),
            Admit(MAKER, "market_maker"),
            *(Admit(name) for name in MEMBERS),
        )
        await feed.require(AwayQuote(venue.CLASS, "99.99", 500, "100.01", 500))
        await maker.require(*(Quote(symbol, "0.90", 10, "1.10", 10) for symbol in SERIES))
