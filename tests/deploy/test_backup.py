"""`legato backup` and `legato restore`. test_production.py runs them on a cluster, with logins."""

import asyncio
import os
import stat
import zipfile
from pathlib import Path

import nats
import pytest

from legato_cli.main import main
from tests.support.exchange import running_exchange
from tests.support.nats import Server, free_port

# Made by the first release, from the production overlay's three nodes: MAKER's 10 buy-writes, of which ACME bought 3.
FIRST_RELEASE = Path(__file__).with_name("backup-1.zip")


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path, "empty") as server:
        server.wait_until_ready()
        yield server


@pytest.fixture
def legato(capsys):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, "".join(capsys.readouterr())

    return run


def test_the_first_releases_backup_of_a_cluster_runs_on_one_machine(server, legato, tmp_path):
    status, said = legato("restore", FIRST_RELEASE, "--url", server.url)
    assert (status, "replicas > 1 not supported" in said) == (1, True)
    assert legato("restore", FIRST_RELEASE, "--replicas", 1, "--url", server.url)[0] == 0
    status, said = legato("restore", FIRST_RELEASE, "--replicas", 1, "--url", server.url)
    assert (status, "already holds LEGATO_JOURNAL_0" in said) == (1, True)
    server.kill()

    with running_exchange("--empty", data=tmp_path / "empty") as exchange:
        assert legato("audit", "--url", exchange.url)[0] == 0
        status, said = legato("send", "status", "--user", "MAKER", "--url", exchange.url)
        assert (status, "sell 7 DEF 2027-01-15 50 buy-write" in said) == (0, True), said


def test_a_stream_of_many_chunks_comes_back_with_its_time_stamps(server, legato, tmp_path):
    async def records(url, to_add=0):
        async with await nats.connect(url) as connection:
            jetstream = connection.jetstream()
            if to_add:
                await jetstream.add_stream(name="LEGATO_JOURNAL_0", subjects=["_legato.journal.0.trading"])
                await jetstream.add_stream(name="SOMEBODY_ELSES")
            for _ in range(to_add):
                await jetstream.publish("_legato.journal.0.trading", os.urandom(500_000))
            (stream,) = [info for info in await jetstream.streams_info() if not to_add or info.state.messages]
            stored = [await jetstream.get_msg(stream.config.name, seq + 1) for seq in range(stream.state.last_seq)]
            return [(record.seq, record.time, hash(record.data)) for record in stored]

    before, file = asyncio.run(records(server.url, to_add=24)), tmp_path / "backup.zip"  # more than NATS sends unasked
    assert legato("backup", file, "--url", server.url) == (0, f"{file} holds 24 records in 1 stream\n")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    with Server(tmp_path, "other") as other:
        other.wait_until_ready()
        assert legato("restore", file, "--url", other.url)[0] == 0
        assert asyncio.run(records(other.url)) == before
    assert all(time for _, time, _ in before)


def test_a_backup_that_fails_leaves_no_file_and_none_is_overwritten(server, legato, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    status, said = legato("backup", folder / "new.zip", "--url", server.url)
    assert (status, "holds no exchange" in said, list(folder.iterdir())) == (3, True, [])
    (folder / "old.zip").write_text("old")
    assert legato("backup", folder / "old.zip", "--url", server.url)[0] == 2
    assert (folder / "old.zip").read_text() == "old"
    status, said = legato("backup", folder / "nowhere/new.zip", "--url", server.url)
    assert (status, "cannot be written" in said) == (2, True)


def with_contents(text):
    def write(path):
        with zipfile.ZipFile(path, "w") as file:
            file.writestr("backup.json", text)

    return write


def with_a_bit_flipped(path):
    data = bytearray(FIRST_RELEASE.read_bytes())
    data[data.index(b"LEGATO_JOURNAL_0") + 100] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: None, "cannot be read: No such file"),
        (Path.mkdir, "cannot be read: Is a directory"),
        (Path.touch, "is not a backup"),
        (lambda path: path.write_bytes(FIRST_RELEASE.read_bytes()[:-200]), "is damaged"),
        (with_a_bit_flipped, "LEGATO_JOURNAL_0 is missing or has changed"),
        (with_contents("[]"), "is not a backup"),
        (with_contents('{"version": 2}'), "has version 2, and this release reads version 1"),
        (with_contents('{"version":1,"streams":[{"name":"A","messages":1,"config":{},"state":{}}]}'), "A is missing"),
    ],
)
def test_a_bad_file_is_refused_before_nats_is_asked(write, cause, legato, tmp_path):
    write(tmp_path / "backup.zip")
    status, said = legato("restore", tmp_path / "backup.zip", "--url", f"nats://127.0.0.1:{free_port()}")
    assert (status, cause in said) == (2, True), said
