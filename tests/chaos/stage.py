"""An exchange in which any part can be made to fail: three nodes, two of every service, and Prometheus."""

import asyncio
import contextlib
import json
import subprocess
import sys

from legato_runtime.bus import streams
from legato_runtime.bus.connection import Disconnected, connect
from legato_runtime.process.config import Access
from tests.chaos import skewed
from tests.deploy.prometheus import Prometheus
from tests.support.exchange import total
from tests.support.nats import SplittableCluster, free_port
from tests.support.processes import Services
from tests.support.relay import Relay

# NATS drops a silent client sooner than in production, but too late for that to restore trading in time.
PINGS = 'ping_interval: "5s"\nping_max: 2'
PROBE_SECONDS = 2


class Stage(contextlib.ExitStack):
    """Use it in a `with`. `small_disk` is the node whose store is on a tmpfs, or None where none can be mounted."""

    def __init__(self, folder, partitions, store_mib):
        super().__init__()
        self.cluster = SplittableCluster(folder, more=PINGS, store_bytes=store_mib * 2**20)
        self.nodes = self.cluster.nodes
        settings = {"LEGATO_REPLICAS": 3, "LEGATO_SNAPSHOT_MS": 100, "LEGATO_STORE_MIB": store_mib}
        self._services = Services("", folder, partitions, 2, **settings)
        self.services = self._services.all
        self.lines = {service: [Relay(node.port) for node in self.nodes] for service in self.services}
        self.small_disk = None
        self._disk_mib = 2 * store_mib
        self._ports = {service: free_port() for service in self.services}
        for service, port in self._ports.items():
            service.env["LEGATO_URL"] = ",".join(relay.url for relay in self.lines[service])
            service.env["LEGATO_HTTP"] = f"127.0.0.1:{port}"
            service.command = [sys.executable, "-m", skewed.__name__, service.command[-1], _clock_of(service)]
            self.shift_clock(service, 0)
        self.prometheus = Prometheus(folder, {port: service.service for service, port in self._ports.items()})
        for node in self.nodes:
            self._ports[node] = free_port()
            node.command += ["--http_port", str(self._ports[node])]

    def __enter__(self):
        with contextlib.ExitStack() as undo:
            undo.push(self)
            self._mount_a_small_disk(self.nodes[-1])
            relays = [relay for line in self.lines.values() for relay in line]
            for part in (self.prometheus, self.cluster, *relays, self._services):
                self.enter_context(part)
            self._services.wait_until_ready()
            self.prometheus.wait_until_ready()
            undo.pop_all()
        return self

    def shift_clock(self, service, seconds):
        skewed.shift(_clock_of(service), seconds)

    async def is_on_duty(self, service):
        return total(await self._page(service, "/metrics") or "", "legato_on_duty") == 1

    async def failing_probes(self):
        """As for Kubernetes, a probe that is not answered in time has failed."""
        asked = [(service, path) for service in self.services for path in ("/readyz", "/healthz")]
        pages = await asyncio.gather(*(self._page(*each) for each in asked))
        return [service.name + path for (service, path), page in zip(asked, pages, strict=True) if page is None]

    async def alerts(self):
        return await asyncio.to_thread(self.prometheus.firing)

    async def leader_of(self, stream):
        async with connect(Access(self.cluster.url), "chaos") as bus:
            while not (leader := (await _replication(bus, stream)).get("leader")):
                await asyncio.sleep(0.1)
        return next(node for node in self.nodes if node.name == leader)

    async def lagging_nodes(self):
        """Those that are behind with the cluster's own records, which list its streams and consumers."""
        lagging = [node.name for node in self.nodes if await self._page(node, "/healthz?js-meta-only=true") is None]
        for node in self.nodes:  # a former leader can think itself healthy while it is still undoing its last records
            meta = json.loads(await self._page(node, "/jsz") or "{}").get("meta_cluster", {})
            if meta.get("leader") == node.name:
                lagging += [replica["name"] for replica in meta["replicas"] if not replica["current"]]
        return lagging

    async def lagging_streams(self):
        """Those that lack a leader or a replica. The loss of one more node would leave them without a majority."""
        try:
            async with connect(Access(self.cluster.url), "chaos") as bus, asyncio.timeout(PROBE_SECONDS):
                names = (await streams.call(bus, "STREAM.NAMES", {})).streams
                found = await asyncio.gather(*(_replication(bus, name) for name in names))
        except (Disconnected, TimeoutError):
            return ["JetStream"]
        return [name for name, replication in zip(names, found, strict=True) if not _is_whole(replication)]

    async def _page(self, process, path):
        """None unless its status is 200."""
        with contextlib.suppress(OSError):
            async with asyncio.timeout(PROBE_SECONDS):
                reader, writer = await asyncio.open_connection("127.0.0.1", self._ports[process])
                with contextlib.closing(writer):
                    writer.write(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n".encode())
                    head, _, body = (await reader.read()).decode().partition("\r\n\r\n")
            return body if head.startswith("HTTP/1.1 200") else None

    def _mount_a_small_disk(self, node):
        node.store.mkdir()
        mount = ["mount", "-t", "tmpfs", "-o", f"size={self._disk_mib}m", "tmpfs", node.store]
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            subprocess.run(mount, check=True, capture_output=True)
            self.callback(subprocess.run, ["umount", "--lazy", node.store], check=True)
            self.small_disk = node


def _clock_of(service):
    return service.log.with_suffix(".clock")


async def _replication(bus, stream):
    return (await streams.call(bus, f"STREAM.INFO.{stream}", {})).cluster or {}


def _is_whole(replication):
    return "leader" in replication and all(replica["current"] for replica in replication.get("replicas", ()))
