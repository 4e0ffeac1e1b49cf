"""An exchange as it is deployed: a NATS server that includes users.conf and requires TLS, and each service's login."""

import asyncio
import contextlib
import json
import re
import signal
import ssl

import nats
import pytest
import trustme

from legato import strategies
from legato.client import Feed, LoginRefused, Member, Operator, Session
from legato.commands import Admit, AwayQuote, Configure, ListSeries
from legato_cli import logins
from legato_cli.logins import folder
from legato_cli.main import main
from legato_fix_session.store import Store
from legato_runtime.bus import layout
from tests.support.exchange import eventually
from tests.support.nats import Server
from tests.support.processes import Services

SERIES = tuple(f"XYZ270115C{strike:05}000" for strike in range(1, 2000))  # enough work to be worth a snapshot
INTERNAL = [
    layout.trading_subject(0),
    layout.reference_subject(0),
    layout.events_subject(0),
    layout.engine_queries(0),
    layout.duty(layout.ORDER_ENTRY),
    f"{layout.inbox_prefix(layout.ENGINE)}.x",
    "legato.fix.members.ACME",
]
DESTRUCTIVE = [
    f"$JS.API.STREAM.{verb}.{stream}"
    for verb in ("PURGE", "DELETE", "UPDATE", "MSG.DELETE")
    for stream in (layout.journal(0), layout.events(0))
]
PUBLIC = [
    *(f"legato.{kind}.{member}" for kind in ("order", "query", "report") for member in ("ACME", "BETA")),
    *("legato.feed.NYSE", "legato.feed.operator", "legato.admin", "legato.ops", "legato.md.XYZ.trade"),
    *("_INBOX_BETA.x", "_INBOX_operator.x"),
]
READING = [f"$JS.API.STREAM.MSG.GET.{layout.events(0)}", f"$JS.API.CONSUMER.CREATE.{layout.events(0)}.x"]
WILDCARDS = [">", "legato.>", "legato.report.*", "*.report.BETA", "_legato.>", "$SYS.>", "$JS.>"]


class Deployment:
    def __init__(self, home):
        self.folder = home / "logins"
        assert main(["members", "init", "--logins", str(self.folder), "--partitions", "2"]) == 0
        self.passwords = {path.name: path.read_text() for path in (self.folder / "passwords").iterdir()}
        with folder.changing(self.folder) as roster:
            for name, role in [("ACME", "member"), ("BETA", "member"), ("LEAKED", "member"), ("NYSE", "feed")]:
                self.passwords[name] = roster.issue(name, role)
            self.passwords["RISK"] = roster.issue("RISK", "drop-copy", ("ACME",))
        authority, self.ca, pair = trustme.CA(), home / "ca.pem", home / "server.pem"
        authority.cert_pem.write_to_path(self.ca)
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pair)
        self.tls = ssl.create_default_context(cafile=self.ca)
        self.server = Server(home, more=f'include "logins/users.conf"\n{logins.tls_block(pair, pair)}')
        self.url = self.server.url

    def login(self, name):
        return {"url": self.url, "password": self.passwords[name], "tls": self.tls}

    @contextlib.asynccontextmanager
    async def raw(self, name):
        """A plain NATS client, and the subjects that the server has denied it."""
        denied = set()

        async def note(error):
            denied.update(re.findall(r'permissions violation for \w+ to "([^"]+)"', str(error), re.I))

        client = await nats.connect(
            self.url,
            user=name,
            password=self.passwords[name],
            tls=self.tls,
            inbox_prefix=f"_INBOX_{name}",
            error_cb=note,
            connect_timeout=30,
            allow_reconnect=False,
        )
        try:
            yield client, denied
        finally:
            await client.close()

    async def open_the_market(self):
        async with Operator(**self.login("operator")) as operator, Feed("NYSE", **self.login("NYSE")) as feed:
            await operator.require(ListSeries("XYZ", SERIES), Configure("XYZ", {"coa_ms": 50}))
            await operator.require(Admit("ACME"), Admit("BETA"))
            await feed.require(AwayQuote("XYZ", "49.99", 1000, "50.01", 1000))


@pytest.fixture(scope="module")
def exchange(tmp_path_factory):
    home = tmp_path_factory.mktemp("deployment")
    exchange = Deployment(home)
    exchange.services = Services(exchange.url, home, partitions=2, LEGATO_CA=exchange.ca, LEGATO_SNAPSHOT_MS=1)
    for process in exchange.services.all:
        user = f"legato-{process.service}"
        process.env |= {"LEGATO_USER": user, "LEGATO_PASSWORD": exchange.passwords[user]}
    with exchange.server:
        exchange.server.wait_until_ready()
        with exchange.services:
            exchange.services.wait_until_ready()
            asyncio.run(exchange.open_the_market())
            yield exchange


async def settled(client):
    """nats-py writes a ping ahead of what it has queued, so only the second shows that the server has seen it all."""
    await client.flush(30)
    await client.flush(30)


async def allowed(exchange, name, verb, subjects):
    async with exchange.raw(name) as (client, denied):
        for subject in subjects:
            await (client.publish(subject, b"[]") if verb == "publish" else client.subscribe(subject))
        await settled(client)
    return [subject for subject in subjects if subject.lower() not in map(str.lower, denied)]


def restart_from_snapshots(services):
    def snapshots(outcome):
        engines = (services["engine-0-a"], services["engine-1-a"])
        return sum(engine.metric("legato_snapshots_total", outcome=outcome) for engine in engines)

    eventually(lambda: snapshots("saved"))
    for process in services.all:
        process.kill()
        process.start()
    services.wait_until_ready()
    assert snapshots("loaded")


async def test_the_whole_exchange_works_and_recovers_under_these_rights(exchange, capsys):
    legs = strategies.buy_write("XYZ", "2027-01-15", 50)
    async with (
        Member("ACME", **exchange.login("ACME")) as acme,
        Member("BETA", **exchange.login("BETA")) as beta,
        Session("RISK", **exchange.login("RISK")) as risk,
    ):
        copies, trades = await risk.drop_copy("ACME"), await beta.market_data("XYZ", ["trade"])
        resting = await beta.complex_order(strategies.mirror(legs), 10, "-48.00", coa=False)
        await resting.settled()
        await asyncio.to_thread(restart_from_snapshots, exchange.services)
        order = await acme.complex_order(legs, 10, "48.00")
        await asyncio.gather(order.done(), resting.done())
        assert (order.filled, resting.filled, (await anext(trades)).qty) == (10, 10, 10)
        assert [await anext(copies) for _ in order.reports] == list(order.reports)
        assert await acme.snapshot("XYZ")
    password = exchange.folder / "passwords" / "operator"
    flags = f"--url {exchange.url} --ca {exchange.ca} --user operator --password-file {password}"
    for line in ["admin tickets", "admin short-sale-restriction XYZ off", "audit"]:
        assert await asyncio.to_thread(main, f"{line} {flags}".split()) == 0, capsys.readouterr().err
    assert re.findall(r"user:legato-(?!fix).*Violation.*", exchange.server.log_of_this_run(), re.I) == []


@pytest.mark.parametrize(
    ("name", "publishes", "reads"),
    [
        ("ACME", ["legato.order.ACME", "legato.query.ACME"], ["legato.report.ACME", "legato.md.XYZ.trade"]),
        ("NYSE", ["legato.feed.NYSE"], []),
        ("RISK", [], ["legato.report.ACME"]),
    ],
)
async def test_an_outsider_reaches_its_own_subjects_and_no_others(exchange, name, publishes, reads):
    assert await allowed(exchange, name, "publish", PUBLIC + INTERNAL + READING + DESTRUCTIVE) == publishes
    assert await allowed(exchange, name, "subscribe", PUBLIC + INTERNAL + WILDCARDS) == reads


async def test_the_operator_cannot_trade_as_a_member_or_write_the_journal(exchange):
    tried = PUBLIC + INTERNAL + DESTRUCTIVE
    assert await allowed(exchange, "operator", "publish", tried) == ["legato.feed.operator", "legato.admin"]


async def test_the_fix_gateway_has_its_store_and_no_right_over_members(exchange):
    tried = PUBLIC + INTERNAL + READING + DESTRUCTIVE
    assert await allowed(exchange, "legato-fix", "subscribe", tried + WILDCARDS) == []
    assert await allowed(exchange, "legato-fix", "publish", tried) == ["legato.fix.members.ACME"]
    async with exchange.raw("legato-fix") as (gateway, denied):
        await Store(gateway.jetstream(timeout=30), "members", 1).create()
    assert not denied


async def test_a_reply_cannot_be_steered_beyond_the_senders_own_inbox(exchange):
    async with (
        exchange.raw("ACME") as (acme, _),
        exchange.raw("BETA") as (beta, _),
        exchange.raw("operator") as (op, _),
    ):
        heard = [await beta.subscribe(subject) for subject in ("_INBOX_BETA.x", "legato.report.BETA")]
        heard += [await op.subscribe(subject) for subject in ("_INBOX_operator.x", "legato.ops")]
        await asyncio.gather(settled(beta), settled(op))

        async def journaled():
            request = json.dumps({"last_by_subj": layout.reference_subject(0)}).encode()
            return (await op.request(f"$JS.API.STREAM.MSG.GET.{layout.journal(0)}", request, 30)).data

        before = await journaled()
        for target in [each.subject for each in heard] + [layout.reference_subject(0), *DESTRUCTIVE]:
            for subject in ("legato.order.ACME", "legato.query.ACME"):
                await acme.publish(subject, b"not JSON", reply=target)
                await acme.publish(subject, b'{"type": "query", "of": "classes"}', reply=target)
                # The server itself would write to this one, if it did not check the sender's rights.
                await acme.publish(subject, b"[]", headers={"Nats-Trace-Dest": target})
        answer = await acme.request("legato.query.ACME", b'{"type": "query", "of": "classes"}', 30)
        await asyncio.gather(settled(beta), settled(op))
        assert [item["class"] for item in json.loads(answer.data)["items"]] == ["XYZ"]
        assert [each.delivered for each in heard] == [0, 0, 0, 0]
        assert await journaled() == before


async def test_nobody_gets_in_without_the_right_password(exchange):
    stored_hash = folder.load(exchange.folder).find("ACME").hash
    for password in [None, exchange.passwords["BETA"], stored_hash]:
        with pytest.raises(LoginRefused):
            await Session("ACME", exchange.url, password=password, tls=exchange.tls).connect()


async def test_a_session_is_cut_off_when_its_password_is_rotated(exchange):
    async with exchange.raw("LEAKED") as (leaked, _), exchange.raw("ACME") as (acme, _):
        assert main(["members", "rotate", "LEAKED", "--logins", str(exchange.folder)]) == 0
        exchange.server.send(signal.SIGHUP)
        await asyncio.to_thread(eventually, lambda: not leaked.is_connected)
        await settled(acme)
        assert acme.is_connected


async def test_a_server_that_requires_tls_says_so(exchange):
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.server.port)
    greeting = json.loads((await reader.readline()).removeprefix(b"INFO "))
    writer.close()
    assert (greeting["tls_required"], greeting["auth_required"]) == (True, True)
