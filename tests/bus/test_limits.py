"""Floods, stalls and silence."""

import asyncio
import json
import signal

import pytest

from legato_runtime.shell.backlog import MAX_UNREPORTED
from tests.bus.floor import RECEIVED, floor_at
from tests.support.exchange import PATIENCE_SECONDS
from tests.support.nats import Server
from tests.support.processes import ServiceProcess, Services


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("limits")) as server:
        yield server


@pytest.fixture(scope="module")
def services(server):
    with Services(server.url, server.log.parent, LEGATO_STALE_MS=300, LEGATO_COMMANDS_PER_SECOND=10**6) as services:
        services.wait_until_ready()
        yield services


@pytest.fixture
async def floor(server, services):
    async with floor_at(server.url) as floor:
        await floor.open()
        yield floor


async def test_a_silent_venue_leaves_the_nbbo_and_no_stock_leg_is_priced_on_it(floor):
    await floor.until("nbbo", symbol=floor.name, bid=None, ask=None)
    await floor.send(floor.buyer, floor.buy_write("late"))
    assert (await floor.until("rejected", id="late"))["reason"] == "no_stock_quote"


async def test_a_flooding_member_waits_while_others_go_ahead(floor, services):
    engine, subject = services["engine-0-a"], f"legato.order.{floor.buyer}"
    flood = [{"type": "cancel", "class": floor.name, "id": "none"}] * (MAX_UNREPORTED // 2)
    engine.send(signal.SIGSTOP)
    try:
        await floor.send(floor.buyer, *flood)
        await floor.send(floor.buyer, *flood)
        await floor.bus.publish(subject, json.dumps(floor.order("held", price="1.20")).encode())
        await floor.send(floor.seller, floor.order("ahead", price="1.20"))
    finally:
        engine.send(signal.SIGCONT)

    held, ahead = [await floor.until("accepted", id=id) for id in ("held", "ahead")]
    assert ahead["seq"] < held["seq"]


async def test_when_the_journal_does_not_answer_orders_are_refused_and_those_taken_are_kept(floor, services):
    streams, subject = floor.bus.jetstream(), f"legato.order.{floor.buyer}"
    config = (await streams.stream_info("LEGATO_JOURNAL_0")).config
    await streams.update_stream(config.evolve(max_msg_size=1))
    receipts = await floor.bus.subscribe(floor.bus.new_inbox())
    sent = 0
    while not receipts.pending_msgs:
        await floor.bus.publish(subject, json.dumps(floor.order(f"o{sent}")).encode(), receipts.subject)
        await asyncio.sleep(0.1)
        sent += 1
    await streams.update_stream(config)

    answers = [json.loads((await receipts.next_msg(PATIENCE_SECONDS)).data)[0] for _ in range(sent)]
    taken = answers.count(RECEIVED)
    assert {answer.get("reason") for answer in answers} == {"busy", None}
    await floor.until("rested", id=f"o{taken - 1}")
    assert [event["id"] for event in floor.heard("accepted")] == [f"o{number}" for number in range(taken)]


async def test_a_member_past_its_rate_is_refused_and_others_are_not(floor, server, services, tmp_path):
    usual = services["order-entry-a"]
    usual.kill()
    with ServiceProcess("order-entry", server.url, tmp_path, LEGATO_COMMANDS_PER_SECOND=1) as strict:
        strict.wait_for("ready")
        await floor.send(floor.buyer, *(floor.order(f"o{number}") for number in range(200)))
        receipts = await floor.ask(f"legato.order.{floor.buyer}", [floor.order("a"), floor.order("b")])
        await floor.send(floor.seller, floor.order("c"))

        assert [receipt["reason"] for receipt in receipts] == ["rate_limit"] * 2
        assert (await floor.until("rejected", id="b"))["reason"] == "rate_limit"
    usual.start()
    usual.wait_for("ready")
