"""The rows: two of throughput, one of latency, and the auction's end."""

import asyncio
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.bus import auctions, sides
from benchmarks.rows import Row, Run, in_turns
from legato_cli.load.sending import Load, Plan
from legato_cli.load.tally import Latencies

PEER = "empty pipeline"
AUCTIONS_IN_A_TURN = 60
AUCTION_END_MS = 5


def rows(turns: int) -> Iterator[Row]:
    rates = compare(_rate, Plan(200_000, batch=100), 1, turns)
    yield Row("client to report, 100 a message", "orders/s", *rates, PEER, 0.5)
    rates = compare(_rate, Plan(10_000), 20, turns)
    yield Row("the same, one a message from 20 connections", "orders/s", *rates, PEER, 4)
    times = compare(lambda load: p99_ms(load.tally.latencies), Plan(5_000, rate=1_000), 1, turns)
    yield Row("p99 from order to report at 1,000 a second", "ms", *times, PEER, 2, at_most=True)
    with sides.exchange() as exchange:
        late = asyncio.run(auctions.lateness(exchange.url, turns * AUCTIONS_IN_A_TURN))
    yield Row("p99 of an auction's end, past its due time", "ms", p99_ms(late), AUCTION_END_MS, "allowed", 1, True)


def compare(figure: Callable[[Load], float], plan: Plan, connections: int, turns: int) -> tuple[float, float]:
    """Both sides start empty and stay up for all the turns. The same commands go to each, and each is answered."""

    def turn(url: str, trades: bool) -> Run:
        load = sides.send(url, plan, connections, trades)
        return Run(figure(load), load.tally.answered)

    with sides.exchange() as exchange, sides.peer() as peer_url:
        return in_turns(partial(turn, exchange.url, True), partial(turn, peer_url, False), turns)


def p99_ms(latencies: Latencies) -> float:
    p99 = latencies.percentile_ms(99)
    assert p99 is not None
    return p99


def _rate(load: Load) -> float:
    return load.answered_per_second
