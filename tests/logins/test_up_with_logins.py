"""The manual's steps, on the demo market."""

import asyncio
import re
import signal
from pathlib import Path

from legato.client import LoginRefused, Member, Session
from legato_cli.main import main
from tests.support.exchange import eventually, running_exchange

MANUAL = Path(__file__).parents[2] / "docs" / "logins.md"


def gets_in(name, url):
    async def connect():
        async with Session(name, url, password=Path(f"{name.lower()}.password").read_text().strip()):
            return True

    try:
        return asyncio.run(connect())
    except LoginRefused:
        return False


async def buy_a_call(name, url):
    async with Member(name, url, password=Path(f"{name.lower()}.password").read_text().strip()) as member:
        offer = next(event for event in await member.snapshot() if type(event).__name__ == "Bbo" and event.ask)
        order = await member.order(offer.symbol, "buy", 1, "market")
        await order.done()
        return order.filled


def test_a_member_added_to_a_running_exchange_trades_and_one_removed_is_shut_out(tmp_path, monkeypatch, capsys):
    def legato(line):
        line, _, output = line.partition("#")[0].partition(">")
        capsys.readouterr()
        assert main(line.split()[1:]) == 0
        if output:
            Path(output.strip()).write_text(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LEGATO_LOGINS", raising=False)
    for line in re.search(r"```sh\n(.*?)```", MANUAL.read_text(), re.S)[1].splitlines():
        legato(line)
    with running_exchange("--logins", "logins") as exchange:
        assert all(gets_in(name, exchange.url) for name in ("ACME", "NYSE", "RISK"))
        legato("legato members add BETA > beta.password")
        legato("legato members remove ACME")
        exchange.process.send_signal(signal.SIGHUP)
        eventually(lambda: gets_in("BETA", exchange.url))
        assert not gets_in("ACME", exchange.url)
        legato(f"legato admin admit BETA --password-file logins/passwords/operator --url {exchange.url}")
        assert asyncio.run(buy_a_call("BETA", exchange.url)) == 1
        assert "violation" not in exchange.errors().lower()


def test_it_does_not_listen_beyond_loopback_without_logins(capsys):
    # An address that no machine has, so that nothing would be opened even if the refusal were missing.
    assert main(["up", "--host", "192.0.2.1", "--port", "0", "--empty"]) == 2
    assert "name their folder with --logins" in capsys.readouterr().err
