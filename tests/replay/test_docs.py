"""docs/protocol.md and docs/replay.md against the product."""

import json
import re
import shlex
from typing import get_args

import msgspec
import pytest
from jsonschema import Draft202012Validator

from legato import commands, events, limits, queries
from legato.reasons import Reason
from legato_cli import schema
from legato_sim.exchange import Simulation
from legato_sim.player import play
from tests.replay.lines import ROOT

PROTOCOL = (ROOT / "docs" / "protocol.md").read_text(encoding="utf-8")
REPLAY = (ROOT / "docs" / "replay.md").read_text(encoding="utf-8")
ON_EVERY_EVENT = {"time", "class", "seq", "member", "report_seq", "id", "text", "rule"}


def blocks(page, language):
    """Each fenced block in that language, with the word that follows the language's name."""
    return re.findall(rf"^```{language}\b ?(\w*)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def rows_about(name):
    rows = [line for line in PROTOCOL.splitlines() if line.startswith("|") and f"`{name}`" in line.split("|")[1]]
    assert rows, f"{name} has no row"
    return "\n".join(rows)


def test_every_command_and_event_is_listed_with_all_its_fields():
    sent = get_args(commands.MemberCommand | commands.FeedCommand | commands.OperatorCommand)
    for kind in [*sent, *get_args(events.AnyEvent)]:
        fields = set(kind.__struct_encode_fields__) - (set() if kind in sent else ON_EVERY_EVENT)
        assert fields - set(re.findall(r"`(\w+)`", rows_about(kind.__struct_config__.tag))) == set(), kind


def test_every_reason_query_and_limit_is_listed():
    listed = PROTOCOL.split("## Reasons")[1].split("## ")[0]
    assert set(re.findall(r"`(\w+)`", listed)) == set(Reason)
    assert all(rows_about(topic) for topic in get_args(queries.Topic))
    for name in filter(str.isupper, vars(limits)):
        assert f"| {getattr(limits, name):,} |" in rows_about(name)


@pytest.mark.parametrize(("message", "text"), blocks(PROTOCOL, "json"), ids=lambda value: value[:8])
def test_the_messages_shown_are_valid(message, text):
    Draft202012Validator(schema.schema([message])).validate(json.loads(text))


def test_the_fill_shown_is_the_one_that_the_example_gives():
    shown = msgspec.json.decode(dict(blocks(PROTOCOL, "json"))["reports"], type=list[events.AnyReport])
    assert shown[0] in [event for step in play(ROOT / "examples" / "buy-write.jsonl", Simulation()) for event in step]


@pytest.mark.parametrize("session", [text for _, text in blocks(REPLAY, "console")], ids=lambda text: text[:24])
def test_the_commands_shown_print_what_is_shown(legato, monkeypatch, session):
    monkeypatch.chdir(ROOT)
    command, _, printed = session.partition("\n")
    assert legato(*shlex.split(command.removeprefix("$ legato "))) == (0, printed, "")


def test_the_scenario_shown_passes(replay):
    ((_, text),) = blocks(REPLAY, "jsonl")
    assert replay(text.splitlines(), "--expect").status == 0
