"""`legato members`, and the folder that it keeps."""

import json
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bcrypt
import pytest
import trustme

from legato_cli import logins
from legato_cli.errors import CommandError
from legato_cli.logins import folder
from legato_cli.main import main

SERVICES = [f"legato-{name}" for name in ("engine", "fix", "market-data", "order-entry", "scheduler", "stock-executor")]


@pytest.fixture
def members(tmp_path, capsys):
    def members(line, status=0):
        assert main(["members", *line.split(), "--logins", str(tmp_path / "logins")]) == status
        out, err = capsys.readouterr()
        return (err if status else out).strip()

    members.folder = tmp_path / "logins"
    members("init")
    return members


def opens(members, name, password):
    return bcrypt.checkpw(password.encode(), folder.load(members.folder).find(name).hash.encode())


def test_a_members_password_is_shown_once_and_kept_nowhere(members):
    password = members("add ACME")
    assert opens(members, "ACME", password)
    assert [path for path in members.folder.rglob("*") if path.is_file() and password in path.read_text()] == []


def test_everything_is_private_even_the_file_that_a_shell_made(members, tmp_path):
    with open(tmp_path / "acme.password", "w") as file:
        command = [sys.executable, "-m", "legato_cli", "members", "--logins", members.folder, "add", "ACME"]
        subprocess.run(command, stdout=file, check=True)
    modes = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in tmp_path.rglob("*")}
    assert modes == {(True, 0o700), (False, 0o600)}


def test_init_again_changes_no_password(members):
    members("add ACME")
    before = folder.load(members.folder)
    members("init --partitions 3")
    after = folder.load(members.folder)
    assert (after.logins, after.partitions) == (before.logins, 3)
    kept = {path.name: path.read_text() for path in (members.folder / "passwords").iterdir()}
    assert sorted(kept) == [*SERVICES, "operator"]
    assert all(opens(members, name, password) for name, password in kept.items())


def test_rotating_ends_the_old_password(members):
    old, new = members("add ACME"), members("rotate ACME")
    assert (opens(members, "ACME", old), opens(members, "ACME", new)) == (False, True)
    kept = members.folder / "passwords" / "legato-engine"
    old = kept.read_text()
    members("rotate legato-engine")
    assert (opens(members, "legato-engine", old), opens(members, "legato-engine", kept.read_text())) == (False, True)


def test_logins_added_at_the_same_moment_are_all_kept(members):
    names = [f"FIRM{number}" for number in range(8)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda name: main(["members", "add", name, "--logins", str(members.folder)]), names))
    assert sorted(folder.load(members.folder).named("member")) == names


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("add ACME", "ACME already has a login"),
        ("add operator", "operator already has a login"),
        ("add legato-operator", "the exchange's own"),
        ("add A.>", "is not a member's or venue's name"),
        ("add RISK --role drop-copy", "go together"),
        ("add RISK --role drop-copy --reads *", "is not a member's or venue's name"),
        ("add RISK --role drop-copy --reads ACNE", "ACNE has no member's login; did you mean 'ACME'?"),
        ("remove ACNE", "ACNE has no login; did you mean 'ACME'?"),
        ("remove legato-engine", "cannot run without"),
        ("init --partitions 0", "--partitions must be from 1"),
    ],
)
def test_a_mistake_changes_nothing(members, line, message):
    members("add ACME")
    before = (members.folder / "users.conf").read_text()
    assert message in members(line, status=2)
    assert (members.folder / "users.conf").read_text() == before


def test_the_first_releases_roster_still_opens(members):
    shutil.copy(Path(__file__).with_name("logins_v1.json"), members.folder / "logins.json")
    members("init")
    assert [line.split(maxsplit=1) for line in members("list").splitlines()] == [
        ["RISK", "drop-copy of ACME"],
        ["NYSE", "feed"],
        ["ACME", "member"],
        ["operator", "operator"],
        *([name, "service"] for name in SERVICES),
    ]
    assert opens(members, "ACME", "not a secret")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has version 2, and this release reads version 1"),
        ({"logins": []}, "it has no login"),
        ({"logins": [{"name": "A", "role": "member", "hash": ""}]}, "is damaged"),
        ({"logins": [{"name": "*", "role": "member", "hash": "$2a$04$" + "a" * 53}]}, "is not a member's"),
    ],
)
def test_a_damaged_roster_never_becomes_an_open_server(members, change, message):
    path = members.folder / "logins.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(CommandError, match=message):
        logins.for_one_run(members.folder)


def test_a_run_has_passwords_of_its_own_and_keeps_them_on_a_reload(members):
    members("add DEMO")
    _, passwords = logins.for_one_run(members.folder, ["DEMO", "DEMO-MM1"], ["DEMO-FEED"])
    assert sorted(passwords) == sorted(["DEMO-MM1", "DEMO-FEED", "legato-operator", *SERVICES])
    assert logins.for_one_run(members.folder, ["DEMO", "DEMO-MM1"], ["DEMO-FEED"], 1, passwords)[1] == passwords


def test_only_loopback_is_allowed_without_logins():
    for host in ["127.0.0.1", "127.1.2.3", "::1", "localhost"]:
        logins.check_listening(host, None)
    for host in ["0.0.0.0", "::", "", "0", "192.0.2.1", "localhost.example"]:
        logins.check_listening(host, "logins")
        with pytest.raises(CommandError, match="--logins"):
            logins.check_listening(host, None)


def test_a_key_that_is_not_the_certificates_is_refused(tmp_path):
    authority = trustme.CA()
    authority.issue_cert("127.0.0.1").cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    authority.private_key_pem.write_to_path(tmp_path / "key.pem")
    with pytest.raises(CommandError, match="not a PEM certificate and its own key"):
        logins.tls_block(tmp_path / "cert.pem", tmp_path / "key.pem")
    with pytest.raises(CommandError, match="No such file"):
        logins.tls_block(tmp_path / "gone.pem", tmp_path / "key.pem")
