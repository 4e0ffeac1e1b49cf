"""Bare NATS for tests: one server, or a cluster of three."""

import contextlib
import functools
import os
import socket
import tempfile
from pathlib import Path

from legato_cli.up.server import nats_server_path
from tests.support.exchange import eventually
from tests.support.processes import Process

IMAGE = "nats:2.15"


def free_port():
    """From below the range that the system hands out, so that it is still free when a killed server comes back."""
    while True:
        port = 10_000 + int.from_bytes(os.urandom(2)) % 22_000
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


class Server(Process):
    """The local binary, synced to disk, which can be killed and started again. `more` adds to its configuration."""

    def __init__(self, folder, name="nats", more=""):
        self.port = free_port()
        self.url = f"nats://127.0.0.1:{self.port}"
        config = Path(folder, f"{name}.conf")
        jetstream = f'jetstream {{ store_dir: "{Path(folder, name)}", sync_interval: always }}'
        config.write_text(f"server_name: {name}\nlisten: 127.0.0.1:{self.port}\n{jetstream}\n{more}")
        super().__init__(name, [nats_server_path(), "--config", str(config)], folder)

    def wait_until_ready(self):
        eventually(lambda: "Server is ready" in self.log_of_this_run(), f"{self.name} to be ready")


class Cluster(contextlib.ExitStack):
    """Three servers on loopback. Use it in a `with`."""

    def __init__(self, folder):
        super().__init__()
        ports = [free_port() for _ in range(3)]
        routes = ", ".join(f"nats-route://127.0.0.1:{port}" for port in ports)
        self.nodes = [
            Server(
                folder, f"nats-{number}", f"cluster {{ name: legato, listen: 127.0.0.1:{port}, routes: [{routes}] }}"
            )
            for number, port in enumerate(ports)
        ]
        self.url = ",".join(node.url for node in self.nodes)

    def __enter__(self):
        for node in self.nodes:
            self.enter_context(node)
        return self


@functools.cache
def docker_answers():
    """Only a Docker engine that this machine is set up for is asked."""
    if not (os.environ.get("DOCKER_HOST") or Path("/var/run/docker.sock").exists()):
        return False
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextlib.contextmanager
def nats_server():
    """Yields the URL of a server with JetStream: a container where a Docker engine answers, else the local binary."""
    if docker_answers():
        from testcontainers.community.nats import NatsContainer

        with NatsContainer(IMAGE, jetstream=True) as container:
            yield container.nats_uri()
    else:
        with tempfile.TemporaryDirectory(prefix="legato-nats-") as folder, Server(folder) as server:
            server.wait_until_ready()
            yield server.url
