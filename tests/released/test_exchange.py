"""An exchange that a release stored opens under `legato up` and trades on, in each way that its owner might try."""

import pytest

from tests.released.carrying_on import open_and_carry_on
from tests.released.stored import RELEASES
from tests.support.exchange import total

pytestmark = pytest.mark.parametrize("release", RELEASES)


def snapshots(metrics, outcome, **labels):
    return total(metrics, "legato_snapshots_total", outcome=outcome, **labels)


@pytest.mark.parametrize("way", ["as_it_is", "from_the_backup"])
def test_it_carries_on_from_its_snapshots(release, way):
    metrics = open_and_carry_on(way, release=release)
    for service in "engine", "market-data", "stock-executor":
        assert snapshots(metrics, "loaded", service=service) == 1, service
    assert snapshots(metrics, "unusable") == 0


@pytest.mark.parametrize("way", ["without_snapshots", "from_the_bare_journal"])
def test_it_carries_on_with_no_snapshot_to_help(release, way):
    assert snapshots(open_and_carry_on(way, release=release), "loaded") == 0
