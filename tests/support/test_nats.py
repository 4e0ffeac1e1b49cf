"""Where the tests' NATS comes from. testcontainers is the real one; the Docker engine under it is a stand-in."""

import importlib
import socket
import sys
import threading
from unittest import mock

import docker
import nats
import pytest
from testcontainers.core import container as testcontainers
from testcontainers.core.config import ConnectionMode

from legato_cli.up.server import nats_server_path
from tests.support import nats as support
from tests.support.exchange import PATIENCE_SECONDS, eventually
from tests.support.nats import ContainerWarning, free_port, nats_server
from tests.support.processes import Process

pytestmark = [
    pytest.mark.filterwarnings("error::tests.support.nats.ContainerWarning"),
    # testcontainers' NATS module uses parts of testcontainers that are deprecated.
    pytest.mark.filterwarnings("ignore:The .*wait_.* deprecated:DeprecationWarning"),
]


class StandIn:
    """Docker as testcontainers sees it. Its one container is the local binary, run with the container's command."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"nats://127.0.0.1:{self.port}"
        self.process = None
        self.removed = threading.Event()
        self.from_env = mock.Mock()
        self.container = mock.Mock(status="running", logs=self.logs)
        self.container.remove.side_effect = self.remove
        self.client = mock.Mock()
        self.client.create.side_effect = self.create
        self.client.start.side_effect = lambda _: self.process.start()
        self.client.get_connection_mode.return_value = ConnectionMode.docker_host
        self.client.host.return_value = "127.0.0.1"
        self.client.port.return_value = self.port

    def create(self, image, command, **_):
        place = ["--addr", "127.0.0.1", "--port", str(self.port), "--store_dir", self.folder]
        self.process = Process("container", [nats_server_path(), *place, *command.split()], self.folder)
        return self.container

    def logs(self, **_):
        eventually(lambda: "Server is ready" in self.process.log_of_this_run())
        return self.process.log_of_this_run().encode()

    def remove(self, **_):
        if self.process and self.process.log.exists():
            self.process.kill()
        self.removed.set()


@pytest.fixture
def engine(monkeypatch, tmp_path):
    importlib.import_module("testcontainers.community.nats")  # now, or it would use up the short limits set below
    engine = StandIn(tmp_path)
    monkeypatch.setenv("DOCKER_HOST", f"unix://{tmp_path}/absent.sock")
    monkeypatch.setattr(docker, "from_env", engine.from_env)
    monkeypatch.setattr(testcontainers, "DockerClient", lambda: engine.client)
    monkeypatch.setattr(testcontainers, "Reaper", mock.Mock())
    monkeypatch.setattr(support, "DOCKER_SOCKET", tmp_path / "absent.sock")
    monkeypatch.setattr(support, "_container_has_failed", False)
    yield engine
    engine.remove()


async def has_jetstream(url):
    async with await nats.connect(url) as connection:
        return (await connection.jetstream().account_info()).streams == 0


async def assert_falls_back(engine, cause):
    """With one warning and one try, however many servers are asked for."""
    with pytest.warns(ContainerWarning, match=f"Using the local NATS binary.*{cause}"), nats_server() as first:
        assert first != engine.url and await has_jetstream(first)
    tries = engine.from_env.call_count
    with nats_server() as second:
        assert second != engine.url and await has_jetstream(second)
    assert engine.from_env.call_count == tries


async def test_a_container_that_comes_up_is_used_and_then_removed(engine):
    with nats_server() as url:
        assert url == engine.url and await has_jetstream(url)
        assert not engine.removed.is_set()
    assert engine.client.create.call_args.args[0].endswith(support.IMAGE)
    assert engine.removed.is_set()


async def test_without_docker_the_local_binary_is_used_and_nothing_is_said(engine, monkeypatch):
    monkeypatch.delenv("DOCKER_HOST")
    with nats_server() as url:
        assert await has_jetstream(url)
    assert not engine.from_env.called


def test_a_tests_own_failure_is_not_blamed_on_the_container(engine):
    with pytest.raises(TimeoutError, match="the test's own"), nats_server():
        raise TimeoutError("the test's own")
    assert engine.removed.is_set()
    with nats_server() as url:
        assert url == engine.url


def test_a_container_that_cannot_be_removed_does_not_hide_the_tests_failure(engine):
    engine.container.remove.side_effect = docker.errors.APIError("device busy")
    with pytest.warns(ContainerWarning, match="left behind.*device busy"), pytest.raises(KeyError), nats_server():
        raise KeyError


async def test_an_engine_that_does_not_answer(engine):
    engine.from_env.side_effect = docker.errors.DockerException("permission denied")
    await assert_falls_back(engine, "reaching the Docker engine: DockerException: permission denied")


@pytest.mark.parametrize("module", ["docker", "testcontainers.community.nats"])
async def test_a_library_that_cannot_be_imported(engine, monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    await assert_falls_back(engine, f"ModuleNotFoundError: import of {module}")


async def test_an_image_that_cannot_be_pulled(engine):
    engine.client.create.side_effect = docker.errors.ImageNotFound("manifest unknown")
    await assert_falls_back(engine, "pulling and starting .*manifest unknown")
    assert engine.client.client.close.called


async def test_a_container_that_does_not_start(engine):
    engine.client.start.side_effect = docker.errors.APIError("no space left")
    await assert_falls_back(engine, "no space left")
    assert engine.removed.is_set()


async def test_a_pull_that_hangs_is_given_up_and_its_late_container_is_removed(engine, monkeypatch):
    pulled = threading.Event()
    engine.client.create.side_effect = lambda *args, **options: pulled.wait() and engine.create(*args, **options)
    monkeypatch.setattr(support, "START_SECONDS", 0.5)
    try:
        await assert_falls_back(engine, "TimeoutError: not done in 0.5 s")
    finally:
        pulled.set()
        assert engine.removed.wait(PATIENCE_SECONDS)
    assert not engine.process.is_running


async def test_an_engine_that_hangs_in_starting_and_in_removing_holds_nothing_up(engine, monkeypatch):
    released = threading.Event()

    def hang(*_, **__):
        released.wait()
        raise docker.errors.APIError("gone")

    engine.client.start.side_effect = engine.container.remove.side_effect = hang
    monkeypatch.setattr(support, "START_SECONDS", 2)
    monkeypatch.setattr(support, "REMOVE_SECONDS", 0.1)
    try:
        with pytest.warns(ContainerWarning) as said, nats_server() as url:
            assert await has_jetstream(url)
    finally:
        released.set()
    left_behind, fallen_back = (str(each.message) for each in said if each.category is ContainerWarning)
    assert "may be left behind" in left_behind and "not done in 2 s" in fallen_back


async def test_a_server_without_jetstream(engine):
    engine.client.create.side_effect = lambda image, **_: engine.create(image, command="")
    await assert_falls_back(engine, f"asking for JetStream at {engine.url}: ServiceUnavailableError")
    assert not engine.process.is_running


@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
async def test_a_port_that_does_not_lead_to_the_server(engine, monkeypatch, listens):
    monkeypatch.setattr(support, "ANSWER_SECONDS", 0.5)
    with socket.socket() as elsewhere:
        elsewhere.bind(("127.0.0.1", 0))
        if listens:
            elsewhere.listen()
        engine.client.port.return_value = elsewhere.getsockname()[1]
        await assert_falls_back(engine, "asking for JetStream .* no answer in 0.5 s")
    assert not engine.process.is_running
