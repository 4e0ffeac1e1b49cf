"""A real `legato up`, stopped in the middle of a day. tests/released/carrying_on.py trades on from here.

It runs twice: first taking a snapshot at every turn, then taking none, so that the snapshots end before the journal.
"""

import asyncio
import subprocess
import tarfile
import tempfile
from pathlib import Path

from legato.limits import MAX_MS
from tests.fix.peer import Peer
from tests.fix.venue import fix_port
from tests.released.market import BROKER, CALL, CLASS, FIX_MEMBER, broker_dealer, old_floor
from tests.support.exchange import LEGATO, running_exchange

GTC = {"tif": "gtc"}


async def store(folder):
    """Returns what the FIX peers would have kept on their side."""
    member = Peer(FIX_MEMBER)
    with tempfile.TemporaryDirectory() as data, broker_dealer() as (broker, env):
        for snapshot_ms, trade in (1, _before_the_snapshots), (3_600_000, _after_the_snapshots):
            env["LEGATO_SNAPSHOT_MS"] = str(snapshot_ms)
            with running_exchange("--empty", "--fix-port", 0, data=data, env=env) as exchange:
                await broker.pick_up()
                async with old_floor(exchange.url) as floor:
                    await trade(exchange, floor, member, broker)
                if trade is _after_the_snapshots:
                    subprocess.run([*LEGATO, "backup", folder / "backup.zip", "--url", exchange.url], check=True)
                await broker.hang_up()
        # run/ is left out: it holds this machine's paths and process ids, and every start writes it anew.
        with tarfile.open(folder / "data.tar.xz", "w:xz") as archive:
            archive.add(Path(data, "jetstream"), "jetstream", filter=_without_owner)
    (folder / "backup.zip").chmod(0o644)
    reports = [message.only(34, 11, 17, 150, 14) for message in member.seen if message[35] == "8"]
    return {"member": _numbers(member) | {"reports": reports}, "broker": _numbers(broker)}


async def _before_the_snapshots(exchange, floor, member, broker):
    await floor.open(stock_timeout_ms=MAX_MS)
    await floor.admin({"type": "admit", "member": FIX_MEMBER})
    await floor.send(floor.buyer, floor.buy_write("on-par", "market", 2))
    await floor.until("routed", id="on-par", to="par")
    bids = ("early", "1.05", 14), ("late", "1.05", 30), ("dropped", "1.07", 5), ("gone", "1.06", 5)
    await floor.send(floor.buyer, *(floor.order(id, "buy", price, qty) | GTC for id, price, qty in bids))
    await floor.send(floor.buyer, {"type": "cancel", "class": CLASS, "id": "dropped"})

    await member.log_on(fix_port(exchange))
    member.send(f"35=D|11=offer|55={CALL}|54=2|38=10|40=2|44=1.15|59=1")
    assert (await member.read())[150] == "0"
    await floor.send(floor.buyer, floor.order("lift", "buy", "1.15", 4))
    assert (await member.read())[14] == "4"
    await member.log_out()

    await floor.admin({"type": "simulate_broker", "mode": "silent"})
    await floor.send(floor.seller, floor.buy_write("unwind", "-9.00", 12) | GTC)
    await floor.send(floor.buyer, floor.buy_write("pending", "9.00", 5))
    await floor.until("stock_pending", id="pending", ticket="OLD-T1")

    # This ticket is overdue before the exchange stops, so it is in the same state whenever the exchange is opened.
    await _configure(floor, broker=BROKER, stock_timeout_ms=1000)
    await floor.send(floor.buyer, floor.buy_write("brokered", "9.00", 1))
    assert (await broker.next_of("s"))[548] == "OLD-T2"
    await broker.next_of("u")
    await _configure(floor, broker="builtin", stock_timeout_ms=MAX_MS)
    await floor.admin({"type": "simulate_broker", "mode": "fill"})

    # Each of the three services fills its slots with snapshots that hold all of the above.
    enough = exchange.metric("legato_snapshots_total", outcome="saved") + 15
    while exchange.metric("legato_snapshots_total", outcome="saved") < enough:
        await floor.send(floor.maker, {"type": "status", "class": CLASS})
        await asyncio.sleep(0.05)


async def _after_the_snapshots(exchange, floor, member, broker):
    await floor.send(floor.buyer, {"type": "cancel", "class": CLASS, "id": "gone"})
    await floor.send(floor.seller, floor.order("hit", "sell", "1.05", 4))
    await floor.until("fill", id="early", leaves=10)
    await _configure(floor, allocation="pro_rata", customer_priority=False)
    await floor.until("settings")
    assert exchange.metric("legato_snapshots_total", outcome="loaded") == 3
    assert exchange.metric("legato_snapshots_total", outcome="saved") == 0


async def _configure(floor, **settings):
    await floor.admin({"type": "configure", "class": CLASS, "settings": settings})


def _numbers(peer):
    return {"next_out": peer.next_out, "last_in": int(peer.seen[-1][34])}


def _without_owner(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry
