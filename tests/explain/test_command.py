"""`legato explain`, on a file and on a running exchange."""

import asyncio
import json
import re

import pytest

from legato import commands as cmd
from legato.client import Member, Operator, Refused
from legato_cli.main import main
from legato_engine.explain import archive
from legato_engine.explain.story import Reader
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access
from tests.explain.stories import CALL, ROOT
from tests.support.exchange import running_exchange


@pytest.fixture
def explain(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.delenv("LEGATO_USER", raising=False)

    def run(*arguments):
        status = main(["explain", *map(str, arguments)])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


def test_the_manuals_example(explain):
    command, shown = re.search(
        r"\$ legato explain (.*?)\n(.*?)```", (ROOT / "docs/explain.md").read_text(), re.S
    ).groups()
    assert explain(*command.split()) == (0, shown)


def test_an_id_that_is_missing_shared_or_refused_at_the_door(explain, tmp_path):
    order = {"type": "order", "symbol": CALL, "side": "buy", "qty": 1, "price": "1.00", "id": "same"}
    lines = [{"type": "list_series", "class": "XYZ", "series": [CALL]}]
    lines += [line for name in "AB" for line in ({"type": "admit", "member": name}, order | {"from": name})]
    lines.append(order | {"from": "A", "id": "typo", "symbol": "XYZ270115C00099000"})
    path = tmp_path / "day.jsonl"
    path.write_text("\n".join(map(json.dumps, lines)))

    assert explain("\x1b[2J", "-f", path) == (1, f"legato explain: there is no order '\\x1b[2J' in {path}\n")
    choices = "2 orders have the id 'same'. Say which: --of A --class XYZ; --of B --class XYZ"
    assert explain("same", "-f", path) == (2, f"legato explain: {choices}\n")
    assert 'A\'s order "same": 1 at 1.00.' in explain("same", "-f", path, "--of", "B", "--class", "xyz")[1]
    assert json.loads(explain("typo", "-f", path, "--json")[1])["text"].startswith("Rejected (unknown_symbol)")


@pytest.fixture(scope="module")
def exchange():
    """ALICE's order "a" rests behind BOB's reserve order, and is replaced by "b"."""

    async def trade(url):
        async with Operator(url) as operator:
            await operator.require(cmd.ListSeries("XYZ", (CALL,)), cmd.Admit("ALICE"), cmd.Admit("BOB"))
        async with Member("ALICE", url) as alice, Member("BOB", url) as bob:
            await bob.require(cmd.Order("iceberg", CALL, "buy", 100, "4.10", display=3))
            await alice.require(cmd.Order("a", CALL, "buy", 5, "4.05"))
            await alice.require(cmd.Replace("XYZ", "a", "b", "4.10"))

    with running_exchange("--empty", "--partitions", 2) as exchange:
        asyncio.run(trade(exchange.url))
        yield exchange


def test_a_member_and_the_operator_ask_a_running_exchange(explain, exchange):
    status, own = explain("b", "--member", "ALICE", "--url", exchange.url)
    assert status == 0 and "order a\n" in own and "A customer's order: 3 at 4.10." in own and "BOB" not in own
    status, in_full = explain("b", "--of", "ALICE", "--url", exchange.url)
    assert status == 0 and 'Customer BOB\'s order "iceberg": 100 at 4.10.' in in_full
    assert explain("b", "--journal", "--url", exchange.url) == (0, in_full)
    assert explain("iceberg", "--member", "ALICE", "--url", exchange.url) == (
        1,
        "legato explain: there is no order 'iceberg' in what the exchange remembers of ALICE\n",
    )


async def test_an_open_orders_story_goes_on(exchange):
    async with Member("BOB", exchange.url) as bob:
        await bob.require(cmd.Order("open", CALL, "sell", 1, "9.00"))
        before = await bob.query("explain", "XYZ", id="open")
        await bob.require(cmd.Cancel("XYZ", "open"))
        *same, last = await bob.query("explain", "XYZ", id="open")
        assert same == before
        assert last.keys() == {"time", "id", "kind", "text", "rule", "details"}
        assert last["text"].startswith("1 cancelled (requested)")
        with pytest.raises(Refused, match="malformed"):
            await bob.query("explain", "XYZ", member="ALICE", id="a")


def test_an_engine_that_is_killed_is_restarted_and_tells_the_same_story(explain, exchange):
    before = explain("b", "--member", "ALICE", "--url", exchange.url)
    for partition in (0, 1):
        exchange.kill(f"engine-{partition}")
    assert explain("b", "--member", "ALICE", "--url", exchange.url, "--json")[0] == 0  # which may say that it waits
    assert explain("b", "--member", "ALICE", "--url", exchange.url) == before


async def test_a_story_from_a_checkpoint_is_the_story_from_the_start(exchange, monkeypatch):
    async def stories(seconds):
        monkeypatch.setattr(archive, "CHECKPOINT_SECONDS", seconds)
        async with connect(Access(exchange.url), "reader") as bus:
            for partition in (0, 1):
                kept = archive.Archive(bus, partition)
                await kept.catch_up()
                if span := kept.index.find("XYZ", "ALICE", "b"):
                    return await kept.story(span, Reader("ALICE", True))
        return None

    monkeypatch.setattr(archive, "CHECKPOINT_COST_RATIO", 0)
    monkeypatch.setattr(archive, "MAX_CHECKPOINTS", 4)
    from_the_start = await stories(1000)
    assert from_the_start and await stories(0) == from_the_start
