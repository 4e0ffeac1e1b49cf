"""Simple orders through the engine's core, and through `legato replay`, beside liquibook."""

import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import peer, simple_flow, venue
from benchmarks.rows import Row, Run, cpu_seconds, in_turns
from benchmarks.simple_flow import SYMBOL, Flow
from legato import prices
from legato_internal.stored import inputs

_REPLAY_OPERATIONS = 500_000


def core(turns: int) -> Iterator[Row]:
    for resting, target in ((1_000, 1.0), (20_000, 4.0)):
        flow = simple_flow.flow(resting)
        rates = in_turns(partial(through_the_core, flow), partial(_through_liquibook, flow), turns)
        yield Row(f"simple orders, {resting:,} resting", "ops/s", *rates, "liquibook", target)


def replay(turns: int) -> Iterator[Row]:
    flow = simple_flow.flow(1_000, _REPLAY_OPERATIONS)
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "flow.jsonl"), Path(folder, "events.jsonl")
        source.write_text("".join(json.dumps(line) + "\n" for line in _replay_lines(flow)))
        ours = partial(_file_to_file, ["legato_cli", "replay", str(source)], output, b'"type":"trade"')
        theirs = partial(_file_to_file, ["benchmarks.peer", str(source)], output, b'"type":"fill"')
        yield Row("`legato replay`, file to file", "ops/s", *in_turns(ours, theirs, turns), "liquibook", 0.5)


def through_the_core(flow: Flow) -> Run:
    records = venue.in_records(flow.operations)
    timed, counted = (venue.new_engine("plain", [SYMBOL]) for _ in range(2))
    venue.prepare(timed, flow.book)
    seconds, _ = cpu_seconds(partial(venue.play, timed, records))
    # The engine is deterministic, so a second one counts the volume off the clock.
    return Run(len(flow.operations) / seconds, venue.volume(venue.prepare(counted, flow.book + flow.operations)))


def _through_liquibook(flow: Flow) -> Run:
    book = peer.Book()
    book.play([_for_peer(each) for each in flow.book])
    records = [[_for_peer(each) for each in batch] for _, batch in venue.in_records(flow.operations)]

    def play() -> None:
        for batch in records:
            book.play(batch)
            book.listener.events = []

    seconds, _ = cpu_seconds(play)
    return Run(len(flow.operations) / seconds, book.listener.volume)


def _for_peer(sent: inputs.Input) -> tuple[str, bool, int, int, bool]:
    if isinstance(sent, inputs.NewOrder):
        return sent.id, sent.buy, sent.price // venue.CENT, sent.qty, sent.tif == "ioc"
    assert isinstance(sent, inputs.Cancel)
    return sent.id, False, 0, 0, False


def _replay_lines(flow: Flow) -> Iterator[dict[str, object]]:
    yield {"type": "list_series", "class": venue.CLASS, "series": [SYMBOL]}
    yield {"type": "configure", "class": venue.CLASS, "settings": {"profile": "plain"}}
    yield from ({"type": "admit", "member": name} for name in venue.CUSTOMERS)
    for sent in flow.book + flow.operations:
        if isinstance(sent, inputs.Cancel):
            yield {"from": sent.member, "type": "cancel", "class": venue.CLASS, "id": sent.id}
        elif isinstance(sent, inputs.NewOrder):
            terms = {"side": "buy" if sent.buy else "sell", "qty": sent.qty, "price": prices.show(sent.price)}
            yield {"from": sent.member, "type": "order", "id": sent.id, "symbol": SYMBOL, "tif": sent.tif, **terms}


def _file_to_file(module: list[str], output: Path, trade: bytes) -> Run:
    """The CPU time of the whole process, its start included."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with output.open("wb") as events:
        subprocess.run([sys.executable, "-m", *module], stdout=events, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    with output.open("rb") as events:
        return Run(_REPLAY_OPERATIONS / seconds, sum(json.loads(line)["qty"] for line in events if trade in line))
