"""What each process costs, for sizing a deployment: `python -m benchmarks.bus.costs`. It reads Linux's /proc."""

import asyncio
import os
import random
import re
from collections.abc import Callable
from pathlib import Path

from benchmarks.bus import sides
from legato import prices
from legato.client import Feed, Member, Session
from legato.commands import AwayQuote, Quote
from legato_cli.load.sending import Plan
from tests.support.exchange import Exchange

PROCESSES = ("order-entry", "engine-0", "market-data", "scheduler", "stock-executor", "nats")
COUNT = 300_000
QUOTES_AT_ONCE = 500


def cpu_seconds(pid: int) -> float:
    """User and system time, with that of the forked copies that wrote its snapshots."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def resident_mib(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def stored_bytes(exchange: Exchange) -> int:
    """Of the journal and the event stream."""
    return sum(file.stat().st_size for file in exchange.data.glob("**/LEGATO_[JE]*/msgs/*.blk"))


async def quote(url: str, away: bool) -> None:
    """Each one changes its series' best bid and offer, so each is published."""
    dice, kind = random.Random(away), AwayQuote if away else Quote
    inside = 5 if away else 9
    async with Feed(sides.VENUE, url) if away else Member(sides.MAKER, url) as sender:
        for _ in range(COUNT // QUOTES_AT_ONCE):
            bid, ask = (prices.show((100 + sign * dice.randint(1, inside)) * prices.CENT) for sign in (-1, 1))
            symbols = dice.sample(sides.SERIES, QUOTES_AT_ONCE)
            await sender.require(*(kind(each, bid, dice.randint(1, 999), ask, 10) for each in symbols))
    async with Session(sides.MAKER, url) as session:
        await session.snapshot()  # it is answered once all of them are out


def _line(name: str, figures: list[float], stored: str = "") -> str:
    return f"| {name} | {' | '.join(f'{figure:.3g}' for figure in figures)} | {stored} |"


def _cost(name: str, count: int, work: Callable[[str], object]) -> str:
    with sides.exchange() as exchange:
        pids = [exchange.pid(process) for process in PROCESSES]
        before, stored = [cpu_seconds(pid) for pid in pids], stored_bytes(exchange)
        work(exchange.url)
        spent = [(cpu_seconds(pid) - start) * 1e6 / count for pid, start in zip(pids, before, strict=True)]
        return _line(f"µs for {name}", spent, f"{(stored_bytes(exchange) - stored) / count:.0f}")


def main() -> None:
    print(f"| | {' | '.join(PROCESSES)} | bytes stored |\n|{'---|' * (len(PROCESSES) + 2)}")
    batched, single = Plan(COUNT, batch=100), Plan(10_000, 1_000)
    print(_cost("an order, 100 a message at full load", batched.orders, lambda url: sides.send(url, batched)))
    print(_cost("an order, one a message at 1,000 a second", single.orders, lambda url: sides.send(url, single)))
    print(_cost("a maker's quote, 500 a message", COUNT, lambda url: asyncio.run(quote(url, away=False))))
    print(_cost("a venue's quote, 500 a message", COUNT, lambda url: asyncio.run(quote(url, away=True))))
    with sides.exchange() as exchange:
        idle = [resident_mib(exchange.pid(process)) for process in PROCESSES]
        print(_line(f"MiB when idle, with {len(sides.SERIES):,} series quoted", idle))


if __name__ == "__main__":
    main()
