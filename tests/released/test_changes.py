"""Copies of today's source, changed as a later release might change it, on what was released."""

import os
import subprocess
import sys

import pytest

from tests.released import releases
from tests.released.carrying_on import open_and_carry_on
from tests.released.stored import RELEASES

REPLAY = """
from legato_engine.core.engine import Engine
from tests.released.stored import Journal
print(Journal("{}", "trading").first_difference(Engine()))
"""

pytestmark = pytest.mark.parametrize("release", RELEASES)


def first_difference(release, path):
    command = [sys.executable, "-c", REPLAY.format(release)]
    return subprocess.check_output(command, cwd=releases.ROOT, env=os.environ | {"PYTHONPATH": path}, text=True).strip()


@pytest.fixture(scope="module")
def harmless(tmp_path_factory):
    """Other texts, and a new setting, field and event."""
    return releases.changed(tmp_path_factory.mktemp("harmless"), releases.HARMLESS)


def test_harmless_changes_replay_the_journal_to_the_same_happenings(release, harmless):
    assert first_difference(release, harmless) == "None"


@pytest.mark.parametrize("way", ["as_it_is", "from_the_bare_journal"])
def test_after_harmless_changes_the_exchange_opens_and_trades_on(release, harmless, way):
    open_and_carry_on(way, {"PYTHONPATH": harmless}, release)


def test_a_changed_allocation_is_caught(release, tmp_path):
    found = first_difference(release, releases.changed(tmp_path, releases.CARELESS_ALLOCATION))
    assert "where this engine has" in found


def test_the_same_allocation_behind_a_switch_leaves_the_journal_as_it_was(release, tmp_path):
    assert first_difference(release, releases.changed(tmp_path, releases.SWITCHED_ALLOCATION)) == "None"
