"""Other releases to run beside this one: the released commits, and made-up later ones. Each is a PYTHONPATH."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from legato_internal.stored import editions

ROOT = Path(__file__).parents[2]
SOURCES = ("shared", "services")
NEXT_EDITION = editions.LATEST + 1

# A change is a list of edits. Each is a module, a pattern and what takes its place.
_REPORTS = "legato_engine.core.rules.lifecycle.reports"
REWORDED_TEXTS = [("legato_engine.core.state.refusal", r"self\.text = text", 'self.text = f"In other words: {text}"')]
ADDED_SETTING = [("legato_internal.stored.settings", r'\n    "profile": ', r'\n    "x": (read.flag, False),\g<0>')]
ADDED_FIELD = [
    ("legato.events", r"(?s)(class Fill\(.*?)\n\n\n", r"\1\n    made_up: str | None = None\n\n\n"),
    (_REPORTS, r"away=away,", r'\g<0> made_up="always",'),
]
ADDED_EVENT = [
    ("legato.events", r"AnyReport: TypeAlias = \(", r'class MadeUp(Report, frozen=True, tag="x"): ...\n\g<0> MadeUp |')
]
HARMLESS = REWORDED_TEXTS + ADDED_SETTING + ADDED_FIELD + ADDED_EVENT
# On a busy machine an interpreted engine can fall a second behind, and would be taken for dead.
PATIENT = [("legato_engine.follower", r"SILENCE_SECONDS: Final = .*", "SILENCE_SECONDS = 4.0")]


def _newest_first(condition):
    rule = f"""
    if {condition} and not level.hidden:
        claims = claims_of(oc, level.orders()[::-1])
        algorithms.oldest_first(claims, qty, "price_time")
        return granted(oc, taker, -level.price, claims)"""
    return [("legato_engine.core.rules.allocation.allocation", r"def in_ebook\(.*", rf"\g<0>{rule}")]


CARELESS_ALLOCATION = _newest_first("True")
SWITCHED_ALLOCATION = [
    *_newest_first("oc.floor.switches.newest_first"),
    ("legato_internal.stored.editions", r"class Switches:", r"\g<0>\n    newest_first: bool = False"),
    ("legato_internal.stored.editions", r"\}\nFIRST", rf"    {NEXT_EDITION}: Switches(newest_first=True),\n\g<0>"),
]


def released(folder, commit):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, *SOURCES], capture_output=True)
    if archive.returncode:
        pytest.skip(f"the released commit {commit} is not in this checkout's history")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return _path(folder)


def changed(folder, edits):
    """Today's source with these edits and no other."""
    for source in SOURCES:
        shutil.copytree(ROOT / source, folder / source, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    for module, pattern, replacement in edits:
        [path] = folder.glob(f"*/{module.replace('.', '/')}.py")
        text, count = re.subn(pattern, replacement, path.read_text())
        assert count == 1, f"{module} has {pattern!r} {count} times"
        path.write_text(text)
    return _path(folder)


def _path(folder):
    return os.pathsep.join(str(folder / source) for source in SOURCES)
