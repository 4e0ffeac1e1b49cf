"""Every scenario in the repository, the filings' worked examples among them."""

import pytest

from legato.audit import audit
from legato_cli.replay import scenario
from legato_sim.exchange import Simulation
from legato_sim.player import play
from tests.replay.lines import ROOT, SCENARIOS


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_scenario_goes_as_it_expects_and_passes_the_audit(path):
    assert scenario.check(path) == []
    assert audit(event for step in play(path, Simulation()) for event in step) == []
