"""The production overlay as local processes, from nothing to a restored backup, as docs/kubernetes.md tells it."""

import asyncio
import json
import signal
import ssl
from decimal import Decimal

import pytest

from legato import commands, strategies
from legato.client import Feed, LoginRefused, Member
from tests.deploy.cluster import LocalCluster
from tests.deploy.manifests import make_secrets, pods_of
from tests.deploy.tools import follow, shown
from tests.fix.peer import Peer
from tests.support.exchange import eventually

BUY_WRITE = strategies.buy_write("DEF", "2027-01-15", 50)
CALL = BUY_WRITE[1].symbol

pytestmark = pytest.mark.timeout(400)


class Venue(LocalCluster):
    """`home` is the operator's folder, with the logins and the certificates."""

    def __init__(self, pods, folder, home):
        folder.mkdir(exist_ok=True)
        super().__init__(pods, folder)
        self.home = home
        self.url = f"tls://localhost:{self.ports('nats:4222')[-1]}"
        self.tls = ssl.create_default_context(cafile=home / "tls/ca.crt")

    def password(self, name):
        return (self.home / f"{name.lower()}.password").read_text().strip()

    def client(self, kind, name):
        return kind(name, self.url, password=self.password(name), tls=self.tls)

    def operate(self, script):
        """Runs the operator's commands, after the manual's own exports."""
        exports = shown("kubernetes.md", "export LEGATO_URL").removesuffix("legato admin classes\n")
        return follow(exports.replace("tls://nats.example.com:4222", self.url) + script, self.home)

    async def rest_a_buy_write(self, qty):
        async with self.client(Feed, "NYSE") as feed, self.client(Member, "MAKER") as maker:
            await feed.require(commands.AwayQuote("DEF", "49.99", 1000, "50.01", 1000))
            await maker.require(commands.Quote(CALL, "2.00", 100, "2.20", 100))
            order = await maker.complex_order(strategies.mirror(BUY_WRITE), qty, "-47.90", coa=False)
            await order.settled()

    async def buy(self, qty):
        async with self.client(Member, "ACME") as acme:
            order = await acme.complex_order(BUY_WRITE, qty, "47.90", coa=False, tif="ioc")
            await order.done()
        return order.filled, order.average_price


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    home = tmp_path_factory.mktemp("operator")
    with Venue(pods_of("production", make_secrets(home)), tmp_path_factory.mktemp("cluster"), home) as venue:
        # Pods may start in any order, so the services go first and must wait for NATS.
        venue.start(venue.services)
        for pod in venue.services:
            venue.wait_for_probe(pod, 9100, "/healthz")
        ready = {pod.component for pod in venue.services if venue.page(pod, 9100, "/readyz")}
        assert ready <= {"console"}  # which connects only for a visitor
        venue.start(venue.named("nats"))
        venue.run(*venue.named("market"))
        venue.wait_for_probes(venue.services + venue.named("nats"))
        yield venue


async def test_a_buy_write_trades_with_logins_and_tls(venue):
    await venue.rest_a_buy_write(10)
    assert await venue.buy(10) == (10, Decimal("47.90"))
    with pytest.raises(LoginRefused):
        await Member("ACME", venue.url, tls=venue.tls).connect()


async def test_a_member_reaches_fix_and_the_console_over_tls(venue):
    peer = Peer("ACME")
    port = venue.ports("fix-public:9878")[0]
    peer.reader, peer.writer = await asyncio.open_connection("localhost", port, ssl=venue.tls)
    peer.send(f"35=A|98=0|108=300|553=ACME|554={venue.password('ACME')}")
    assert (await peer.read())[35] == "A"
    await peer.log_out()

    reader, writer = await asyncio.open_connection("localhost", venue.ports("console-public:443")[0], ssl=venue.tls)
    writer.write(b"GET / HTTP/1.1\r\nHost: console.example.com\r\n\r\n")
    assert await reader.readline() == b"HTTP/1.1 200 OK\r\n"
    writer.close()


async def test_a_new_login_works_once_nats_has_had_a_sighup(venue):
    assert "DEF" in venue.operate("legato admin classes; legato admin admit NEW; legato members add NEW > new.password")
    for pod in venue.named("nats"):
        pod.files["/etc/nats/users.conf"] = (venue.home / "logins/users.conf").read_text()
        venue.mount(pod)
        process = venue.processes[pod.name]
        process.send(signal.SIGHUP)
        eventually(lambda process=process: "Reloaded server configuration" in process.log_of_this_run())
    async with venue.client(Member, "NEW") as member:
        assert [item["class"] for item in await member.query("classes")] == ["DEF"]


async def test_the_cronjob_closes_the_day(venue):
    async with venue.client(Member, "ACME") as acme:
        order = await acme.order(CALL, "buy", 1, "0.05")
        await order.settled()
        await asyncio.to_thread(venue.run, *venue.named("close-day"))
        await order.done()
    assert order.reason in ("day_closed", "expired")


async def test_a_backup_is_restored_onto_empty_volumes_and_trades_on(venue, tmp_path):
    venue.run(*venue.named("market"))  # lists the series again, once the calendar has passed them
    await venue.rest_a_buy_write(10)
    assert await venue.buy(3) == (3, Decimal("47.90"))
    venue.operate(shown("kubernetes.md", "legato backup"))
    assert await venue.buy(2) == (2, Decimal("47.90"))

    with Venue(venue.pods, tmp_path, venue.home) as restored:
        restored.start(restored.named("nats"))
        restored.wait_for_probes(restored.named("nats"))
        restored.operate(shown("kubernetes.md", "legato restore"))
        trading = [pod for pod in restored.services if pod.name.endswith("-0") and pod.ports == [9100]]
        restored.start(trading)
        restored.wait_for_probes(trading)
        assert await restored.buy(10) == (7, Decimal("47.90"))
        restored.operate("legato audit")


async def test_trading_goes_on_when_one_pod_of_each_kind_is_stopped(venue):
    await venue.rest_a_buy_write(4)
    on_duty_first = sorted(venue.services, key=lambda pod: "legato_on_duty 1" in venue.page(pod, 9100, "/metrics"))
    for pod in {pod.component: pod for pod in on_duty_first}.values():
        assert venue.stop(pod) == 0, pod.name
    assert await venue.buy(4) == (4, Decimal("47.90"))


def test_every_service_logs_json_and_no_errors(venue):
    for pod in venue.services:
        entries = [json.loads(line) for line in venue.processes[pod.name].log_of_this_run().splitlines()]
        assert {entry["service"] for entry in entries} == {pod.component}
        assert [entry for entry in entries if entry["level"] in ("error", "critical")] == []
