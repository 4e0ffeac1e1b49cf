"""Engines of two releases on one journal."""

import signal

from legato_engine.core.engine import LATEST_EDITION
from tests.bus.floor import floor_at
from tests.support.nats import Server
from tests.support.processes import ServiceProcess


async def test_a_new_rule_takes_effect_from_a_journal_record_and_not_before(tmp_path):
    def next_release(name, **env):
        return ServiceProcess("engine", server.url, tmp_path, name, "tests.bus.next_release", **env)

    with (
        Server(tmp_path) as server,
        ServiceProcess("order-entry", server.url, tmp_path) as entry,
        ServiceProcess("engine", server.url, tmp_path, "old") as old,
    ):
        old.wait_for("ready")
        entry.wait_for("ready")
        async with floor_at(server.url) as floor:
            await floor.admin(
                {"type": "list_series", "class": floor.name, "series": [floor.call]},
                {"type": "admit", "member": floor.buyer},
            )
            await floor.send(floor.buyer, floor.order("before"))
            await floor.until("rested", id="before")

            with next_release("new") as new, next_release("careless", CARELESS=1) as careless:
                assert careless.wait_for("reason")["reason"] == "disagreement"
                assert careless.metric("legato_halted", reason="disagreement") == 1
                assert (careless.get("/healthz")[0], careless.get("/readyz")[0]) == (200, 503)

                new.wait_for("ready")
                await floor.send(floor.buyer, floor.order("together"))
                await floor.until("rested", id="together")
                assert old.kill(signal.SIGTERM) == 0
                await floor.send(floor.buyer, floor.order("alone"))
                await floor.until("rested", id="alone")
                assert new.metric("legato_halted") == 0

            with next_release("adopting", LEGATO_RULES_EDITION=LATEST_EDITION + 1) as adopting:
                adopting.wait_for("ready")
                old.start()
                await floor.send(floor.buyer, floor.order("after"))
                assert (await floor.until("cancelled", id="after"))["reason"] == "ioc"
                assert old.wait_for("reason")["reason"] == "unknown_edition"
                assert adopting.metric("legato_halted") == 0
