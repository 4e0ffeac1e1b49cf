"""Opens the exchange that a release stored, and trades on where it stopped.

tests/released/making/exchange.py tells the story so far. The stored time stamps may lie ahead of this machine's clock,
and the journal's time never goes back, so nothing here waits for a timer.
"""

import asyncio
import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from tests.fix.peer import Peer
from tests.fix.venue import fix_port
from tests.released.market import CLASS, FIX_MEMBER, broker_dealer, old_floor
from tests.released.stored import HERE, RELEASES, contents
from tests.support.exchange import LEGATO, PATIENCE_SECONDS, running_exchange, total
from tests.support.nats import Server

# The streams that are deleted before the exchange is opened, for each way of opening it.
WAYS = {
    "as_it_is": [],
    "without_snapshots": ["OBJ_*"],
    "from_the_bare_journal": ["OBJ_*", "LEGATO_EVENTS_*"],
    "from_the_backup": [],
}
# `legato up` would adopt the latest edition, under which the new orders here may rightly trade otherwise.
OLD_RULES = {"LEGATO_RULES_EDITION": "1"}


def open_and_carry_on(way="as_it_is", env=None, release=RELEASES[0]):
    """Raises AssertionError or TimeoutError if anything is amiss. Returns the page of metrics at the end.

    `env` adds to the environment of every `legato` command, so a PYTHONPATH in it has a changed copy of the source do
    the opening. This runs an event loop of its own.
    """
    with tempfile.TemporaryDirectory(prefix="legato-released-") as scratch, broker_dealer() as (broker, calling_it):
        data, env = Path(scratch, "data"), (env or {}) | calling_it | OLD_RULES
        if way == "from_the_backup":
            _restore(release, data, env)
        else:
            _unpack(release, data, WAYS[way])
        with running_exchange("--empty", "--fix-port", 0, data=data, env=env) as exchange:
            assert exchange.metric("legato_halted") == 0, exchange.errors()
            asyncio.run(_trade_on(exchange, broker, contents(release)["exchange"]))
            assert _legato(env, "audit", "--url", exchange.url).returncode == 0
            metrics = exchange.metrics()
            assert total(metrics, "legato_halted") == 0, exchange.errors()
            return metrics


def _legato(env, *arguments):
    return subprocess.run([*LEGATO, *arguments], env=os.environ | env, timeout=PATIENCE_SECONDS)


def _unpack(release, data, deleted):
    with tarfile.open(HERE / release / "data.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has it from 3.11.4 on
        archive.extractall(data)
    for pattern in deleted:
        streams = list(data.glob(f"jetstream/*/streams/{pattern}"))
        assert streams
        for stream in streams:
            shutil.rmtree(stream)


def _restore(release, data, env):
    with Server(data.parent, data.name) as server:
        server.wait_until_ready()
        assert _legato(env, "restore", HERE / release / "backup.zip", "--url", server.url).returncode == 0


async def _trade_on(exchange, broker, kept):
    async with old_floor(exchange.url) as floor:
        await _the_broker_dealer_fills_the_ticket_that_it_was_sent(floor, broker, kept["broker"])
        await _old_bids_share_a_new_offer(floor)
        await _the_silent_broker_dealers_ticket_is_resolved(floor)
        await _old_complex_orders_trade(floor)
        await _old_orders_are_remembered(floor)
        await _the_fix_session_goes_on(floor, fix_port(exchange), kept["member"])


async def _fill_of(floor, id, *fields):
    fill = await floor.until("fill", id=id)
    return tuple(fill[field] for field in fields or ("qty", "price"))


async def _the_broker_dealer_fills_the_ticket_that_it_was_sent(floor, broker, kept):
    broker.next_out = kept["next_out"]
    assert int((await broker.pick_up())[34]) > kept["last_in"]
    broker.fill({548: "OLD-T2", 44: "10.10"}, 100)
    assert await _fill_of(floor, "brokered", "qty", "price", "ticket") == (1, "9.00", "OLD-T2")
    broker.send("35=1|112=done")
    await broker.next_of("0")  # by its heartbeat, anything that was to be sent again has been
    assert "s" not in [message[35] for message in broker.seen], "the old ticket was sent again"
    await broker.hang_up()


async def _old_bids_share_a_new_offer(floor):
    """This rests on all that followed the last snapshot: a better bid's cancel, 4 of `early` filled, and pro rata."""
    await floor.send(floor.seller, floor.order("new-offer", "sell", "1.00", 9))
    assert await _fill_of(floor, "early", "qty", "price", "leaves") == (2, "1.05", 8)
    assert await _fill_of(floor, "late", "qty", "price", "leaves") == (7, "1.05", 23)


async def _the_silent_broker_dealers_ticket_is_resolved(floor):
    await floor.admin({"type": "resolve_stock", "class": CLASS, "ticket": "OLD-T1", "outcome": "filled"})
    trade, legs = await _fill_of(floor, "pending", "trade", "legs")
    assert [(leg["qty"], leg["price"]) for leg in legs] == [(500, "10.10"), (5, "1.10")]
    printed = await floor.until("trade", trade=trade, symbol=floor.call)
    assert (printed["qty"], printed["price"]) == (5, "1.10")


async def _old_complex_orders_trade(floor):
    await floor.send(floor.buyer, floor.buy_write("new-buy-write", "9.03", 3))
    assert await _fill_of(floor, "new-buy-write", "qty", "price", "ticket") == (3, "9.00", "OLD-T3")
    resubmit = {"type": "manual", "class": CLASS, "action": "resubmit", "price": "9.00"}
    await floor.admin(resubmit | {"member": floor.buyer, "id": "on-par"})
    assert await _fill_of(floor, "on-par") == (2, "9.00")
    await floor.until("fill", id="unwind", leaves=1)


async def _old_orders_are_remembered(floor):
    await floor.send(floor.buyer, floor.order("dropped"), floor.order("gone"))
    await floor.until("duplicate", id="gone")
    assert (floor.story("dropped"), floor.story("gone")) == (["duplicate"], ["duplicate"])
    for id in "lift", "gone", "pending":
        answer = await floor.query(floor.buyer, "explain", id=id)
        assert (answer["status"], bool(answer.get("items"))) == ("answered", True), answer


async def _the_fix_session_goes_on(floor, port, kept):
    member = Peer(FIX_MEMBER)
    member.next_out = kept["next_out"]
    assert (await member.log_on(port)).only(35, 34) == f"35=A|34={kept['last_in'] + 1}"
    member.send("35=2|7=2|16=3")
    assert await member.read_many(2, 43, 34, 11, 17, 150, 14) == [f"43=Y|{report}" for report in kept["reports"]]

    await floor.send(floor.buyer, floor.order("new-bid", "buy", "1.18", 6))
    fill = await member.read()
    assert fill.only(34, 11, 39, 32, 31, 14) == f"34={kept['last_in'] + 2}|11=offer|39=2|32=6|31=1.15|14=10"
    await member.log_out()
