"""Taking a duty, and what an instance that has lost it can still do: nothing."""

import asyncio
import signal
import time

import pytest

from legato_internal.stored import inputs
from legato_runtime.bus import history, layout, streams
from legato_runtime.bus.connection import Connection, connect
from legato_runtime.bus.duty import Duty, Rival
from legato_runtime.bus.fence import Fence
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.process.config import Access
from legato_runtime.process.halted import Deposed
from tests.bus.floor import floor_at
from tests.support.exchange import PATIENCE_SECONDS, eventually
from tests.support.nats import Cluster, Server
from tests.support.processes import ServiceProcess, Services

DUTIES = (layout.ORDER_ENTRY, layout.MARKET_DATA, layout.STOCK_EXECUTOR)


async def claimed(bus, service, partition):
    """A writer whose claim is stored, and the task that runs it."""
    writer = JournalWriter(bus, partition, await Fence.at_the_end(bus, service, partition))
    task = asyncio.create_task(writer.run())
    await writer.finish()
    return writer, task


async def store(writer, *batch):
    writer.append(batch)
    await writer.finish()


async def journaled(bus, partition):
    return [input_ async for record in history.journal(bus, partition) for input_ in record.inputs]


async def check_the_fences(bus, partition):
    old = {service: await claimed(bus, service, partition) for service in DUTIES}
    await store(old[layout.ORDER_ENTRY][0], inputs.Admit("ANN"))  # this moves every fence, and deposes nobody
    await asyncio.gather(*(store(writer, inputs.Tick()) for writer, _ in old.values()))
    for service, (writer, task) in old.items():
        successor, running = await claimed(bus, service, partition)
        writer.append([inputs.VenueSilent("STALE")])
        with pytest.raises(Deposed):
            await task
        await store(successor, inputs.VenueSilent(service))
        running.cancel()
    expected = [inputs.Admit("ANN"), *[inputs.Tick()] * 3, *map(inputs.VenueSilent, DUTIES)]
    assert await journaled(bus, partition) == expected


async def test_a_journal_refuses_each_service_once_another_instance_of_it_has_claimed(bus, partition):
    await check_the_fences(bus, partition)


async def test_the_same_holds_on_three_replicas(tmp_path):
    with Cluster(tmp_path) as cluster:
        for node in cluster.nodes:
            await asyncio.to_thread(node.wait_until_ready)
        async with connect(Access(cluster.url), "test") as bus:
            await streams.create_partition(bus, 0, 3)
            await check_the_fences(bus, 0)


async def test_a_claim_that_arrives_late_deposes_nobody(bus, partition):
    late = JournalWriter(bus, partition, await Fence.at_the_end(bus, layout.ORDER_ENTRY, partition))
    holder, running = await claimed(bus, layout.ORDER_ENTRY, partition)
    with pytest.raises(Deposed):
        await late.run()
    await store(holder, inputs.Tick())
    assert await journaled(bus, partition) == [inputs.Tick()]
    running.cancel()


async def test_what_is_published_after_the_lease_has_lapsed_waits_for_its_renewal(bus, bare_url):
    heard = []
    async with connect(Access(bare_url), "listener") as listener:
        listener.subscribe("news", lambda message: heard.append(message.data))
        await listener.flush()
        for lease_seconds, expected in ((-1, []), (60, [b"-1", b"60"])):
            bus.lease.renew(time.monotonic() + lease_seconds)
            bus.publish("news", b"%d" % lease_seconds)
            await bus.flush()
            await listener.flush()
            assert heard == expected


async def test_one_instance_is_on_duty_and_the_next_takes_over_when_it_goes(bus, bare_url, partition):
    standby = Duty(bus, layout.ORDER_ENTRY, [partition], Rival())
    async with connect(Access(bare_url), "first") as first:
        assert await Duty(first, layout.ORDER_ENTRY, [partition], Rival()).try_to_take()
        assert not await standby.try_to_take()
    await standby.take()
    assert list(standby.fences) == [partition]


async def test_where_nats_is_too_old_for_a_fence_the_later_of_two_stands_down(bus, bare_url, monkeypatch, caplog):
    async def cut_off(_):
        return None

    monkeypatch.setattr(Connection, "server_version", (2, 10))
    async with connect(Access(bare_url), "later") as other:
        earlier, later = Duty(bus, "lookout", [0], Rival()), Duty(other, "lookout", [0], Rival())
        await earlier.take()
        with monkeypatch.context() as network:
            network.setattr(later, "_holder", cut_off)
            await later.take()
        keeping = asyncio.create_task(earlier.keep())
        with pytest.raises(Deposed):
            await later.keep()
        assert not keeping.done()
        keeping.cancel()
    assert "that needs NATS 2.11 or later" in caplog.text


async def test_paused_instances_take_no_traffic_and_on_waking_store_and_publish_nothing(tmp_path):
    with Server(tmp_path) as server, Services(server.url, tmp_path) as services:
        await asyncio.to_thread(services.wait_until_ready)
        paused = [services[f"{service}-a"] for service in DUTIES]
        async with floor_at(server.url) as floor, connect(Access(server.url), "test") as bus:
            await floor.open()
            for process in paused:
                process.send(signal.SIGSTOP)
            await floor.bus.publish(f"legato.order.{floor.buyer}", b'[{"type": "cancel_all"}, {"type": "typo"}]')
            await floor.bus.publish("legato.feed.NYSE", b'{"type": "halt", "class": "%b"}' % floor.name.encode())
            for service in DUTIES:
                successor = services.enter_context(ServiceProcess(service, server.url, tmp_path))
                services.all.append(successor)
            for service in DUTIES:
                await asyncio.to_thread(eventually, lambda s=service: services[s].metric("legato_on_duty"))
            for number in range(20):  # none is sent again, so each must reach the successor
                await floor.send(floor.buyer, floor.order(f"o{number}"))
            await floor.until("rested", id="o19")
            stored, heard = await journaled(bus, 0), len(floor.events)
            for process in paused:
                process.send(signal.SIGCONT)
            for process in paused:
                await asyncio.to_thread(eventually, lambda p=process: p.metric("legato_reconnects_total") == 1)
            assert await journaled(bus, 0) == stored
            await floor.send(floor.buyer, floor.order("last"))
            await floor.until("rested", id="last")
            assert {event.get("id") for event in floor.events[heard:] if "member" in event} == {"last"}
            assert floor.story("o0") == ["accepted", "rested"]


async def test_a_cancellation_is_never_lost_in_a_round_trip(bus):
    async def ping_for_ever():
        while True:
            await bus.flush()

    for turns in range(60):
        pinging = asyncio.create_task(ping_for_ever())
        for _ in range(turns):
            await asyncio.sleep(0)
        pinging.cancel()
        assert (await asyncio.wait([pinging], timeout=PATIENCE_SECONDS))[0]


async def test_an_instance_without_a_majority_publishes_only_while_no_other_is_within_hearing(bus, bare_url, partition):
    heard, duty = asyncio.Queue(), Duty(bus, layout.ORDER_ENTRY, [partition], Rival())
    async with connect(Access(bare_url), "rival") as rival:
        rival.subscribe("refusals", lambda message: heard.put_nowait(message.data))
        await duty.take()
        bus.lease.renew(0)
        bus.majority_until = 0
        keeping = asyncio.create_task(duty.keep())
        bus.publish("refusals", b"alone")
        assert await heard.get() == b"alone"
        rival.subscribe(layout.duty(layout.ORDER_ENTRY), lambda question: rival.publish(question.reply, b""))
        await rival.flush()
        bus.publish("refusals", b"of an order that the rival has taken")
        with pytest.raises(Deposed):
            await keeping
        await bus.flush()
        await rival.flush()
        assert heard.empty()
