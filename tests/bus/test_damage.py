"""Journals that NATS has cut short, or left a hole in."""

import asyncio
import subprocess

import pytest

from legato_internal.stored import inputs
from legato_runtime.bus import damage, history, layout, records, streams
from legato_runtime.process.halted import Halted
from tests.bus.floor import floor_at
from tests.support.exchange import LEGATO
from tests.support.nats import Server
from tests.support.processes import Services

[TICK] = records.journal_messages([inputs.Tick()])


def flip_a_bit(server, at):
    block = next(server.store.glob("jetstream/*/streams/LEGATO_JOURNAL_0/msgs/1.blk"))
    content = bytearray(block.read_bytes())
    content[content.index(at)] ^= 1
    block.write_bytes(content)


async def test_a_journal_that_was_cut_short_takes_no_order_and_the_audit_finds_it(tmp_path):
    with Server(tmp_path) as server, Services(server.url, tmp_path) as services:
        await asyncio.to_thread(services.wait_until_ready)
        async with floor_at(server.url) as floor:
            await floor.open()
            for id in ("kept", "damaged", "lost"):
                await floor.send(floor.buyer, floor.order(id))
            await floor.until("rested", id="lost")
        server.kill()
        flip_a_bit(server, b"damaged")
        server.start()
        for process in services.all:
            assert (await asyncio.to_thread(process.wait_for, "reason"))["reason"] == "missing_records"
            status, why = process.get("/readyz")
            assert (status, "restore a backup" in why) == (503, True)
        async with floor_at(server.url, floor.name) as floor:
            [receipt] = await floor.ask(f"legato.order.{floor.buyer}", floor.order("new"))
        assert (receipt["reason"], "has halted (missing_records)" in receipt["text"]) == ("busy", True)
        audit = subprocess.run([*LEGATO, "audit", "--url", server.url], capture_output=True, text=True, check=False)
        assert (audit.returncode, "LEGATO_JOURNAL_0 had" in audit.stderr) == (1, True)


async def test_a_journal_that_has_grown_again_since_it_was_cut_is_still_found_out(bus, partition):
    await streams.insist(bus, layout.trading_subject(partition), TICK)
    [record] = [record async for record in history.journal(bus, partition)]
    await damage.check_reaches(bus, partition, records.Position(1, b"", 1, record.time_us))
    with pytest.raises(Halted, match="had 1 records, and the last of them is now another"):
        await damage.check_reaches(bus, partition, records.Position(1, b"", 1, record.time_us - 5))


async def test_a_hole_in_a_journal_or_a_lost_beginning_is_found(bus):
    await streams.create(bus, layout.journal(200), [layout.trading_subject(200)], num_replicas=1)
    await streams.create(bus, layout.events(200), [layout.events_subject(200)], num_replicas=1)
    for _ in range(3):
        await streams.insist(bus, layout.trading_subject(200), TICK)
    await damage.check_journal(bus, 200)
    await streams.call(bus, f"STREAM.MSG.DELETE.{layout.journal(200)}", {"seq": 2})
    with pytest.raises(Halted, match="has lost 1 of its records"):
        await damage.check_journal(bus, 200)
    await streams.call(bus, f"STREAM.MSG.DELETE.{layout.journal(200)}", {"seq": 1})
    with pytest.raises(Halted, match="has lost 2 of its records"):
        await damage.check_journal(bus, 200)
