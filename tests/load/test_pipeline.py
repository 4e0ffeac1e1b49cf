"""The benchmarks' two sides take the same commands, and answer every one."""

import asyncio

from benchmarks.bus import auctions, sides
from legato_cli.load.sending import Plan


def test_both_sides_answer_the_same_load_and_only_the_exchange_trades():
    plan = Plan(300, batch=10)
    with sides.exchange() as exchange, sides.peer() as peer_url:
        tallies = sides.send(exchange.url, plan, 3).tally, sides.send(peer_url, plan, 3, trades=False).tally
        late = asyncio.run(auctions.lateness(exchange.url, 2))
    assert [(tally.answered, tally.contracts) for tally in tallies] == [(300, 30), (300, 0)]
    assert late.percentile_ms(1) >= 0
