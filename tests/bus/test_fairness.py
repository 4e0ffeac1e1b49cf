"""What one sender, one partition or one outsize message may cost everyone else."""

import json
import os
import signal
from functools import partial
from unittest.mock import Mock

import pytest
from prometheus_client import REGISTRY

from legato import events, limits
from legato_internal.directory import Directory
from legato_internal.stored import inputs
from legato_order_entry import shell
from legato_order_entry.core.rate_limit import RateLimit
from legato_order_entry.market_metrics import MarketMetrics
from legato_runtime.bus import outgoing
from legato_runtime.bus.connection import MAX_PAYLOAD_BYTES
from legato_runtime.shell.backlog import MAX_UNREPORTED
from tests.bus.floor import RECEIVED, floor_at
from tests.support.exchange import PATIENCE_SECONDS, running_exchange


async def test_a_stopped_partition_holds_up_only_what_is_for_it():
    assert [Directory(2).partition_of(name) for name in ("AA", "BB")] == [1, 0]
    with running_exchange("--empty", "--partitions", 2) as exchange:
        async with floor_at(exchange.url, "AA") as stopped, floor_at(exchange.url, "BB") as healthy:
            await stopped.open()
            await healthy.open()
            member, engine = healthy.buyer, exchange.pid("engine-1")
            flood = [{"type": "cancel", "class": "AA", "id": "none"}] * (MAX_UNREPORTED // 2)
            os.kill(engine, signal.SIGSTOP)
            try:
                await healthy.send(member, *flood)
                await healthy.send(member, *flood)
                receipts = await healthy.bus.subscribe(healthy.bus.new_inbox())
                both = json.dumps([stopped.order("held"), healthy.order("beside")]).encode()
                await healthy.bus.publish(f"legato.order.{member}", both, receipts.subject)
                await healthy.send(member, healthy.order("after"))
                await healthy.until("rested", id="after")
                assert (healthy.story("beside"), receipts.pending_msgs) == (["accepted", "rested"], 0)
            finally:
                os.kill(engine, signal.SIGCONT)
            assert json.loads((await receipts.next_msg(PATIENCE_SECONDS)).data) == [RECEIVED] * 2
            await stopped.until("rested", id="held")


def test_a_member_whose_answers_to_status_were_long_is_refused_that_for_a_while_and_nothing_else(monkeypatch):
    directory = Directory()
    directory.apply(0, inputs.ListSeries("XYZ", ()))
    directory.apply(0, inputs.Admit("ALICE", "customer", True, True, 0, 0, 0))
    desk = shell.OrderDesk(Mock(), Mock(directory=directory), [Mock()], RateLimit())
    message = Mock(subject="legato.order.ALICE", data=b'[{"type": "status"}, {"type": "cancel_all"}]', header=b"")

    def reasons_at(now_us):
        monkeypatch.setattr(shell, "_steady_us", lambda: now_us)
        return [receipt.reason for receipt in desk.read(message, {}).receipts]

    assert reasons_at(0) == [None, None]
    desk.charge(Mock(member="ALICE", orders=range(2 * limits.LISTED_PER_SECOND)))
    assert [reasons_at(1_000_000), reasons_at(1_001_000)] == [["rate_limit", None], [None, None]]


async def test_an_answer_too_large_for_nats_is_refused(bus, monkeypatch):
    sent = []
    monkeypatch.setattr(bus, "publish", lambda _, data: sent.append(json.loads(data)))
    outgoing.answer(bus, "asker", "x" * MAX_PAYLOAD_BYTES)
    assert [(answer["status"], answer["reason"]) for answer in sent] == [("rejected", "too_large")]


def test_a_net_price_beyond_the_limit_on_what_is_sent_is_read_and_counted():
    started = events.AuctionStarted(0, "XYZ", 1, "XYZ-1", "sam", (), "12000000.00", 1, 0)
    matched = events.Matched(0, "XYZ", 2, "XYZ-X1", 1, "11999999.00", "A", "a", "B", "b", (), (), auction="XYZ-1")
    gained = partial(REGISTRY.get_sample_value, "legato_price_improvement_dollars_total", {"kind": "sam"})
    before = gained()
    MarketMetrics().count([started, matched])
    assert gained() - before == pytest.approx(100)
