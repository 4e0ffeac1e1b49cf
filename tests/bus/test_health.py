"""The probes, with the clock moved by hand."""

import types

import pytest

from legato_runtime.bus.waiting import Waiting
from legato_runtime.process import health as health_module
from legato_runtime.process.health import Health
from legato_runtime.shell import vitals as vitals_module
from legato_runtime.shell.vitals import Vitals


class Patient:
    """A service that is ready, with one reader."""

    def __init__(self, monkeypatch):
        self.now = 0.0
        for module in (health_module, vitals_module):
            monkeypatch.setattr(module, "time", types.SimpleNamespace(monotonic=lambda: self.now))
        self.bus = types.SimpleNamespace(waiting=set())
        self.reader = types.SimpleNamespace(stream="EVENTS", is_open=True, heard_at=0.0, refusal="")
        self.health, vitals = Health(), Vitals(self.bus, types.SimpleNamespace(is_full=False))
        vitals.readers.append(self.reader)
        self.health.examine = lambda: vitals.trouble(self.health.has_majority)
        self.health.ready(on_duty=True)

    async def after(self, seconds, pings=True, majority=True, reads=True):
        """What /readyz says, and whether /healthz passes."""
        self.now += seconds
        if pings:
            self.health.tried()
        if majority:
            self.health.answered("own")
        if reads:
            self.reader.heard_at = self.now
        return (await self.health.page("/readyz"))[1].decode().strip(), (await self.health.page("/healthz"))[0] == 200


@pytest.fixture
async def patient(monkeypatch):
    patient = Patient(monkeypatch)
    assert await patient.after(0) == ("ok", True)
    return patient


async def test_without_a_round_trip_a_service_is_soon_not_ready_and_then_not_live(patient):
    silent = {"pings": False, "majority": False, "reads": False}
    assert await patient.after(5, **silent) == ("JetStream does not answer, or has no majority", True)
    assert await patient.after(30, **silent) == ("it has neither heard from NATS nor tried again for 30 s", False)


async def test_an_outage_of_nats_however_long_is_no_reason_to_restart(patient):
    assert (await patient.after(3600, majority=False, reads=False))[1]
    assert await patient.after(1, reads=False) == ("ok", True)


async def test_a_reader_that_gets_nowhere_is_soon_not_ready_and_then_not_live(patient):
    patient.reader.refusal = ": maximum consumers limit reached"
    why = "it has read nothing of EVENTS for 11 s: maximum consumers limit reached"
    assert await patient.after(11, reads=False) == (why, True)
    assert not (await patient.after(300, reads=False))[1]
    assert await patient.after(1) == ("ok", True)


async def test_a_write_that_does_not_land_is_not_ready(patient):
    patient.bus.waiting.add(Waiting(patient.now, "no answer on journal"))
    assert await patient.after(4) == ("JetStream has kept it waiting for 4 s: no answer on journal", True)
