"""docs/api.md has every public name with its true signature, and its examples do as it says."""

import re
import subprocess
import sys

import pytest
from msgspec import Struct

from tests.support.shell import ROOT, blocks
from tests.surface import signatures
from tests.surface.describing import names

PAGE = (ROOT / "docs/api.md").read_text()
SECTIONS = dict(re.findall(r"^## `(legato[\w.]*)`\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))
MODULES = {module.__name__: module for module in names.modules("legato") if names.names(module)}
WORDING = re.compile(r"(?<= - ).+|(?<=: ).+")  # the text of a finding or an error, which may change


def entries(section):
    """An entry is a list item that begins with one or more pieces of code, and then has a colon and a sentence."""
    heads = re.findall(r"^- ((?:`[^`]+`,?\s*)+):\s+\S", section, re.MULTILINE)
    return {" ".join(code.split()) for head in heads for code in re.findall(r"`([^`]+)`", head)}


def python(program, folder=ROOT):
    ran = subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, text=True)
    assert ran.stderr == ""
    return ran.stdout


def test_each_public_module_has_a_section():
    assert sorted(SECTIONS) == sorted(MODULES)


@pytest.mark.parametrize("module", MODULES)
def test_a_section_has_each_public_name_with_its_signature_and_nothing_else(module):
    shown, true = entries(SECTIONS[module]), set(signatures.of_module(MODULES[module]))
    if module == "legato.events":  # the protocol is what lists the events, so a new one need not be here
        true -= {name for name, value in names.names(MODULES[module]).items() if type(value) is type(Struct)} - shown
    faults = [f"lacks `{each}`" for each in sorted(true - shown)] + [f"has `{each}`" for each in sorted(shown - true)]
    if faults:
        pytest.fail("\n  ".join([f"in docs/api.md, the section on {module}", *faults]), pytrace=False)


@pytest.mark.parametrize("module", ["legato.chains", "legato.audit", "legato.errors"])
def test_the_example_prints_what_the_page_shows(module, tmp_path):
    [(program, printed)] = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", SECTIONS[module], re.DOTALL)
    [chain] = blocks("docs/api.md", "csv")
    (tmp_path / "quotes.csv").write_text(chain)
    if "events.jsonl" in program:
        replay = [sys.executable, "-m", "legato_cli", "replay", ROOT / "examples/buy-write.jsonl"]
        (tmp_path / "events.jsonl").write_bytes(subprocess.check_output(replay))
    assert WORDING.sub("", python(program, tmp_path)) == WORDING.sub("", printed)


def test_chains_and_the_auditor_load_neither_nats_nor_a_private_package():
    loaded = python("import sys, legato.chains, legato.audit; print(*sys.modules)").split()
    assert [name for name in loaded if name.partition(".")[0] == "nats" or name.startswith("legato_")] == []
