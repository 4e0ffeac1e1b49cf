"""The programs that these tests run, and the parts of the manual that they follow."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def lack(tool):
    """CI sets LEGATO_REQUIRE_TOOLS, so that nothing is skipped there."""
    give_up = pytest.fail if os.environ.get("LEGATO_REQUIRE_TOOLS") else pytest.skip
    give_up(f"{tool} is not installed")


def need(program):
    """Its path."""
    found = shutil.which(program, path=PATH)
    if found is None:
        lack(program)
    return found


def run(program, *arguments, env=None, **options):
    """All that it prints."""
    done = subprocess.run(
        [need(program), *map(str, arguments)],
        env=os.environ | {"PATH": PATH} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def shown(page, words):
    """The one block of shell commands on a page of the manual that has these words."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    (block,) = [block for block in blocks if words in block]
    return block


def follow(script, folder, **env):
    return run("bash", "-euo", "pipefail", "-c", script, cwd=folder, env=env)
