"""`legato demo` and `python -m legato_cli.demo` are one program."""

import signal
import socket

import pytest

from tests.support.shell import python, start

FORMS = {"legato demo": ["-m", "legato_cli", "demo"], "the demo market": ["-m", "legato_cli.demo"]}

pytestmark = pytest.mark.parametrize("name", FORMS)


@pytest.fixture
def interruptible():
    """A shell's background job ignores SIGINT, and its children would too."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT], ids=lambda stop: stop.name)
async def test_it_says_ready_and_ends_well_when_it_is_stopped(exchange, name, stop):
    demo = await start(exchange.url, *FORMS[name], "--pause", "0")
    try:
        first = await demo.stdout.readline()
    finally:
        demo.send_signal(stop)
    assert (first, await demo.communicate(), demo.returncode) == (b"ready\n", (b"", b""), 0)


async def test_a_bad_flag_ends_it_with_2(exchange, name):
    told = f"{name}: --pause is from 0 to 3600 seconds, not -1.0\n"
    assert await python(exchange.url, *FORMS[name], "--pause=-1") == (2, [], told)


async def test_a_bad_file_ends_it_with_2(exchange, name, tmp_path):
    (chain := tmp_path / "chain.csv").touch()
    assert await python(exchange.url, *FORMS[name], "--chain", chain) == (2, [], f"{name}: {chain}: it is empty\n")


async def test_an_exchange_out_of_reach_ends_it_with_3(name):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, lines, errors = await python(f"nats://127.0.0.1:{deaf.getsockname()[1]}", *FORMS[name])
    assert (status, lines, errors.startswith(f"{name}: "), errors.count("\n")) == (3, [], True, 1)
