import os
import signal

import pytest

from legato_runtime.process import config
from tests.support.nats import free_port
from tests.support.processes import ServiceProcess


@pytest.fixture
def environment(monkeypatch):
    variables = {name: value for name, value in os.environ.items() if not name.startswith("LEGATO_")}
    monkeypatch.setattr(os, "environ", variables | {"LEGATO_URL": "nats://me:secret@a:1,nats://b:2"})
    return os.environ


def test_the_environment_is_read(environment):
    environment |= {"LEGATO_USER": "u", "LEGATO_PASSWORD": "p\n", "LEGATO_HTTP": "[::]:9100", "LEGATO_REPLICAS": "3"}
    access = config.Access(environment["LEGATO_URL"], "u", "p")
    assert config.from_environment() == config.Config(access, replicas=3, http=("::", 9100))
    assert access.address == "nats://a:1,nats://b:2"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("LEGATO_URL", ""),
        ("LEGATO_PARTITIONS", "0"),
        ("LEGATO_PARTITIONS", "two"),
        ("LEGATO_REPLICAS", "6"),
        ("LEGATO_HTTP", "9100"),
        ("LEGATO_HTTP", "localhost:99999"),
        ("LEGATO_LOG_LEVEL", "loud"),
        ("LEGATO_USER", "without-a-password"),
        ("LEGATO_CA", __file__),
        ("LEGATO_CERT", __file__),
    ],
)
def test_a_bad_value_is_refused_by_name(environment, name, value):
    environment[name] = value
    with pytest.raises(config.BadConfig, match=name):
        config.from_environment()


def test_a_service_that_starts_before_nats_is_alive_but_not_ready_and_stops_cleanly(tmp_path):
    with ServiceProcess("scheduler", f"nats://127.0.0.1:{free_port()}", tmp_path) as scheduler:
        assert [scheduler.get(path)[0] for path in ("/healthz", "/readyz", "/other")] == [200, 503, 404]
        assert scheduler.kill(signal.SIGTERM) == 0
        assert all({"time", "level", "service", "message"} <= entry.keys() for entry in scheduler.entries())
