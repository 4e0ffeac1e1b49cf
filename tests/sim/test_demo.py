"""The demo market, and the examples and the manual's commands that rely on it."""

import asyncio
import re
import subprocess
import sys
import textwrap

import nats
import pytest

from legato import commands as cmd
from legato import events as ev
from legato import strategies
from legato.client import DEFAULT_URL, Feed, Member, Operator
from legato_cli import tour
from tests.support.exchange import running_exchange
from tests.support.shell import ROOT, blocks, exit_status, legato, python, start, untimed

CHAIN = """type,strike,expiry,bid,ask
call,20,2020-03-20,1.50,1.70
call,22,2020-03-20,0.60,0.70
put,20,2020-03-20,0,0.05
"""


@pytest.fixture(scope="module")
def url(exchange):
    async def stock_is_filled():
        async with Operator(exchange.url) as operator:
            await operator.require(cmd.SimulateBroker("fill"))

    asyncio.run(stock_is_filled())
    command = [sys.executable, "-m", "legato_cli", "demo", "--url", exchange.url, "--pause", "0.2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            assert demo.stdout.readline() == "ready\n"
            yield exchange.url
        finally:
            demo.terminate()
    assert demo.returncode == 0


async def test_the_tour_shows_a_buy_write_from_auction_to_fill_and_its_next_step_works(url, capsys):
    await tour.show(url)

    lines = [untimed(line) for line in capsys.readouterr().out.splitlines()]
    steps = [found[1] for line in lines if (found := re.search("(accepted|starts|broker-dealer as|ends|filled)", line))]
    assert steps == ["accepted", "starts", "broker-dealer as", "ends", "filled"]
    [suggested] = [line for line in lines if line.startswith("  legato send sell")]
    status, told, _ = await legato(url, suggested.removeprefix("  legato "))
    assert (status, any(line.endswith("none left") for line in told)) == (0, True)


@pytest.mark.parametrize(("example", "ending"), [("buy_write", "filled 10 at "), ("any_nats_client", "fill 10 ")])
async def test_the_examples_trade(url, example, ending):
    status, lines, errors = await python(url, ROOT / "examples" / f"{example}.py")
    assert (status, errors) == (0, "")
    assert lines[-1].startswith(ending)


async def test_the_clients_manual_runs(url):
    program, *parts = blocks("docs/client.md", "python")
    indented = textwrap.indent("".join(parts), " " * 8)
    program = program.replace(DEFAULT_URL, url).replace("\n\n\nasyncio.run", f"\n{indented}\nasyncio.run")

    status, lines, errors = await python(url, "-c", program)

    assert (status, errors, len(lines)) == (0, "", 3)
    assert lines[0].startswith("filled 10 ")


async def test_the_command_lines_manual_runs(url):
    *orders, status, cancel = [
        line.removeprefix("legato ") for line in blocks("docs/command-line.md", "sh")[0].splitlines()
    ]

    statuses = await asyncio.gather(*(exit_status(url, line) for line in orders))
    statuses += [await exit_status(url, status), await exit_status(url, cancel)]

    assert statuses == [0] * 8


def shape(line):
    """A pattern for a line of output, whatever its numbers and spacing. `...` stands for any text."""
    pattern = re.sub(r"[0-9]+", "[0-9]+", re.escape(" ".join(line.split())))
    return pattern.replace(r"\.\.\.", ".*")


async def test_the_tutorial_goes_as_shown(url, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    for step in "".join(blocks("docs/tutorial.md", "console")).split("$ ")[1:]:
        command, *shown = step.splitlines()
        program, _, arguments = command.partition(" ")
        status, lines, _ = await (legato(url, arguments) if program == "legato" else python(url, ROOT / arguments))

        printed = iter(" ".join(line.split()) for line in lines)
        for line in shown:
            assert any(re.fullmatch(shape(line), each) for each in printed), (line, lines)
        assert status == int("routed to PAR" in step), command
    [excerpt] = blocks("docs/tutorial.md", "python")
    assert textwrap.indent(excerpt, " " * 16) in (ROOT / "examples" / "answer_auction.py").read_text()


async def test_the_readmes_first_trades_fill(url):
    [program], [order] = blocks("README.md", "python"), blocks("README.md", "json")
    send, explain, watch = re.findall(r"^legato ([^#\n]+)", "".join(blocks("README.md", "sh")), re.MULTILINE)

    assert [await exit_status(url, send), await exit_status(url, explain)] == [0, 0]
    assert (await python(url, "-c", program.replace(DEFAULT_URL, url)))[1][0].startswith("filled 10 at ")
    async with await nats.connect(url) as bus:
        tape = await start(url, "-m", "legato_cli", *watch.split())
        try:
            await tape.stderr.readline()
            await bus.publish("legato.order.DEMO", order.encode())
            async for line in tape.stdout:
                if b"trade 10 XYZ 2027-01-15 50 call" in line:
                    break
            else:
                pytest.fail("the tape ended without the trade")
        finally:
            tape.terminate()
            await tape.communicate()


async def test_the_customers_bring_every_kind_of_auction_and_each_trades(url):
    unseen = {"coa", "aim", "sam", "sal", "hal", "ctc", "away"}
    async with Operator(url) as operator:

        async def auctions():
            kinds = {}
            async for event in await operator.market_data(kinds=["auction"]):
                if isinstance(event, ev.AuctionStarted):
                    kinds[event.auction] = event.kind
                elif isinstance(event, ev.AuctionEnded) and event.filled:
                    unseen.discard(kinds.get(event.auction))
                if unseen <= {"ctc", "away"}:
                    return

        async def customer_cross():
            async for event in await operator.events():
                if isinstance(event, ev.Matched) and event.taker == event.maker and not event.auction:
                    return unseen.discard("ctc")
            return None

        async def away_fill():
            async for report in await operator.drop_copy("DEMO-BROKER"):
                if isinstance(report, ev.Fill) and report.away:
                    return unseen.discard("away")
            return None

        await asyncio.wait([asyncio.create_task(each()) for each in (auctions, customer_cross, away_fill)], timeout=60)
    assert unseen == set()


async def test_the_makers_quote_again_after_a_halt(url):
    async with Feed("NYSE", url) as feed:
        quotes = await feed.market_data("XYZ", ["bbo"])
        await feed.require(cmd.Halt("XYZ"), cmd.Resume("XYZ"))
        sides = (bbo.ask is not None async for bbo in quotes if bbo.symbol == "XYZ270115P00040000")
        assert [await anext(sides), await anext(sides)] == [False, True]


async def test_a_saved_chain_trades_at_its_own_prices_and_has_a_tour(tmp_path, capsys):
    (tmp_path / "old.csv").write_text(CHAIN)
    with running_exchange("--chain", str(tmp_path / "old.csv"), "--class", "OLD", "--stock-price", "21") as exchange:
        async with Member("DEMO", exchange.url) as demo:
            order = await demo.complex_order(strategies.vertical("OLD", "2020-03-20", 20, 22, "call"), 7, "1.10")
            await asyncio.gather(order.done(), tour.show(exchange.url))

    assert (order.status, str(order.average_price)) == ("filled", "1.01")  # 0.80 to 1.10, so 0.95 and 2/5 of 0.15
    assert "filled 10, pay 19.45" in capsys.readouterr().out
