"""What the engine holds for a resting order, and whether a long day of quotes leaves anything behind."""

import gc
import random
import sys
import tracemalloc
from collections.abc import Iterator

import msgspec

from benchmarks import options_day, scaling, simple_flow, venue
from benchmarks.rows import Row
from benchmarks.venue import CENT, CLASS
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs

_ORDERS = 20_000
_QUOTES = 10_000_000
_JOURNAL = msgspec.msgpack.Decoder(list[inputs.Input])


def rows(turns: int) -> Iterator[Row]:
    simple = simple_flow.flow(_ORDERS).book
    spreads = scaling.spreads(_ORDERS)
    ten_each = [msgspec.structs.replace(spreads[number // 10], id=f"order-{number}") for number in range(_ORDERS)]
    for name, engine, orders in (
        ("a resting simple order", venue.new_engine("plain", [simple_flow.SYMBOL]), simple),
        ("a resting complex order, 10 to a strategy", scaling.quoted_engine(), ten_each),
        ("a complex order and a strategy of its own", scaling.quoted_engine(), spreads),
    ):
        yield Row(name, "bytes", _bytes_each(engine, orders), 1024, "1 KB", 1.0, at_most=True)
    yield Row("memory after 10,000,000 quotes", "blocks", *_blocks_through_a_day(), "after 1,000,000", 1.01, True)


def _bytes_each(engine: Engine, orders: list[inputs.Input]) -> float:
    """Decoded from a journal record while tracing, so that the strings an order keeps are counted too."""
    record = msgspec.msgpack.encode(orders)
    tracemalloc.start()
    venue.prepare(engine, _JOURNAL.decode(record))
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return held / len(orders)


def _blocks_through_a_day() -> tuple[int, int]:
    day, rng = options_day.Day(), random.Random(0)
    day.records(20_000)
    quotes = [each for each in day.opening if isinstance(each, inputs.NewQuote)]
    moved = [
        msgspec.structs.replace(
            quote, bid=quote.bid - rng.randrange(20) * CENT, ask=quote.ask + rng.randrange(20) * CENT
        )
        for quote in rng.choices(quotes, k=100_000)
    ]
    batches = [batch for _, batch in venue.in_records(list(moved))]
    engine, now, blocks = day.engine, day.engine.floor.now, []
    for _ in range(_QUOTES // len(moved)):
        for batch in batches:
            now += 234_000  # ten million quotes in six and a half hours
            engine.apply(now, batch)
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    assert engine.classes[CLASS].seq > _QUOTES // 10
    return blocks[-1], blocks[9]
