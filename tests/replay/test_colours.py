"""The table of `legato replay` on a terminal, beside the same table in a pipe."""

import contextlib
import json
import os
import pty
import re
import subprocess
import sys

import pytest

from tests.replay.lines import OPENING, order

MARKUP = "[bold]:smile:[/bold]"
COMMAND = ["-m", "legato_cli", "replay", "--table"]


@pytest.fixture
def day(tmp_path):
    path = tmp_path / "day.jsonl"
    path.write_text("".join(f"{json.dumps(line)}\n" for line in [*OPENING, order(), order(id="b", symbol=MARKUP)]))
    return path


def in_a_pipe(day, *python_flags):
    return subprocess.run([sys.executable, *python_flags, *COMMAND, day], capture_output=True, text=True, check=True)


def on_a_terminal(day, **env):
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm", "COLUMNS": "20", "NO_COLOR": ""} | env
    shown = b""
    with subprocess.Popen([sys.executable, *COMMAND, day], stdout=theirs, env=env), open(ours, "rb", 0) as screen:
        os.close(theirs)
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while chunk := screen.read(4096):
                shown += chunk
    return shown.decode().replace("\r\n", "\n")


def test_a_terminal_gets_colours_around_the_same_text(day):
    shown = on_a_terminal(day)
    assert shown.startswith("\x1b[1mTIME")
    assert re.search(rf"^\x1b\[31m.* rejected .*{re.escape(MARKUP)}.*\x1b\[0m$", shown, re.MULTILINE)
    assert re.sub(r"\x1b\[\d+m", "", shown) == in_a_pipe(day).stdout


@pytest.mark.parametrize("env", [{"NO_COLOR": "1"}, {"TERM": "dumb"}], ids=str)
def test_a_terminal_that_wants_no_colour_gets_no_codes(day, env):
    assert on_a_terminal(day, **env) == in_a_pipe(day).stdout


def test_a_pipe_does_not_wait_for_rich_to_be_imported(day):
    imported = in_a_pipe(day, "-X", "importtime").stderr.split()
    assert "legato_cli.replay.output" in imported and "rich" not in imported
