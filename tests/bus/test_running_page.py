"""docs/running.md names every flag and variable that there is."""

import argparse
import re
from pathlib import Path

from legato_cli import up

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "running.md").read_text()


def test_every_flag_of_legato_up_is_on_the_page():
    parser = argparse.ArgumentParser(add_help=False)
    up.add_arguments(parser)
    assert set(re.findall(r"--[a-z-]+", parser.format_usage())) == set(re.findall(r"--[a-z][a-z-]+", PAGE))


def test_every_variable_that_the_five_services_share_or_read_in_their_shells_is_on_the_page():
    sources = [ROOT / "shared" / "legato_runtime" / "process" / "config.py", *ROOT.glob("services/*/shell.py")]
    sources = [path for path in sources if path.parent.name not in ("legato_fix", "legato_console")]
    read = {name for path in sources for name in re.findall(r'"(LEGATO_[A-Z_]+)"', path.read_text())}
    assert read == set(re.findall(r"`(LEGATO_[A-Z_]+)`", PAGE))
