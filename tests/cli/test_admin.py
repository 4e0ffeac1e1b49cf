"""`legato admin` against a running exchange."""

import asyncio
import json
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from legato import strategies
from legato.client import Member
from legato_cli.admin import grammar
from legato_cli.main import main, parser_for
from tests.support.exchange import eventually, running_exchange
from tests.support.nats import free_port

ROOT = Path(__file__).parents[2]
MARKET = """
members = {{ BUYER = {{}}, SELLER = {{}} }}
[classes.{name}]
expiries = [2027-01-15]
strikes = {strikes}
settings = {{ profile = "plain", {settings} }}
"""


@pytest.fixture(scope="module")
def exchange(tmp_path_factory):
    """The example is applied as a deployment's job would: started before there is anything to connect to."""
    port = free_port()
    job = ["admin", "apply", str(ROOT / "examples" / "market.toml"), "--wait", "90", f"--url=nats://127.0.0.1:{port}"]
    with ThreadPoolExecutor(1) as threads:
        status = threads.submit(main, job)
        with running_exchange("--empty", "--port", port) as exchange:
            assert status.result() == 0
            yield exchange


@pytest.fixture
def admin(exchange, capsys):
    def admin(line, status=0):
        capsys.readouterr()
        result = main(["admin", "--url", exchange.url, *shlex.split(line)])
        out, err = capsys.readouterr()
        assert result == status, err
        return (err if status else out).splitlines()

    admin.items = lambda query: [json.loads(line) for line in admin(f"{query} --json")]
    return admin


@pytest.fixture
def apply(admin, tmp_path):
    def apply(name, settings="coa = false", strikes="[50]", flags=""):
        (tmp_path / "market.toml").write_text(MARKET.format(name=name, strikes=strikes, settings=settings))
        return admin(f"apply {tmp_path / 'market.toml'} {flags}")

    return apply


def send_buy_writes(exchange, stock, *orders):
    async def send():
        for name, price in orders:
            legs = strategies.buy_write(stock, "2027-01-15", 50)
            async with Member(name, exchange.url) as member:
                await member.complex_order(legs if name == "BUYER" else strategies.mirror(legs), 5, price, id="A")

    asyncio.run(send())


def test_applying_the_example_again_sends_only_what_cannot_be_asked_about(admin):
    assert admin(f"apply {ROOT / 'examples' / 'market.toml'}") == [
        "configure: class=XYZ legs=buy:XYZ:100 + sell:XYZ270115C00050000:1 recoa_interval_ms=5000 recoa_attempts=3"
    ]
    (settings,) = admin.items("settings abc.b")
    assert [settings[name] for name in ("profile", "coa_ms", "net_increment", "recoa_ticks")] == [
        "c2",
        250,
        "0.05",
        None,
    ]


def test_a_changed_file_sends_the_change_and_leaves_what_was_set_by_hand(admin, apply):
    apply("ONE", "coa_ms = 200")
    admin("configure ONE sal=true")
    assert apply("ONE", "coa_ms = 200") == ["nothing to change"]
    change = ["list_series: class=ONE series=2", "configure: class=ONE coa_ms=300"]
    assert apply("ONE", "coa_ms = 300", "[50, 55]", "--dry-run") == change
    assert apply("ONE", "coa_ms = 300", "[50, 55]") == change
    (settings,) = admin.items("settings ONE")
    assert (settings["coa_ms"], settings["sal"], len(admin.items("series ONE"))) == (300, True, 4)


def test_another_profile_is_followed_by_all_of_the_files_settings(admin, apply):
    apply("TWO", "coa_ms = 100")
    admin("configure TWO profile=c2")
    assert apply("TWO", "coa_ms = 100") == ["configure: class=TWO profile=plain coa_ms=100"]


def test_the_manuals_commands_work(admin):
    script = re.search(r"```sh\n(.*?)```", (ROOT / "docs" / "market-file.md").read_text(), re.S)[1]
    for line in script.splitlines():
        admin(line.removeprefix("legato admin "))
    shown = dict(line.split(maxsplit=1) for line in admin("settings ABC"))
    assert [shown[name] for name in ("coa_ms", "recoa_ticks", "width_check")] == ["500", "null", '["market","limit"]']
    assert admin("series ABC")[0].split()[:2] == ["symbol", "deliverable"]
    assert {item["symbol"]: item["deliverable"] for item in admin.items("series ABC")} == {
        "ABC270115C00020000": 100,
        "ABC1270115C00020000": 150,
    }
    eventually(lambda: "19.99" in "".join(admin("snapshot ABC")))
    assert admin("auctions ABC") == ["none"]


def test_a_ticket_that_the_broker_dealer_ignores_is_resolved(exchange, admin, apply):
    apply("TKT")
    admin("simulate-broker silent")
    admin("away-quote TKT --bid 49.99 --bid-size 100 --ask 50.01 --ask-size 100")
    send_buy_writes(exchange, "TKT", ("SELLER", "-48.00"), ("BUYER", "48.00"))
    assert [item["ticket"] for item in eventually(lambda: admin.items("tickets TKT"))] == ["TKT-T1"]
    admin("resolve-stock tkt tkt-t1 filled")
    assert admin("tickets TKT") == ["none"]
    assert admin("resolve-stock TKT TKT-T1 refused", 1) == [
        "legato admin: TKT-T1 is not an open ticket (unknown_ticket)"
    ]


def test_an_order_on_par_is_worked(exchange, admin, apply):
    apply("PAR")
    admin("simulate-broker refuse")
    admin("away-quote PAR --bid 49.99 --bid-size 100 --ask 50.01 --ask-size 100")
    send_buy_writes(exchange, "PAR", ("SELLER", "-48.00"), ("BUYER", "48.00"))
    assert [(item["member"], item["id"]) for item in eventually(lambda: admin.items("queue PAR"))] == [("BUYER", "A")]
    assert "has no order 'B' in manual handling" in admin("manual PAR BUYER B cancel", 1)[0]
    admin("manual PAR BUYER A cancel")
    eventually(lambda: admin("queue PAR") == ["none"])


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("configure XYZ coa_mss=5", 1, "did you mean 'coa_ms'? (bad_setting)"),
        ("configure XYZ recoa_attempts=2 --leg buy:XYZ:100", 1, "(bad_legs)"),
        ("halt NOPE", 1, "(unknown_symbol)"),
        ("settings NOPE", 1, "(unknown_symbol)"),
        ("admit A --max-qty 0", 1, "`max_qty` must be at least 1"),
        ("halt XYZ --user a.b", 2, "is not a member's or venue's name"),
    ],
)
def test_a_refusal_names_its_cause(admin, line, status, message):
    assert message in admin(line, status)[0]


def test_without_wait_an_absent_exchange_fails_at_once(capsys):
    assert main(["admin", "classes", "--url", f"nats://127.0.0.1:{free_port()}"]) == 3
    assert "nothing is listening there" in capsys.readouterr().err


def test_today_is_new_yorks(monkeypatch):
    class Evening(datetime):
        @classmethod
        def now(cls, zone):
            return datetime(2027, 1, 16, 2, 0, tzinfo=UTC).astimezone(zone)

    monkeypatch.setattr(grammar, "datetime", Evening)
    argv = ["admin", "close-day"]
    assert grammar.command_from(parser_for(argv).parse_args(argv)).date == date(2027, 1, 15)
