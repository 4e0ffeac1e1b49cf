import json
from typing import NamedTuple

import pytest

from legato_cli.main import main


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    def events(self, *types):
        events = [json.loads(line) for line in self.out.splitlines()]
        return [event for event in events if not types or event["type"] in types]


@pytest.fixture
def legato(capsys):
    """Runs the command in this process."""
    return lambda *arguments: Ran(main([str(each) for each in arguments]), *capsys.readouterr())


@pytest.fixture
def replay(legato, tmp_path):
    """Replays lines, each a dict or text, with some flags."""

    def run(lines, *flags):
        path = tmp_path / "day.jsonl"
        path.write_text("".join(f"{json.dumps(line) if isinstance(line, dict) else line}\n" for line in lines))
        return legato("replay", *flags, path)

    return run
