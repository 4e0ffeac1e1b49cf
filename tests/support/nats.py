"""Bare NATS for tests: one server, or a cluster of three."""

import asyncio
import concurrent.futures
import contextlib
import os
import socket
import tempfile
import threading
import warnings
from pathlib import Path

import nats

from legato_cli.up.server import nats_server_path
from tests.support.exchange import eventually
from tests.support.processes import Process
from tests.support.relay import Relay

IMAGE = "nats:2.15"
DOCKER_SOCKET = Path("/var/run/docker.sock")
# Together these leave a test time to run on the local binary within its limit of 120 s.
START_SECONDS = 60
REMOVE_SECONDS = 10
# Where Docker runs in a virtual machine, the port may be forwarded a little after the server is ready.
ANSWER_SECONDS = 10

_container_has_failed = False
_ports_given = set()


def free_port():
    """From below the range that the system hands out, so that it is still free when a killed server comes back."""
    while True:
        port = 10_000 + int.from_bytes(os.urandom(2)) % 22_000
        if port not in _ports_given:  # whoever has it may not be listening yet
            with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
                _ports_given.add(port)
                return port


async def break_unnoticed(client):
    """Ends a nats-py connection as a reset does while a message is queued: it closes, and never calls back."""
    client._pending, client._pending_data_size = [b"PING\r\n"], 6
    client._transport._io_reader.set_exception(ConnectionResetError())
    with contextlib.suppress(ConnectionResetError):
        await client._reading_task


class Server(Process):
    """The local binary, synced to disk, which can be killed and started again.

    `more` adds to its configuration, and `store_bytes` limits its store.
    """

    def __init__(self, folder, name="nats", more="", store_bytes=None):
        self.port = free_port()
        self.url = f"nats://127.0.0.1:{self.port}"
        self.store = Path(folder, name)
        config = Path(folder, f"{name}.conf")
        limit = f", max_file_store: {store_bytes}" if store_bytes else ""
        jetstream = f'jetstream {{ store_dir: "{self.store}", sync_interval: always{limit} }}'
        names = f'server_name: {name}\nserver_tags: ["{name}"]'  # by its tag a stream can be placed on it
        config.write_text(f"{names}\nlisten: 127.0.0.1:{self.port}\n{jetstream}\n{more}")
        super().__init__(name, [nats_server_path(), "--config", str(config)], folder)

    def wait_until_ready(self):
        eventually(lambda: "Server is ready" in self.log_of_this_run(), f"{self.name} to be ready")


class Cluster(contextlib.ExitStack):
    """Three servers on loopback, each with the options of a `Server`. Use it in a `with`."""

    def __init__(self, folder, more="", store_bytes=None):
        super().__init__()
        ports = [free_port() for _ in range(3)]
        self.nodes = []
        for number, port in enumerate(ports):
            cluster = f"cluster {{ name: legato, listen: 127.0.0.1:{port}, {self._routing(number, ports)} }}"
            self.nodes.append(Server(folder, f"nats-{number}", f"{cluster}\n{more}", store_bytes))
        self.url = ",".join(node.url for node in self.nodes)

    def __enter__(self):
        for node in self.nodes:
            self.enter_context(node)
        return self

    def _routing(self, number, ports):
        return _routes(ports)


class SplittableCluster(Cluster):
    """A cluster whose routes pass through relays. A client learns of no node but those that it is given."""

    def __init__(self, folder, **options):
        self._relays = {}  # by the numbers of the node that dials and the node that answers
        # Nodes also dial the address that a peer advertises, so that is one which is taken but never answers.
        self._nowhere = socket.socket()
        self._nowhere.bind(("127.0.0.1", 0))
        super().__init__(folder, **options)

    def __enter__(self):
        for part in (self._nowhere, *self._relays.values()):
            self.enter_context(part)
        return super().__enter__()

    def cut_off(self, node, how):
        """From the other nodes, in the way of a `Cut`. Its clients still reach it."""
        number = self.nodes.index(node)
        for (caller, called), relay in self._relays.items():
            if number in (caller, called):
                relay.cut(how if number == caller else how.from_the_other_end)

    def heal(self):
        for relay in self._relays.values():
            relay.heal()

    def _routing(self, number, ports):
        relays = {(number, other): Relay(port) for other, port in enumerate(ports) if other != number}
        self._relays |= relays
        routes = _routes(relay.port for relay in relays.values())
        routes += ', ping_interval: "1s", ping_max: 2'  # as in production
        return f'no_advertise: true, advertise: "127.0.0.1:{self._nowhere.getsockname()[1]}", {routes}'


def _routes(ports):
    return f"routes: [{', '.join(f'nats-route://127.0.0.1:{port}' for port in ports)}]"


class ContainerWarning(UserWarning):
    """The machine is set up for Docker, but the NATS container gave trouble."""


class Container:
    """NATS from testcontainers. That sets no limit on a pull, so its calls run in threads that can be left behind."""

    def __init__(self):
        self.url = None
        self.stage = "reaching the Docker engine"
        self._container = None

    def start(self):
        starting = _in_background(self._start)
        if not concurrent.futures.wait([starting], START_SECONDS).done:
            # A pull that ends after all goes on to start a container, which nobody wants by then.
            starting.add_done_callback(lambda _: _in_background(self._remove))
            raise TimeoutError(f"not done in {START_SECONDS} s")
        starting.result()

    def remove(self):
        """Only warns if it fails, so that the outcome of the test stands."""
        try:
            _in_background(self._remove).result(REMOVE_SECONDS)
        except Exception as error:
            warnings.warn(f"A container of {IMAGE} may be left behind: {error!r}", ContainerWarning, stacklevel=1)

    def _start(self):
        import docker

        with contextlib.closing(docker.from_env(timeout=5)) as engine:
            engine.ping()
        self.stage = "importing testcontainers"
        from testcontainers.community.nats import NatsContainer

        self.stage = f"pulling and starting {IMAGE}"
        self._container = NatsContainer(IMAGE, jetstream=True)
        self.url = self._container.start().nats_uri()
        self.stage = f"asking for JetStream at {self.url}"
        asyncio.run(_ask_for_jetstream(self.url))

    def _remove(self):
        if self._container is not None:
            self._container.stop()


def _in_background(work):
    """Returns a future. An executor will not do, since Python waits for its threads before it exits."""
    future = concurrent.futures.Future()

    def run():
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


async def _ask_for_jetstream(url):
    faults = []

    async def note(fault):
        faults.append(fault)

    try:
        async with asyncio.timeout(ANSWER_SECONDS):
            async with await nats.connect(url, error_cb=note, reconnect_time_wait=0.25) as connection:
                await connection.jetstream().account_info()
    except TimeoutError:
        raise TimeoutError(f"no answer in {ANSWER_SECONDS} s" + (f", after {faults[-1]!r}" if faults else "")) from None


def _url_of_a_container(stack):
    """The container lasts as long as `stack`. None without Docker, or once a container has failed in this process."""
    global _container_has_failed
    if _container_has_failed or not (os.environ.get("DOCKER_HOST") or DOCKER_SOCKET.exists()):
        return None
    container = Container()
    stack.callback(container.remove)
    try:
        container.start()
    except Exception as error:
        _container_has_failed = True
        cause = f"{container.stage}: {type(error).__name__}: {error}"
        stack.close()
        warnings.warn(
            f"Using the local NATS binary. The container failed while {cause}", ContainerWarning, stacklevel=1
        )
        return None
    return container.url


def _url_of_the_local_binary(stack):
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="legato-nats-"))
    server = stack.enter_context(Server(folder))
    server.wait_until_ready()
    return server.url


@contextlib.contextmanager
def nats_server():
    """Yields the URL of a server with JetStream: a container where Docker gives one, else the local binary."""
    with contextlib.ExitStack() as stack:
        yield _url_of_a_container(stack) or _url_of_the_local_binary(stack)
