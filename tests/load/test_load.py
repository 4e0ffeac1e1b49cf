"""`legato load` against a real exchange. Nothing here depends on how fast the machine is."""

import asyncio
import json
import os
import pty
import signal
import subprocess
import time

import pytest

from legato.client import Member, Operator
from legato.commands import Admit
from legato_cli.load.flow import Spot
from legato_cli.load.sending import Load, Plan
from legato_cli.main import main
from legato_runtime.process.config import Access
from tests.support.exchange import LEGATO, PATIENCE_SECONDS, running_exchange

CALL = "XYZ270115C00050000"
UNQUOTED = "QQQ270115C00050000"


@pytest.fixture(scope="module")
def exchange():
    """The demo market, and beside it a class that nobody else trades."""
    with running_exchange() as running:
        assert main(["admin", "list-series", "QQQ", UNQUOTED, "--url", running.url]) == 0
        yield running


@pytest.fixture
def member(exchange, request):
    async def admit():
        async with Operator(exchange.url) as operator:
            await operator.require(Admit(name))

    name = request.node.name[-30:]
    asyncio.run(admit())
    return name


@pytest.fixture
def load(exchange, member, capsys):
    def run(*flags):
        capsys.readouterr()
        status = main(["load", "--url", exchange.url, "--member", member, *flags])
        return status, *capsys.readouterr()

    return run


def open_ids(exchange, name):
    async def ask():
        async with Member(name, exchange.url) as member:
            return [order.id for orders in (await member.open_orders()).values() for order in orders]

    return asyncio.run(ask())


def test_by_default_it_finds_a_place_in_the_demo_market(exchange, member, load):
    status, out, errors = load("--orders", "100")
    lines = [line.split() for line in out.splitlines()]
    assert (status, errors) == (0, "")
    assert [line[:2] for line in lines[:4]] == [
        ["sent", "100"],
        ["answered", "100"],
        ["refused", "0"],
        ["unanswered", "0"],
    ]
    assert lines[0][3].startswith("XYZ")
    assert lines[-2] == ["latency", "p50", "p90", "p99", "p99.9", "max"]
    assert open_ids(exchange, member) == []


def test_every_order_of_every_connection_is_answered_and_a_tenth_trade(exchange, member, load):
    flags = ["--rate", "max", "--orders", "6000", "--batch", "25", "--connections", "4", "--class", "qqq", "--json"]
    status, out, errors = load(*flags)
    outcome = json.loads(out)
    times = list(outcome.pop("latency_ms").values())
    assert (status, errors) == (0, "")
    assert outcome.pop("answered_per_second") > 0
    assert outcome == {
        "symbol": UNQUOTED,
        "price": "0.10",
        "sent": 6000,
        "answered": 6000,
        "refused": {},
        "unanswered": 0,
        "contracts_traded": 600,
    }
    assert times == sorted(times)
    assert open_ids(exchange, member) == []


def test_it_cancels_what_it_left_open_and_nothing_else(exchange, member, load):
    words = ["buy", "1", CALL, "at", "0.05", "--id", "mine", "--no-wait"]
    assert main(["send", *words, "--url", exchange.url, "--member", member]) == 0
    status, _, errors = load("--orders", "13", "--symbol", UNQUOTED)
    assert (status, errors) == (0, "cancelled the 3 left open\n")
    assert open_ids(exchange, member) == ["mine"]


def test_the_engines_refusals_are_counted_and_shown(load):
    status, out, _ = load("--orders", "20", "--symbol", UNQUOTED, "--price", "0.125")
    assert status == 1
    assert [line.split(maxsplit=2) for line in out.splitlines()[2:4]] == [
        ["refused", "4"],
        ["4", "bad_increment:", "0.125 is not a multiple of 0.01."],
    ]


def test_order_entrys_refusals_are_counted_too(load):
    status, out, _ = load("--orders", "20", "--batch", "7", "--symbol", "QQQ270115C00099000", "--price", "1", "--json")
    outcome = json.loads(out)
    assert status == 1
    assert (outcome["answered"], outcome["unanswered"]) == (0, 0)
    assert outcome["refused"] == {"unknown_symbol": 12, "unknown_order": 8}
    assert set(outcome["latency_ms"].values()) == {None}


def test_a_stall_of_the_sender_counts_against_every_order_that_was_due_in_it(exchange, member):
    """All twenty are due within 20 ms, and the process stands still for 500 ms after the first has gone."""
    run = Load(Plan(20, rate=1000), Spot("QQQ", UNQUOTED, 1000))

    async def stall():
        while not run.tally.sent:
            await asyncio.sleep(0)
        time.sleep(0.5)
        return run.tally.sent

    async def both():
        return await asyncio.gather(stall(), run.run(Access(exchange.url), [member]))

    assert asyncio.run(both())[0] == 1
    assert run.tally.answered == 20
    assert run.tally.latencies.percentile_ms(1) >= 480


def test_on_a_terminal_it_shows_progress_and_ctrl_c_leaves_nothing_open(exchange, member):
    terminal, line = pty.openpty()
    flags = ["--url", exchange.url, "--member", member, "--class", "QQQ", "--rate", "1", "--seconds", "600"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen([*LEGATO, "load", *flags], stdout=subprocess.PIPE, stderr=line, env=environment) as process:
        os.close(line)
        try:
            shown = b""
            while b" 1 answered, 0 refused" not in shown and b" 2 answered, 0 refused" not in shown:
                shown += os.read(terminal, 4096)
        finally:
            process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=PATIENCE_SECONDS)
    os.close(terminal)
    assert (process.returncode, out.split()[0]) == (130, b"sent")
    assert open_ids(exchange, member) == []


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("--rate 0", 2, "--rate is a whole number from 1 to 10,000,000, not '0'"),
        ("--rate fast", 2, "--rate is a whole number"),
        ("--rate max --seconds 5", 2, "give --orders"),
        ("--batch 2001", 2, "--batch is a whole number from 1 to 2,000"),
        ("--connections -1", 2, "--connections is a whole number from 1 to 200"),
        ("--symbol XYZ", 2, "is not an option symbol"),
        ("--price 1", 2, "--price needs --symbol"),
        (f"--symbol {CALL} --price 0.05", 2, "must be above 0.05"),
        ("--class NONE", 1, "NONE"),
        ("--symbol XYZ270115C00099000", 1, "XYZ270115C00099000 is not listed"),
        ("--member STRANGER", 1, "STRANGER"),
    ],
)
def test_bad_flags_are_refused_with_the_cause(exchange, capsys, flags, status, cause):
    assert main(["load", "--url", exchange.url, *flags.split()]) == status
    out, errors = capsys.readouterr()
    assert out == ""
    assert cause in errors


def test_an_exchange_that_goes_away_ends_the_run_and_names_the_ids():
    with running_exchange() as exchange:
        flags = ["--url", exchange.url, "--seconds", "600", "--rate", "100", "--json"]
        process = subprocess.Popen([*LEGATO, "load", *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

        async def first_report():
            async with Member("DEMO", exchange.url) as member:
                await anext(member.reports())

        asyncio.run(first_report())
    out, errors = process.communicate(timeout=PATIENCE_SECONDS)
    outcome = json.loads(out)
    assert process.returncode == 3
    assert outcome["sent"] == outcome["answered"] + sum(outcome["refused"].values()) + outcome["unanswered"]
    assert "lost the connection" in errors
    assert "their ids begin with load-" in errors


def test_behind_a_login_what_is_over_the_rate_limit_is_counted(tmp_path, capsys, monkeypatch):
    """The first message is taken whole and overdraws the allowance, so the second, sent with it, is refused."""
    assert main(["members", "init", "--logins", str(tmp_path)]) == 0
    capsys.readouterr()
    assert main(["members", "add", "DEMO", "--logins", str(tmp_path)]) == 0
    password = capsys.readouterr().out.strip()
    with running_exchange("--logins", tmp_path, env={"LEGATO_COMMANDS_PER_SECOND": "500"}) as exchange:
        monkeypatch.setenv("LEGATO_PASSWORD", password)
        status = main(["load", "--url", exchange.url, "--orders", "4000", "--batch", "2000", "--rate", "max", "--json"])
    outcome = json.loads(capsys.readouterr().out)
    assert (status, outcome["answered"], outcome["refused"], outcome["unanswered"]) == (
        1,
        2000,
        {"rate_limit": 2000},
        0,
    )
