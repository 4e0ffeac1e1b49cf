"""Brings about one fault at a time, and watches the exchange while it is in force and after it has healed."""

import asyncio
import contextlib
import time

from legato_runtime.bus import layout
from tests.chaos.havoc import Havoc
from tests.chaos.outcomes import Outcome

# Longer than the stated time, so that a failure says how late trading was.
IN_FORCE_SECONDS = 30
RECOVERY_SECONDS = 90
OUTAGES = {"LegatoNoEngine", "LegatoEngineStuck", "LegatoServiceDown", "LegatoNoMajority", "LegatoDiskFull"}


class Trials:
    def __init__(self, stage, trading, probes, chance, slack_seconds):
        self._slack_seconds = slack_seconds
        self._stage, self._trading, self._probes, self._chance = stage, trading, probes, chance
        self._havoc = Havoc(stage, chance)
        self._ended = []

    async def run(self, kind, next_kind):
        await asyncio.sleep(self._chance.uniform(0, 0.3))
        async with contextlib.AsyncExitStack() as quiet:
            if kind.startswith("clock_"):
                await quiet.enter_async_context(self._trading.hushed())
            async with self._havoc.bring_about(kind) as fault:
                began = time.monotonic()
                names = " ".join([*(victim.name for victim in fault.victims), fault.how]).strip()
                outcome = Outcome(kind, names, fault.is_brief, fault.alerts, fault.within + self._slack_seconds)
                if any(victim.name.startswith(layout.SCHEDULER) for victim in fault.victims):
                    await quiet.enter_async_context(self._trading.hushed())
                node = self._chance.choice([node for node in self._stage.nodes if node not in fault.victims])
                if fault.alerts:
                    await self._await_alarm(outcome)
                elif not fault.is_brief:
                    outcome.traded = await self._time_to_trade(node, IN_FORCE_SECONDS, outcome)
                await asyncio.sleep(began + fault.seconds - time.monotonic())
        outcome.traded_again = await self._time_to_trade(node, RECOVERY_SECONDS, outcome)
        self._note_the_dead()
        # Now and then a kill finds the victim of the last one still recovering.
        is_hasty = self._chance.random() < 0.25 and {kind, next_kind} <= {"kill_service", "kill_both"}
        if not is_hasty:
            outcome.unwell = await self._recover(
                wants_silence=next_kind in ("pause_both", "pause_majority", "store_full")
            )
        return outcome

    def faults(self):
        """A service must never end or halt by itself."""
        self._note_the_dead()
        logs = [line for service in self._stage.services for line in service.log.read_text().splitlines()]
        return self._ended + [line for line in logs if '"level": "critical"' in line or '"level": "error"' in line]

    async def _time_to_trade(self, node, patience_seconds, outcome):
        probe, began = self._probes[node], time.monotonic()
        proof = asyncio.create_task(probe.prove())
        ended = []
        proof.add_done_callback(lambda _: ended.append(time.monotonic()))
        if not (await asyncio.wait([proof], timeout=outcome.within))[0]:
            outcome.missing = tuple(sorted(probe.awaited))
            await self._look(outcome)
            await asyncio.wait([proof], timeout=patience_seconds - outcome.within)
        if proof.cancel():
            return None
        await asyncio.sleep(0)
        proof.result()
        return ended[0] - began

    async def _await_alarm(self, outcome):
        deadline = time.monotonic() + IN_FORCE_SECONDS
        while not outcome.is_announced and time.monotonic() < deadline:
            await asyncio.sleep(0.25)
            await self._look(outcome)

    async def _look(self, outcome):
        outcome.failing = tuple(await self._stage.failing_probes())
        outcome.firing = tuple(sorted(await self._stage.alerts()))

    async def _recover(self, wants_silence):
        """Returns what stays unwell. A fault that needs an alert must not find one left over from an earlier fault."""
        stage, deadline = self._stage, time.monotonic() + RECOVERY_SECONDS
        while True:
            unwell = await stage.failing_probes() or await stage.lagging_nodes() or await stage.lagging_streams()
            if wants_silence and not unwell:
                unwell = sorted(await stage.alerts() & OUTAGES)
            if not unwell or time.monotonic() > deadline:
                return tuple(unwell)
            await asyncio.sleep(0.2)

    def _note_the_dead(self):
        for process in (*self._stage.nodes, *self._stage.services):
            if not process.is_running:
                self._ended.append(f"{process.name} ended by itself")
                process.start()
