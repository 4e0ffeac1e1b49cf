"""How late a client hears that an auction has ended, on an exchange that is doing nothing else."""

import asyncio
import time

from benchmarks import venue
from benchmarks.bus import sides
from legato import events
from legato.client import Member
from legato.commands import Leg
from legato_cli.load.tally import Latencies

_VERTICAL = (Leg(sides.SERIES[2], "buy"), Leg(sides.SERIES[4], "sell"))


async def lateness(url: str, auctions: int) -> Latencies:
    """One after another, each of the profile's own length. Client and exchange read the same clock."""
    late = Latencies()
    async with Member(sides.MEMBERS[0], url) as member:
        tape = await member.market_data(venue.CLASS, "auction")
        for _ in range(auctions):
            await member.complex_order(_VERTICAL, 1, "0.10", tif="ioc", coa=True)
            async with asyncio.timeout(10):
                started, ended = await anext(tape), await anext(tape)
            heard_us = time.time_ns() // 1000
            if not isinstance(started, events.AuctionStarted) or not isinstance(ended, events.AuctionEnded):
                raise RuntimeError(f"expected an auction's start and its end, not {started} and {ended}")
            late.add((heard_us - started.ends) / 1e6)
    return late
