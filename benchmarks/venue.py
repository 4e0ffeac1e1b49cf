"""An engine with a class in it, driven directly with the journal's inputs."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from legato import events
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs

CLASS = "XYZ"
CENT = 100
RECORD = 100  # inputs to a journal record, as order entry batches them under load
MAKERS = [f"MM{number}" for number in range(4)]
CUSTOMERS = [f"FIRM{number}" for number in range(8)]

Record = tuple[int, Sequence[inputs.Input]]


def symbol(expiry: int, right: str, strike: int) -> str:
    return f"{CLASS}{27 + expiry // 12}{expiry % 12 + 1:02}15{right}{strike * 1000:08}"


def new_engine(profile: str, series: Iterable[str], **settings: object) -> Engine:
    engine = Engine()
    engine.apply(
        0,
        [
            inputs.ListSeries(CLASS, tuple((each, 100) for each in series)),
            inputs.Configure(CLASS, json.dumps({"profile": profile, **settings}).encode()),
            *(inputs.Admit(name, "market_maker") for name in MAKERS),
            *(inputs.Admit(name) for name in CUSTOMERS),
        ],
    )
    return engine


def prepare(engine: Engine, flow: Sequence[inputs.Input], time_us: int = 0) -> list[Any]:
    """For setting a book up, where a rejection means that the benchmark is not measuring what it says."""
    output = engine.apply(time_us, flow)
    for event in output:
        if isinstance(event, events.Rejected):
            raise RuntimeError(f"the benchmark's own input was rejected: {event}")
    return output


def in_records(flow: Sequence[inputs.Input]) -> list[Record]:
    return [(0, flow[start : start + RECORD]) for start in range(0, len(flow), RECORD)]


def play(engine: Engine, records: Sequence[Record]) -> None:
    for time_us, batch in records:
        engine.apply(time_us, batch)


def volume(output: Iterable[object]) -> int:
    return sum(event.qty for event in output if isinstance(event, events.Trade))
