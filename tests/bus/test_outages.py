"""When the exchange cannot trade, a probe fails and a real Prometheus raises an alert. When it can, it trades."""

import asyncio
import contextlib
import itertools
import json
import signal
import subprocess

import nats
import pytest

from legato_runtime.bus import layout, streams
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access
from tests.bus.floor import RECEIVED, floor_at
from tests.deploy.prometheus import Prometheus
from tests.support.exchange import PATIENCE_SECONDS, eventually, running_exchange
from tests.support.nats import Server, SplittableCluster
from tests.support.processes import Services
from tests.support.relay import Cut, Relay

MIB = 1024 * 1024
_ids = (f"o{number}" for number in itertools.count())


async def until(condition):
    return await asyncio.to_thread(eventually, condition)


@contextlib.contextmanager
def watched(url, folder, **env):
    with Services(url, folder, **env) as services:
        targets = {process.wait_for("port")["port"]: process.service for process in services.all}
        with Prometheus(folder, targets) as prometheus:
            services.wait_until_ready()
            prometheus.wait_until_ready()
            eventually(lambda: not prometheus.firing(), "the alerts of the start to end")
            yield services, prometheus


async def send_until(floor, is_wanted):
    """Sends new orders until one gets the wanted receipt, and returns its id."""
    async with asyncio.timeout(PATIENCE_SECONDS):
        while True:
            order = floor.order(next(_ids))
            with contextlib.suppress(nats.errors.TimeoutError, nats.errors.NoRespondersError):
                answer = await floor.bus.request(f"legato.order.{floor.buyer}", json.dumps(order).encode(), 0.5)
                if is_wanted(json.loads(answer.data)[0]):
                    return order["id"]
            await asyncio.sleep(0.1)


async def trade(floor):
    id = await send_until(floor, RECEIVED.__eq__)
    await floor.until("rested", id=id)


def names_the_disk(receipt):
    return receipt.get("reason") == "busy" and "the exchange's disk is full" in receipt["text"]


async def test_a_store_that_fills_is_announced_early_and_trading_resumes_with_room(tmp_path):
    with Server(tmp_path, store_bytes=4 * MIB) as server, watched(server.url, tmp_path, LEGATO_STORE_MIB=4) as both:
        services, prometheus = both
        async with floor_at(server.url) as floor, connect(Access(server.url), "ballast") as bus:
            await floor.open()
            await streams.create(bus, "BALLAST", ["ballast"], num_replicas=1)
            for _ in range(7):
                await streams.insist(bus, "ballast", bytes(MIB // 2))
            await until(lambda: prometheus.firing() == {"LegatoDiskFilling"})
            await trade(floor)
            await streams.insist(bus, "ballast", bytes(MIB // 2))
            await send_until(floor, names_the_disk)
            assert services["order-entry-a"].get("/readyz") == (503, "NATS's disk is full\n")
            assert services["order-entry-a"].get("/healthz")[0] == 200
            await until(lambda: "LegatoDiskFull" in prometheus.firing())
            services["order-entry-a"].kill()
            services["order-entry-a"].start()
            await send_until(floor, names_the_disk)  # although it cannot journal its claim
            await streams.call(bus, "STREAM.DELETE.BALLAST", {})
            await trade(floor)
            await until(lambda: prometheus.firing().isdisjoint({"LegatoDiskFull", "LegatoDiskFilling"}))


@pytest.fixture
def small_disk(tmp_path):
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", tmp_path], check=False).returncode:
        pytest.skip("a disk that really fills is a tmpfs, and mounting one needs root")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


async def test_legato_up_resumes_by_itself_after_a_write_has_failed_on_a_full_disk(small_disk):
    with running_exchange("--empty", data=small_disk / "data") as exchange:
        async with floor_at(exchange.url) as floor:
            await floor.open()
            with pytest.raises(OSError, match="No space left"):
                (small_disk / "ballast").write_bytes(bytes(32 * MIB))
            await floor.bus.publish(layout.cursor_subject("test", 0), bytes(MIB // 2))
            await send_until(floor, names_the_disk)
            await until(lambda: "no space left on device; trading resumes once there is room" in exchange.errors())
            assert exchange.metric("legato_ready", service="order-entry") == 0
        server = exchange.pid("nats")
        (small_disk / "ballast").unlink()
        await until(lambda: exchange.pid("nats") != server)
        await until(lambda: exchange.metric("legato_reconnects_total", service="order-entry"))
        await until(lambda: exchange.metric("legato_ready", service="order-entry"))
        async with floor_at(exchange.url, floor.name) as floor:
            await trade(floor)


async def test_a_stuck_engine_raises_an_alert_and_comes_back_though_nats_dropped_it_as_stale(tmp_path):
    with Server(tmp_path, more='ping_interval: "1s"\nping_max: 3') as server, watched(server.url, tmp_path) as both:
        services, prometheus = both
        async with floor_at(server.url) as floor:
            await floor.open()
            services["engine-0-a"].send(signal.SIGSTOP)
            await floor.send(floor.buyer, floor.order("waits"))
            await until(lambda: "LegatoEngineStuck" in prometheus.firing())
            services["engine-0-a"].send(signal.SIGCONT)
            await floor.until("rested", id="waits")
            assert services["engine-0-a"].metric("legato_reconnects_total") == 1
            await until(lambda: prometheus.firing() == set())


async def test_services_leave_a_node_that_is_cut_off_and_say_so_when_no_majority_is_left(tmp_path):
    with SplittableCluster(tmp_path) as cluster:
        first, *others = cluster.nodes
        for node in others:
            node.wait_until_ready()
        # The others' clients' ports are out of reach at first, so that every service starts on the first node.
        with contextlib.ExitStack() as exits:
            doors = [exits.enter_context(Relay(node.port)) for node in others]
            for door in doors:
                door.cut(Cut.RESET)
            url = ",".join(each.url for each in (first, *doors))
            services, prometheus = exits.enter_context(watched(url, tmp_path, LEGATO_REPLICAS=3))
            for door in doors:
                door.heal()
            async with floor_at(others[0].url) as floor:
                await floor.open()
                cluster.cut_off(first, Cut.BLACK_HOLE)
                await trade(floor)
                assert "is cut off from the others; starting over" in services["order-entry-a"].log_of_this_run()
                others[1].send(signal.SIGSTOP)
                await until(lambda: "LegatoNoMajority" in prometheus.firing())
                assert {process.get("/readyz")[0] for process in services.all} == {503}
                assert {process.get("/healthz")[0] for process in services.all} == {200}
                others[1].send(signal.SIGCONT)
                await trade(floor)
