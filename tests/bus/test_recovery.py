"""Killing things. `python -m tests.chaos` does so at random, under load and on a cluster."""

import asyncio
import signal

import nats
import pytest

from legato_runtime.bus import layout
from legato_runtime.shell import snapshots
from tests.bus.floor import floor_at
from tests.support.exchange import eventually
from tests.support.nats import Server
from tests.support.processes import ServiceProcess, Services


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("recovery")) as server:
        yield server


@pytest.fixture(scope="module")
def services(server):
    with Services(server.url, server.log.parent, LEGATO_SNAPSHOT_MS=1) as services:
        services.wait_until_ready()
        yield services


@pytest.fixture
async def floor(server, services):
    async with floor_at(server.url) as floor:
        await floor.open()
        yield floor


def restart(*processes):
    for process in processes:
        process.start()
    for process in processes:
        process.wait_for("ready")


async def test_an_auction_and_a_ticket_outlive_everything_being_killed_at_once(server, services):
    executor, scheduler = services["stock-executor-a"], services["scheduler-a"]
    async with floor_at(server.url) as before:
        await before.open(stock_timeout_ms=600_000)
        executor.kill()
        scheduler.kill()
        await before.send(before.seller, before.buy_write("resting", "-9.10", 8))
        await before.send(before.buyer, before.buy_write("pending", qty=3))
        await before.admin({"type": "configure", "class": before.name, "settings": {"coa": True, "coa_ms": 500}})
        await before.send(before.buyer, before.buy_write("auctioned", "9.12"))
        started = await before.until("auction_started")
        for process in (server, *services.all):
            process.kill()

    server.start()
    server.wait_until_ready()
    async with floor_at(server.url, before.name) as after:
        restart(*services.all)
        fills = [await after.until("fill", id=id) for id in ("pending", "auctioned")]
        assert [(fill["qty"], fill["ticket"]) for fill in fills] == [(3, f"{after.name}-T1"), (5, f"{after.name}-T2")]
        assert (await after.until("auction_ended"))["time"] == started["ends"]
        await after.until("stock_filled", ticket=f"{after.name}-T2")
        assert [event["ticket"] for event in after.heard("stock_filled")] == [fill["ticket"] for fill in fills]
        assert after.heard("stock_conflict") == []


async def test_what_happens_while_order_entry_and_market_data_are_down_is_published_when_they_return(floor, services):
    engine, *publishers = (services[name] for name in ("engine-0-a", "order-entry-a", "market-data-a"))
    engine.send(signal.SIGSTOP)
    await floor.send(floor.buyer, floor.order("unseen", price="1.20"))
    for publisher in publishers:
        publisher.kill()
    engine.send(signal.SIGCONT)
    restart(*publishers)

    await floor.until("fill", id="unseen")
    assert floor.story("unseen") == ["accepted", "fill"]
    assert (await floor.until("trade"))["price"] == "1.20"


async def test_a_standby_takes_over_and_a_drained_service_repeats_nothing(floor, server, services, tmp_path):
    first = services["order-entry-a"]
    with ServiceProcess("order-entry", server.url, tmp_path) as second:
        assert second.wait_for("ready")["message"] == "standing by"
        assert (second.get("/readyz"), second.metric("legato_on_duty")) == ((200, "ok\n"), 0)
        await floor.send(floor.buyer, floor.order("first"))
        assert first.kill(signal.SIGTERM) == 0
        await floor.send(floor.buyer, floor.order("second"))
        await floor.until("rested", id="second")

        assert [event["report_seq"] for event in floor.events if event.get("member") == floor.buyer] == [1, 2, 3, 4]
        assert second.metric("legato_on_duty") == 1
    restart(first)


async def test_a_damaged_snapshot_is_passed_over_for_an_older_one(floor, server, services):
    engine = services["engine-0-a"]
    saved = engine.metric("legato_snapshots_total", outcome="saved")
    orders = 0
    while engine.metric("legato_snapshots_total", outcome="saved") < saved + 4:
        await floor.send(floor.buyer, *(floor.order(f"o{orders + number}", price="1.01") for number in range(100)))
        orders += 100
    engine.kill()

    store = await floor.bus.jetstream().object_store(layout.snapshots(layout.ENGINE, 0))
    slots = [await store.get_info(name) for name in snapshots.SLOTS]
    oldest, older, newest = sorted(slots, key=lambda slot: int(slot.description.split()[0]))
    data = (await store.get(newest.name)).data
    await store.put(newest.name, data[:-20] + bytes(20), nats.js.api.ObjectMeta(description=newest.description))
    position, _ = snapshots.decode((await store.get(older.name)).data)
    await store.put(older.name, snapshots.encode(position, b"?"), nats.js.api.ObjectMeta(description=older.description))
    restart(engine)

    assert [engine.metric("legato_snapshots_total", outcome=outcome) for outcome in ("unusable", "loaded")] == [2, 1]
    assert f"loaded the snapshot at record {oldest.description.split()[0]} " in engine.log_of_this_run()
    await floor.send(floor.seller, floor.order("sweep", "sell", "1.01", orders))
    await floor.until("fill", id="sweep", leaves=0)


async def test_a_deleted_event_stream_is_written_again_from_the_journal(floor, server, services):
    await floor.send(floor.buyer, floor.order("before", price="1.10"))
    await floor.until("rested", id="before")
    streams, engine = floor.bus.jetstream(), services["engine-0-a"]
    last = await streams.get_last_msg(layout.events(0), layout.events_subject(0))
    engine.kill()
    await streams.delete_stream(layout.events(0))
    restart(engine)

    await floor.send(floor.seller, floor.order("after", "sell", "1.10"))
    await floor.until("fill", id="before")
    assert (await streams.get_msg(layout.events(0), last.seq)).data == last.data
    await asyncio.to_thread(eventually, lambda: all(each.get("/readyz")[0] == 200 for each in services.all))
