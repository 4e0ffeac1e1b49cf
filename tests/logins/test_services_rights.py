"""Services whose logins or server are not quite what today's release would have written."""

import asyncio
import os
import subprocess

from legato.client import Member, Operator
from legato.commands import Admit, ListSeries
from legato_runtime.bus import layout
from legato_runtime.bus.connection import connect
from legato_runtime.bus.records import START
from legato_runtime.process.config import Access, Config
from legato_runtime.shell import snapshots
from tests.released import releases
from tests.support.exchange import LEGATO
from tests.support.nats import Server
from tests.support.processes import Services

CALL = "XYZ270115C00010000"


def init(folder, **env):
    """Returns the passwords."""
    command = [*LEGATO, "members", "init", "--logins", folder / "logins"]
    subprocess.run(command, env=os.environ | env, check=True, capture_output=True)
    return {path.name: path.read_text().strip() for path in (folder / "logins/passwords").iterdir()}


async def test_under_the_first_releases_permissions_the_exchange_trades_and_says_what_it_lacks(tmp_path):
    env = {"PYTHONPATH": releases.released(tmp_path, "15b82b1")}
    passwords = init(tmp_path, **env)
    adding = [*LEGATO, "members", "add", "ACME", "--logins", tmp_path / "logins"]
    acme = subprocess.run(adding, env=os.environ | env, check=True, capture_output=True, text=True).stdout.strip()
    server = Server(tmp_path, more='include "logins/users.conf"')
    services = Services(server.url, tmp_path)
    for process in services.all:
        user = f"legato-{process.service}"
        process.env |= {"LEGATO_USER": user, "LEGATO_PASSWORD": passwords[user]}
    with server, services:
        await asyncio.to_thread(services.wait_until_ready)
        async with Operator(server.url, password=passwords["operator"]) as operator:
            await operator.require(ListSeries("XYZ", (CALL,)), Admit("ACME"))
        async with Member("ACME", server.url, password=acme) as member:
            await member.order(CALL, "sell", 1, "1.00")
            order = await member.order(CALL, "buy", 1, "1.00")
            await order.done()
        assert order.filled == 1
        warned = {each.service for each in services.all if "run `legato members init`" in each.log_of_this_run()}
        assert warned == {layout.MARKET_DATA, layout.STOCK_EXECUTOR}
        assert [each.name for each in services.all if '"level": "error"' in each.log_of_this_run()] == []


async def test_a_large_snapshot_is_fetched_from_a_server_with_the_newer_flow_control_subjects(tmp_path):
    class Engine:
        name = layout.ENGINE

    passwords, state = init(tmp_path), os.urandom(3 * 1024 * 1024)
    with Server(tmp_path, more='include "logins/users.conf"\nfeature_flags { js_ack_fc_v2: true }') as server:
        await asyncio.to_thread(server.wait_until_ready)
        Engine.config = Config(Access(server.url, "legato-engine", passwords["legato-engine"]))
        async with connect(Engine.config.access, Engine.name) as Engine.bus:
            store = snapshots.Snapshots(Engine, 0)
            await store.restore(bytes, bytes)
            await store._put(START, state)
            assert await store._fetch((await store._slots())[-1]) == state
    assert "Violation" not in server.log_of_this_run()
