"""The demo overlay as local processes, its Prometheus among them."""

import asyncio
import json

import pytest

from legato import commands, strategies
from legato.client import Member, Operator
from tests.deploy import prometheus
from tests.deploy.cluster import LocalCluster
from tests.deploy.manifests import SERVICES, pods_of
from tests.deploy.tools import DEPLOY, follow, run, shown
from tests.support.exchange import eventually

BUY_WRITE = strategies.buy_write("XYZ", "2027-01-15", 45)
OTHER_BUY_WRITE = strategies.buy_write("XYZ", "2027-01-15", 40)
# All is well, or the state is too brief for a scrape to be sure of it. Every other query must draw more than zero.
MAY_BE_ZERO = {
    "Troubled instances",
    "Waiting for an engine",
    *("Alerts firing", "Not ready", "Halted", "Records behind", "Connections to NATS lost", "Snapshots"),
    *("Open tickets", "Overdue tickets", "Oldest open ticket", "Sessions"),
}

pytestmark = pytest.mark.timeout(400)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with LocalCluster(pods_of("demo", secrets={}), tmp_path_factory.mktemp("cluster")) as demo:
        demo.start(demo.named("nats") + demo.services)
        demo.start(demo.named("market-makers"))
        demo.run(*demo.named("market"))
        demo.wait_for_probes(demo.named("nats") + demo.services)
        eventually(lambda: "ready" in demo.processes["market-makers-0"].log_of_this_run(), "the market makers")
        demo.url = f"nats://127.0.0.1:{demo.ports('nats:4222')[0]}"
        yield demo


@pytest.fixture(scope="module")
def prometheus_port(demo):
    demo.start(demo.named("prometheus"))
    demo.wait_for_probes(demo.named("prometheus"))
    (port,) = demo.ports("prometheus:9090")
    eventually(lambda: prometheus.ask(port, "legato_ready") == dict.fromkeys(SERVICES, 1), "a scrape of every service")
    return port


def test_the_manuals_buy_write_trades(demo, tmp_path):
    order = shown("kubernetes.md", "deploy/kubernetes/demo").splitlines()[-1]
    assert "filled" in follow(order, tmp_path, LEGATO_URL=demo.url).lower()


async def do_one_of_everything(url):
    async with Operator(url) as operator, Member("DEMO", url) as member:
        recoa = {"recoa_ticks": 1000, "recoa_interval_ms": 1, "recoa_sleep_ms": 1}
        await operator.require(commands.Configure("XYZ", recoa))
        orders = [
            await member.complex_order(strategies.buy_write("XYZ", "2027-01-15", 50), 1, "market"),
            await member.order(BUY_WRITE[1].symbol, "buy", 1, "market"),
            await member.order("NONE270115C00045000", "buy", 1, "1.00"),  # refused at entry
            await member.complex_order(BUY_WRITE, 1, "40.001"),  # rejected by the engine
            await member.complex_order(strategies.mirror(OTHER_BUY_WRITE), 1, "market", coa=False),  # goes to PAR
            await member.complex_order(BUY_WRITE, 1, "44.00", coa=False),  # rests, and is auctioned again
        ]
        await asyncio.gather(*(order.settled() for order in orders))


def test_every_panel_of_the_dashboards_draws_something(demo, prometheus_port):
    boards = [json.loads(path.read_text()) for path in (DEPLOY / "grafana/dashboards").glob("*.json")]
    empty = [(panel["title"], target) for board in boards for panel in board["panels"] for target in panel["targets"]]
    assert len(boards) == 2 and empty

    def draws(title, target):
        values = prometheus.drawn(prometheus_port, target)
        return values if title in MAY_BE_ZERO else any(values)

    def all_drawn():
        asyncio.run(do_one_of_everything(demo.url))
        empty[:] = [each for each in empty if not draws(*each)]
        return not empty

    try:
        eventually(all_drawn)
    finally:
        assert not empty, "\n".join(f"{title} is empty: {target['expr']}" for title, target in empty)


def test_promtool_passes_every_services_metrics(demo):
    for pod in demo.services:
        assert run("promtool", "check", "metrics", input=demo.page(pod, 9100, "/metrics")) == "", pod.name


async def test_a_silent_broker_dealer_raises_an_alert(demo, prometheus_port):
    def is_firing():
        return "LegatoTicketOverdue" in prometheus.ask(prometheus_port, 'ALERTS{alertstate="firing"}', "alertname")

    async with Operator(demo.url) as operator, Member("DEMO", demo.url) as member:
        await operator.require(commands.Configure("XYZ", {"stock_timeout_ms": 1}), commands.SimulateBroker("silent"))
        await member.complex_order(strategies.buy_write("XYZ", "2027-01-15", 55), 1, "market")
    eventually(is_firing, "the alert")
    assert prometheus.ask(prometheus_port, "legato_oldest_ticket_age_seconds")["stock-executor"] > 0
