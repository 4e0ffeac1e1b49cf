"""The services of compose.yaml as local processes."""

import asyncio

import pytest

from legato import strategies
from legato.client import Member, Operator
from tests.deploy import prometheus
from tests.deploy.cluster import LocalCluster
from tests.deploy.manifests import SERVICES, pods_of_compose
from tests.support.exchange import eventually, total

pytestmark = pytest.mark.timeout(400)


@pytest.fixture(scope="module")
def compose(tmp_path_factory):
    with LocalCluster(pods_of_compose(), tmp_path_factory.mktemp("compose")) as compose:
        compose.start(compose.named("nats", *SERVICES))
        for pod in compose.named(*SERVICES):
            compose.wait_for_probe(pod, 9100, "/readyz")
        yield compose


async def test_a_buy_write_trades_and_a_restart_does_not_count_it_again(compose):
    (order_entry,), (makers,) = compose.named("order-entry"), compose.named("market-makers")

    def counted(name, **labels):
        return total(compose.page(order_entry, 9100, "/metrics"), name, **labels)

    compose.start([makers])
    eventually(lambda: "ready" in compose.processes[makers.name].log_of_this_run(), "the market makers")
    url = f"nats://127.0.0.1:{compose.ports('nats:4222')[0]}"
    async with Member("DEMO", url) as member, Operator(url) as operator:
        order = await member.complex_order(strategies.buy_write("XYZ", "2027-01-15", 50), 10, "market")
        assert (await order.done()).filled == 10
        assert compose.stop(makers) == 0
        while any([await operator.query(of, class_) for of in ("auctions", "tickets") for class_ in ("XYZ", "ABC")]):
            await asyncio.sleep(0.05)
        # Once this rejection has been counted, so has all that came before it.
        await member.complex_order(strategies.buy_write("XYZ", "2027-01-15", 50), 1, "1.001")
        eventually(lambda: counted("legato_rejections_total", reason="bad_increment"))
        assert counted("legato_contracts_total", book="cob") >= 10  # the demo's own customers trade too

        restarted = compose.named("order-entry", "engine")
        for pod in restarted:
            compose.processes[pod.name].kill()
        compose.start(restarted)
        compose.wait_for_probe(order_entry, 9100, "/readyz")
        await member.complex_order(strategies.buy_write("XYZ", "2027-01-15", 50), 1, "1.001")
        assert eventually(lambda: counted("legato_rejections_total", reason="bad_increment")) == 1
        assert counted("legato_contracts_total", book="cob") == 0


def test_prometheus_scrapes_every_service(compose):
    compose.start(compose.named("prometheus"))
    (port,) = compose.ports("prometheus:9090")
    eventually(lambda: prometheus.ask(port, "up") == dict.fromkeys(SERVICES, 1), "a scrape of every service")
