"""An input that raises, or takes very long, in engines on the bus."""

import asyncio
import json
import os
import re
import subprocess
import sys

import pytest

from legato.events import Rejected
from legato_cli.main import main
from legato_engine.core.engine import Engine
from legato_engine.explain.archive import Archive
from legato_engine.explain.story import Reader
from legato_internal.stored import inputs
from legato_runtime.bus import history, layout, records, set_asides, streams
from legato_runtime.bus.connection import connect
from legato_runtime.bus.records import START
from legato_runtime.process.config import Access
from tests.bus.floor import floor_at
from tests.chaos.verdict import replays_differently
from tests.support import faulty_engine
from tests.support.exchange import LEGATO, eventually, running_exchange
from tests.support.nats import Server
from tests.support.processes import ServiceProcess

FAULTY = faulty_engine.__name__


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path, more='ping_interval: "500ms"\nping_max: 2') as server:
        server.wait_until_ready()
        yield server


async def halted_at(engine, what):
    """The arguments of the command that its probe gives."""
    page = await asyncio.to_thread(eventually, lambda: what in (text := engine.get("/readyz")[1]) and text)
    return re.search(r"run: legato (.*)", page)[1].split()


async def stored(bus):
    return [each async for each in history.journal(bus, 0)], [each async for each in history.events(bus, 0)]


async def test_both_engines_halt_and_go_on_without_the_one_input(server, tmp_path, capsys, monkeypatch):
    async def legato(*words):
        return await asyncio.to_thread(main, [*words, "--url", server.url])

    with (
        ServiceProcess("engine", server.url, tmp_path, "a", FAULTY, LEGATO_SNAPSHOT_MS=1) as first,
        ServiceProcess("engine", server.url, tmp_path, "b", FAULTY) as second,
        ServiceProcess("order-entry", server.url, tmp_path),
    ):
        async with floor_at(server.url) as floor, connect(Access(server.url), "test") as bus:
            await floor.admin(
                {"type": "list_series", "class": floor.name, "series": [floor.call]},
                {"type": "admit", "member": floor.buyer},
            )
            await floor.send(floor.buyer, floor.order("before"), floor.order("BOOM"), floor.order("after"))
            command = await halted_at(first, f"input 2 (NewOrder 'BOOM' from {floor.buyer} in class {floor.name})")
            assert command == await halted_at(second, "partition 0")
            assert first.metric("legato_halted", reason="engine_raised") == 1
            query = json.dumps({"type": "query", "of": "classes"}).encode()
            assert json.loads((await floor.bus.request("legato.admin", query, 10)).data)["reason"] == "busy"
            with monkeypatch.context() as patch:
                patch.setattr(records, "read_inputs", faulty_engine.read_inputs)
                assert await legato("explain", "before", "--journal") == 1
            assert f"the replay stops early, since record {command[3]}" in capsys.readouterr().err

            assert await legato(*command[:-1], "4") == 1
            assert "has no input 4, only 3" in capsys.readouterr().err
            assert await legato(*command) == 0
            await floor.until("rested", id="after")
            assert [floor.story(id) for id in ("before", "BOOM")] == [["accepted", "rested"], ["rejected"]]
            assert floor.heard(id="BOOM")[0]["reason"] == "set_aside"
            assert await legato(*command) == 1
            assert await legato("explain", "BOOM", "--journal") == 0
            assert "set_aside" in capsys.readouterr().out

            await floor.admin({"type": "list_series", "class": "BOOM", "series": ["BOOM270115C00010000"]})
            assert await legato(*await halted_at(first, "ListSeries from the operator in class BOOM")) == 0
            for engine in (first, second):
                await asyncio.to_thread(eventually, lambda engine=engine: engine.get("/readyz")[0] == 200)
            order = floor.order("x") | {"symbol": "BOOM270115C00010000"}
            assert (await floor.ask(f"legato.order.{floor.buyer}", order))[0]["reason"] == "unknown_symbol"

            await floor.admin({"type": "set_aside", "partition": 0, "record": int(command[3]), "input": 1})
            await floor.send(floor.buyer, floor.order("last"))
            await floor.until("rested", id="last")
            while not (
                void := [e for r in (await stored(bus))[1] for e in r.events if "void" in getattr(e, "text", "")]
            ):
                await asyncio.sleep(0.05)
            assert [(event.reason, event.id) for event in void] == [("too_late", f"0/{command[3]}/input/1")]

            # Here nothing raises, and the journal alone must give the same events.
            first.kill(), second.kill()
            _, events = await stored(bus)
            await streams.call(bus, f"STREAM.DELETE.{layout.events(0)}", {})
            await streams.create_partition(bus, 0, 1)
            journal, _ = await stored(bus)
            assert list(replays_differently(journal, events)) == []


async def test_a_long_record_costs_neither_the_connection_nor_the_probes(server, tmp_path):
    gate = tmp_path / "gate"
    with ServiceProcess("engine", server.url, tmp_path, module=FAULTY, SLOW_GATE=gate) as engine:
        engine.wait_for("ready")
        async with connect(Access(server.url), "test") as bus:
            seq = await journal(bus, 0, inputs.ListSeries("SLOW", ()))
            await asyncio.to_thread(eventually, gate.with_suffix(".reached").exists)
            # A client that connects now and answers no ping shows when a silent engine would have been dropped.
            reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
            writer.write(b"CONNECT {}\r\n")
            assert b"Stale Connection" in await reader.read()
            writer.close()
            assert engine.get("/healthz")[0] == 200
            gate.touch()
            while len((await stored(bus))[1]) < seq:
                await asyncio.sleep(0.05)
        assert not [entry for entry in engine.entries() if entry["level"] != "info"]


async def journal(bus, partition, *sent):
    subject = layout.reference_subject if isinstance(sent[0], inputs.SetAside) else layout.trading_subject
    [data] = records.journal_messages(sent)
    return (await streams.insist(bus, subject(partition), data)).seq


async def write_events(bus, partition, record):
    outputs = Engine().apply(record.time_us, record.inputs)
    for _, data in records.event_messages(START, record, outputs, None):
        await streams.insist(bus, layout.events_subject(partition), data)
    return outputs


@pytest.mark.parametrize("engine_knew", [True, False])
async def test_the_events_that_are_stored_first_settle_a_set_aside(bus, partition, engine_knew):
    admit = inputs.Admit("A")
    await journal(bus, partition, admit)
    [unaware] = [each async for each in history.journal(bus, partition)]
    await journal(bus, partition, inputs.SetAside(partition, 1, 1), inputs.SetAside(partition + 1, 1, 1))
    known = set_asides.SetAsides(bus, partition)
    assert (await known.refresh(), known.are_settled) == ({1}, False)

    aware, _ = [each async for each in history.journal(bus, partition)]
    outputs = await write_events(bus, partition, aware if engine_knew else unaware)
    assert [type(each) for each in outputs] == ([Rejected] if engine_knew else [])
    assert (await known.refresh(), known.are_settled) == (set() if engine_knew else {1}, True)
    replayed, _ = [each async for each in history.journal(bus, partition)]
    assert replayed == (aware if engine_knew else unaware)


@pytest.mark.parametrize(
    ("record", "number", "why"),
    [(3, 1, "had no record 3"), (9, 1, "had no record 9"), (1, 2, "no input 2"), (2, 1, "itself"), (1, 1, "before")],
)
async def test_a_set_aside_that_names_nothing_to_set_aside_is_void(bus, partition, record, number, why):
    await journal(bus, partition, inputs.Tick())
    await journal(bus, partition, inputs.SetAside(partition, 1, 1))
    await journal(bus, partition, inputs.SetAside(partition, record, number))
    known = set_asides.SetAsides(bus, partition)
    assert await known.refresh() == {1}
    assert why in known.requests[1].void


async def test_a_story_is_told_anew_once_its_auctions_timer_is_set_aside(bus, partition):
    call = "XYZ270115C00010000"
    legs = (inputs.Leg("XYZ", "buy", 100), inputs.Leg(call, "sell", 1))
    await journal(
        bus,
        partition,
        inputs.ListSeries("XYZ", ((call, 100),)),
        inputs.Configure("XYZ", b'{"coa_ms":1}'),
        inputs.Admit("A", "market_maker"),
        inputs.VenueQuote("XYZ", "NYSE", "XYZ", 100_500, 100, 101_500, 100),
        inputs.NewQuote("XYZ", "A", call, 10_000, 10, 12_000, 10),
        inputs.NewComplexOrder("XYZ", "A", "bw", legs, 1, 91_400, coa=True),
    )
    archive = Archive(bus, partition)

    async def story():
        await archive.catch_up()
        return " ".join(
            step.text for step in await archive.story(archive.index.find("XYZ", "A", "bw"), Reader("A", True))
        )

    while "resting" not in await story():
        seq = await journal(bus, partition, inputs.Tick())
    await journal(bus, partition, inputs.SetAside(partition, seq, 0, 1))
    told = await story()
    assert "set_aside" in told and "resting" not in told


async def test_legato_up_waits_for_the_set_aside_if_it_starts_on_such_a_journal(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "if 'legato_engine' in sys.orig_argv:\n"
        "    from tests.support import faulty_engine\n"
        "    faulty_engine.records.read_inputs = faulty_engine.read_inputs\n"
    )
    env = {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    with running_exchange("--empty", data=tmp_path / "data", env=env) as exchange:
        async with floor_at(exchange.url) as floor:
            await floor.admin({"type": "list_series", "class": "BOOM", "series": []})
    command = [*LEGATO, "up", "--empty", "--port", "0", "--data", tmp_path / "data"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | env, **pipes) as up:
        try:
            words = re.search(r"run: legato (.*)", up.stderr.readline())[1].split()
            url = re.search(r"Waiting for that at (.*)", up.stderr.readline())[1]
            assert await asyncio.to_thread(main, [*words, "--url", url]) == 0
            assert up.stdout.readline() == f"ready {url}\n"
        finally:
            up.terminate()
