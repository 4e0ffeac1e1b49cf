"""`legato up` as a user meets it."""

import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from legato_cli.main import main
from tests.bus.floor import floor_at
from tests.support.exchange import LEGATO, eventually, running_exchange


def is_running(pid):
    """A zombie has ended, though in a container nobody may ever collect it."""
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    stat = Path(f"/proc/{pid}/stat")
    try:
        return stat.read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return not Path("/proc/self").exists()


def pids_of(exchange):
    return [int(file.read_text()) for file in (exchange.data / "run").glob("*.pid")]


async def test_it_leaves_no_process_however_it_ends_and_carries_on_with_more_partitions(tmp_path):
    data = tmp_path / 'a "folder" $HOME é'
    with running_exchange("--empty", data=data) as exchange:
        async with floor_at(exchange.url, "DOWN") as floor:  # which two partitions would put in the second
            await floor.open()
            await floor.send(floor.buyer, floor.order("kept", price="1.10"))
        pids = pids_of(exchange)
        exchange.process.kill()
        eventually(lambda: not any(map(is_running, pids)), "every process to end")
        assert len(pids) == 7

    with running_exchange("--empty", "--partitions", 2, data=data) as exchange:
        async with floor_at(exchange.url, "DOWN") as floor, floor_at(exchange.url, "XYZ") as new:
            await floor.send(floor.seller, floor.order("meets", "sell", "1.10"))
            assert (await floor.until("fill", id="kept"))["report_seq"] == 3
            await new.admin({"type": "list_series", "class": "XYZ", "series": [new.call]})
            await new.send(floor.buyer, new.order("admitted before the partition was added"))
            await new.until("rested")
        assert exchange.metric("legato_engine_inputs_total", instance="engine-1") > 0
        pids = pids_of(exchange)
        exchange.process.send_signal(signal.SIGINT)
        assert (exchange.process.wait(), exchange.errors()) == (0, "")
        assert not any(map(is_running, pids))

    refused = up("--empty", "--partitions", "1", "--data", data)
    assert "has 2 partitions: they can be added to, but not removed" in refused.stderr


def up(*flags):
    return subprocess.run([*LEGATO, "up", "--port", "0", *flags], capture_output=True, text=True, timeout=90)


def test_a_data_folder_in_use_is_refused(exchange):
    refused = up("--empty", "--data", exchange.data)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert refused.stderr.endswith("is in use by another `legato up`\n")


@pytest.mark.parametrize("flag", ["--port", "--http-port"])
def test_a_port_in_use_is_refused(flag, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["up", "--empty", "--port", "0", flag, str(port)]) == 1
    said = f"legato up: port {port} is already in use: stop what has it, or name another with {flag}\n"
    assert capsys.readouterr().err == said


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--chain", "missing.csv"], "missing.csv"),
        (["--chain", "-"], "must be a file, not a pipe"),
        (["--market", "missing.toml"], "missing.toml"),
        (["--stock-price", "10"], "go with --chain"),
        (["--empty", "--tour"], "needs a market to trade in"),
        (["--empty", "--data", __file__], "it is not a folder"),
        (["--empty", "--tls-key", "key.pem"], "needs both --tls-cert and --tls-key"),
    ],
)
def test_bad_flags_are_refused_before_anything_starts(flags, cause, capsys):
    assert main(["up", "--port", "0", *flags]) == 2
    assert cause in capsys.readouterr().err


def test_a_service_that_cannot_start_says_why(monkeypatch):
    monkeypatch.setenv("LEGATO_STALE_MS", "soon")
    failed = up("--empty")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert failed.stderr.splitlines() == [
        "legato up: market-data ended with status 2 before it was ready",
        "  LEGATO_STALE_MS must be a whole number from 0 to 604,800,000, not 'soon'",
    ]
