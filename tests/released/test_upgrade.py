"""Services of two releases on one exchange, while it trades."""

import asyncio
import os
import signal
import subprocess
import sys

import pytest

from legato.audit import audit
from legato_runtime.bus import history, layout
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access
from tests.bus.floor import floor_at
from tests.released import releases
from tests.released.stored import RELEASES
from tests.support.exchange import eventually, running_exchange
from tests.support.nats import Server
from tests.support.processes import ServiceProcess, Services


@pytest.fixture(scope="module", params=RELEASES)
def released(request, tmp_path_factory):
    return releases.released(tmp_path_factory.mktemp("released"), request.param)


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path) as server:
        yield server


async def trade(floor, name, rounds=20):
    """Fills, cancels and changes of settings, sent without waiting, so that many records are in flight.

    Returns whether the last of it was told in the made-up release's words.
    """

    async def one(id):
        await floor.send(floor.buyer, floor.order(id, price="1.10", qty=3))
        await floor.send(floor.seller, floor.order(f"{id}-sell", "sell", "1.10"))
        await floor.send(floor.buyer, {"type": "cancel", "class": floor.name, "id": id})
        await floor.admin({"type": "configure", "class": floor.name, "settings": {"coa_ms": 50}})

    await asyncio.gather(*(one(f"{name}-{number}") for number in range(rounds)))
    await floor.send(floor.buyer, floor.order(name, price="1.19") | {"tif": "ioc"})
    return (await floor.until("cancelled", id=name))["text"].startswith("In other words")


def assert_well(*services):
    for service in services:
        assert service.metric("legato_halted") == 0, service.log_of_this_run()


@pytest.mark.parametrize("edits", [[], releases.HARMLESS], ids=["to this release", "to one with other words"])
async def test_an_upgrade_rolls_one_service_at_a_time(server, released, tmp_path, edits):
    new = {"PYTHONPATH": releases.changed(tmp_path / "new", edits + releases.PATIENT)} if edits else {}
    with Services(server.url, tmp_path, PYTHONPATH=released) as old:
        old.wait_until_ready()
        old_engine, *others = old.all
        async with floor_at(server.url) as floor:
            await floor.open()
            await floor.send(floor.seller, floor.buy_write("resting", "-9.10"))
            await trade(floor, "before")

            with ServiceProcess("engine", server.url, tmp_path, "new", **new) as engine:
                engine.wait_for("ready")
                assert not await trade(floor, "together")
                assert_well(engine, *old.all)

                assert old_engine.kill(signal.SIGTERM) == 0
                assert await trade(floor, "alone") == bool(edits)
                assert_well(engine, *others)

                for service in others:
                    assert service.kill(signal.SIGTERM) == 0
                    service.env |= {"PYTHONPATH": engine.env["PYTHONPATH"]}
                    service.start()
                    service.wait_for("ready")
                    await trade(floor, service.name, 2)

                engine.kill()
                engine.start()  # with no snapshot, it goes through the words of both releases
                await floor.send(floor.buyer, floor.buy_write("after"))
                assert (await floor.until("fill", id="resting"))["price"] == "-9.10"
                assert_well(engine, *others)

        async with connect(Access(server.url), "test") as bus:
            assert audit([event async for record in history.events(bus, 0) for event in record.events]) == []


async def test_an_engine_that_was_paused_leaves_the_writing_to_the_build_that_took_over(server, tmp_path):
    reworded = releases.changed(tmp_path / "new", releases.HARMLESS + releases.PATIENT)
    with Services(server.url, tmp_path) as services:
        services.wait_until_ready()
        first = services["engine-0-a"]
        async with floor_at(server.url) as floor:
            await floor.open()
            await trade(floor, "before", 1)
            with ServiceProcess("engine", server.url, tmp_path, "new", PYTHONPATH=reworded) as second:
                second.wait_for("ready")
                first.send(signal.SIGSTOP)
                assert await trade(floor, "paused")
                first.send(signal.SIGCONT)
                await asyncio.to_thread(eventually, lambda: first.metric("legato_reconnects_total"), "it to start over")
                assert await trade(floor, "awake")
                assert_well(second, *services.all)
            assert not await trade(floor, "back")
            assert_well(*services.all)


async def test_a_new_rule_takes_effect_from_a_journal_record_and_not_before(server, tmp_path):
    def engine(name, edits, **env):
        return ServiceProcess(
            "engine", server.url, tmp_path, name, PYTHONPATH=releases.changed(tmp_path / name, edits), **env
        )

    async def first_filled(name):
        """Of two equal bids."""
        await floor.send(floor.buyer, *(floor.order(f"{name}-{age}", price="1.10") for age in ("older", "newer")))
        await floor.send(floor.seller, floor.order(name, "sell", "1.10"))
        await floor.send(floor.buyer, {"type": "cancel_all", "class": floor.name})
        fill = await floor.until("fill", member=floor.buyer, trade=(await floor.until("fill", id=name))["trade"])
        return fill["id"].removeprefix(f"{name}-")

    with Services(server.url, tmp_path) as services:
        services.wait_until_ready()
        old = services["engine-0-a"]
        async with floor_at(server.url) as floor:
            await floor.open()
            assert await first_filled("before") == "older"

            with engine("careless", releases.CARELESS_ALLOCATION) as careless:
                halt = careless.wait_for("reason")
                assert halt["reason"] == "disagreement"
                assert "before-older" in halt["message"] and "before-newer" in halt["message"]
                assert careless.metric("legato_halted", reason="disagreement") == 1
                assert (careless.get("/healthz")[0], careless.get("/readyz")[0]) == (200, 503)

            with engine("new", releases.SWITCHED_ALLOCATION) as new:
                new.wait_for("ready")
                assert await first_filled("together") == "older"
                assert old.kill(signal.SIGTERM) == 0
                assert await first_filled("alone") == "older"
                assert_well(new)

            with engine("adopting", releases.SWITCHED_ALLOCATION, LEGATO_RULES_EDITION="latest") as adopting:
                adopting.wait_for("ready")
                old.start()
                assert await first_filled("after") == "newer"
                assert old.wait_for("reason")["reason"] == "unknown_edition"
                assert_well(adopting)


@pytest.mark.parametrize("edits", [releases.HARMLESS, releases.CARELESS_ALLOCATION], ids=["words", "outcomes"])
async def test_reports_go_on_from_a_rebuilt_stream_only_if_it_differs_in_words_alone(server, tmp_path, edits):
    with Services(server.url, tmp_path) as services:
        services.wait_until_ready()
        engine, entry = services["engine-0-a"], services["order-entry-a"]
        async with floor_at(server.url) as floor:
            await floor.open()
            await floor.send(floor.buyer, floor.order("older", price="1.10"), floor.order("newer", price="1.10"))
            await floor.send(floor.seller, floor.order("before", "sell", "1.10"))
            await floor.until("fill", id="older")
            for service in services.all:
                service.kill(signal.SIGTERM)
            await floor.bus.jetstream().delete_stream(layout.events(0))

            engine.env |= {"PYTHONPATH": releases.changed(tmp_path / "new", edits)}
            for service in engine, entry:
                service.start()
                service.wait_for("port")
            if edits is releases.HARMLESS:
                entry.wait_for("ready")
                await floor.send(floor.seller, floor.order("after", "sell", "1.10"))
                await floor.until("fill", id="newer")
            else:
                assert "other outcomes than the members were told" in entry.wait_for("reason")["message"]
                [receipt] = await floor.ask(f"legato.order.{floor.seller}", floor.order("after", "sell", "1.10"))
                assert receipt["reason"] == "busy"
            assert [event["type"] for event in floor.events if event.get("id") == "older"].count("fill") == 1


RELEASED_CLIENT = """
import asyncio, sys
import legato
from legato import strategies
from legato.client import Member

async def main(url, stock, name):
    async with Member(name, url) as member:
        order = await member.complex_order(strategies.buy_write(stock, "2027-01-15", 10), 5, "9.12")
        await order.done()
        print(legato.__file__, order.status, order.filled, order.average_price)

asyncio.run(main(*sys.argv[1:]))
"""


async def test_the_released_client_trades_on_a_later_release(released, tmp_path):
    with running_exchange("--empty", env={"PYTHONPATH": releases.changed(tmp_path, releases.HARMLESS)}) as exchange:
        async with floor_at(exchange.url) as floor:
            await floor.open()
            await floor.send(floor.seller, floor.buy_write("resting", "-9.10"))
            command = [sys.executable, "-c", RELEASED_CLIENT, exchange.url, floor.name, floor.buyer]
            module, *outcome = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": released}).split()
            assert (await floor.until("fill", id="resting"))["made_up"] == "always"
    assert module.decode().startswith(released.split(os.pathsep)[0])
    assert outcome == [b"filled", b"5", b"9.10"]
