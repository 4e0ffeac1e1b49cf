"""`legato audit` on files, as they are recorded and saved, and on a running exchange."""

import asyncio
import json
import re
from typing import get_args

import pytest

from legato import commands
from legato.audit._findings import Check
from legato.client import Member, Operator
from legato_cli.main import main
from tests.audit.streams import BUY_WRITE, LOW, Story
from tests.replay.lines import ROOT
from tests.support.exchange import running_exchange
from tests.support.nats import nats_server


@pytest.fixture
def story():
    return Story().cross(BUY_WRITE, "47.90")


@pytest.fixture
def audit_text(tmp_path, capsys):
    def run(text, *flags, encoding="utf-8"):
        path = tmp_path / "events.jsonl"
        path.write_bytes(text.encode(encoding))
        status, said = main(["audit", str(path), *flags]), capsys.readouterr()
        return status, (said.out + said.err).replace(str(path), "FILE")

    return run


def lines(items, ending="\n"):
    return "".join(json.dumps(item) + ending for item in items)


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n\r\n")])
def test_a_sound_file(story, audit_text, encoding, ending):
    verdict = f"{len(story.events)} events audited: no finding\n"
    assert audit_text(lines(story.events, ending), encoding=encoding) == (0, verdict)


def test_messages_saved_from_the_bus_with_some_twice(story, audit_text):
    verdict = f"{len(story.events)} events audited (2 more were repeats): no finding\n"
    assert audit_text(lines([story.events[3:], story.events[:5]])) == (0, verdict)


def test_a_finding_says_where_and_cannot_drive_the_terminal(story, audit_text):
    for event in story.events:
        if event.get("id") == "taker":
            event["id"] = "\x1b[2J"
    story.the("accepted", id="\x1b[2J")["price"] = "47.89"
    seq = story.the("stock_pending", id="\x1b[2J")["seq"]
    status, said = audit_text(lines(story.events))
    finding, verdict = said.splitlines()
    assert (status, verdict) == (1, f"{len(story.events)} events audited: 1 finding")
    assert finding.startswith(f"XYZ seq {seq}: limit: FIRM's ")
    assert finding.endswith("[2J traded at 47.90, through its limit of 47.89") and finding.isprintable()


def test_part_of_a_run(story, audit_text):
    assert audit_text(lines(story.events[4:]))[0] == 1
    assert audit_text(lines(story.events[4:]), "--partial")[0] == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "FILE holds no event of any class"),
        ('\n{"type": "admit", "member": "A"}\n', "FILE, line 2: not an event"),
        ('{"type": "fill", "time": 1}\n', "missing required field"),
        ('{"type": "fill", "ti', "FILE, line 1: not an event"),
        ("[" * 100_000, "FILE, line 1: not an event"),
    ],
    ids=["empty", "commands", "field missing", "cut off", "nested"],
)
def test_a_file_that_is_not_of_events(audit_text, text, cause):
    status, said = audit_text(text)
    assert status == 2 and cause in said


def test_the_manual_shows_every_check_and_its_example_passes(audit_text, capsys):
    page = (ROOT / "docs/verification.md").read_text()
    assert re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE) == list(get_args(Check))
    [example] = re.findall(r"^legato replay (\S+) \| legato audit -$", page, re.MULTILINE)
    assert main(["replay", str(ROOT / example)]) == 0
    status, said = audit_text(capsys.readouterr().out)
    assert status == 0 and said.endswith("events audited: no finding\n")


def test_a_running_exchange(capsys):
    async def trade(url):
        async with Operator(url) as operator:
            await operator.require(commands.ListSeries("XYZ", (LOW,)), commands.Admit("A"))
        async with Member("A", url) as member:
            await member.order(LOW, "sell", 5, "4.10")
            await (await member.order(LOW, "buy", 5, "4.10")).done()

    with running_exchange("--empty") as exchange:
        asyncio.run(trade(exchange.url))
        assert main(["audit", "--url", exchange.url]) == 0
    count, verdict = capsys.readouterr().out.split(" ", 1)
    assert int(count) >= 6 and verdict == "events audited: no finding\n"


def test_a_server_with_no_exchange(capsys):
    with nats_server() as url:
        assert main(["audit", "--url", url]) == 3
    assert "holds no exchange" in capsys.readouterr().err
