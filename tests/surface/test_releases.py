"""A program that was written against any release still finds all that it used.

`python -m tests.surface COMMIT`, run by a release's own Python, stores its description in `releases/`.
"""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.support.shell import ROOT
from tests.surface.comparing import narrowings

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.json"))

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def describing(*arguments):
    return subprocess.run([sys.executable, "-m", "tests.surface", *arguments], cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def present():
    described = describing()
    assert described.returncode == 0, described.stderr
    return json.loads(described.stdout)


@every_release
def test_nothing_that_was_released_is_removed_or_narrowed(release, present):
    if found := narrowings(json.loads(release.read_text()), present):
        pytest.fail("\n  ".join([f"programs written against {release.stem} would break:", *found]), pytrace=False)


@every_release
def test_the_next_install_will_have_every_entry_point(release):
    """An editable install goes on listing those that pyproject.toml had when it was made."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = {"console_scripts": project["scripts"], **project.get("entry-points", {})}
    paths = [path.split(" > ") for path in json.loads(release.read_text()) if path.startswith("entry point > ")]
    assert [name for _, group, name, *_ in paths if name not in groups.get(group, ())] == []


@every_release
def test_the_run_gave_each_query_an_item_to_describe(release):
    stored = json.loads(release.read_text())
    topics = stored["message > query > query > of"]["accepts"]
    assert {repr(path.split(" > ")[1]) for path in stored if path.startswith("answer > ")} == set(topics)


def test_a_stored_description_is_not_made_again():
    refused = describing("15b82b1")
    assert (refused.returncode, "never made again" in refused.stderr) == (2, True)
