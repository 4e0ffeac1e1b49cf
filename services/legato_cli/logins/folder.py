"""The folder that holds the logins, readable by its owner alone.

logins.json   the roster, which is the truth
users.conf    the roster as NATS configuration
passwords/    the passwords of the services and of the first operator, until they are moved to a store of secrets
"""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

import filelock
import msgspec

from legato._text.textfiles import name_of, read_text
from legato._text.words import printable
from legato_cli.errors import CommandError
from legato_cli.logins.permissions import authorization_block
from legato_cli.logins.roster import VERSION, Roster

ROSTER: Final = "logins.json"
USERS: Final = "users.conf"
PASSWORDS: Final = "passwords"

_LOCK_SECONDS: Final = 30


class _Versioned(msgspec.Struct):
    version: int


def load(folder: Path) -> Roster:
    path = folder / ROSTER
    if not os.path.lexists(path) and (os.access(folder, os.X_OK) or not os.path.lexists(folder)):
        raise CommandError(f"there are no logins in {name_of(folder)}: make them with `legato members init`")
    text = read_text(path)
    try:
        if (version := msgspec.json.decode(text, type=_Versioned).version) != VERSION:
            raise CommandError(f"{name_of(path)} has version {version}, and this release reads version {VERSION}")
        roster = msgspec.json.decode(text, type=Roster)
    except (ValueError, RecursionError) as error:
        raise CommandError(f"{name_of(path)} is damaged: {printable(str(error))}") from None
    if len({login.name for login in roster.logins}) < max(len(roster.logins), 1):
        raise CommandError(f"{name_of(path)} is damaged: it has no login, or one name twice")
    return roster


@contextmanager
def changing(folder: Path, *, create: bool = False) -> Iterator[Roster]:
    """The roster, saved afterwards. Two commands at once take turns, so that neither undoes the other."""
    try:
        if create:
            folder.mkdir(0o700, parents=True, exist_ok=True)
        else:
            load(folder)
        with filelock.FileLock(folder / ".lock", _LOCK_SECONDS, mode=0o600):
            roster = Roster(VERSION, 1, []) if create and not (folder / ROSTER).exists() else load(folder)
            yield roster
            _write(folder / ROSTER, msgspec.json.format(msgspec.json.encode(roster)).decode() + "\n")
            _write(folder / USERS, authorization_block(roster))
    except OSError as error:
        raise CommandError(f"{name_of(folder)} cannot be written: {error.strerror or 'it is locked'}") from None


def keep_password(folder: Path, name: str, password: str) -> Path:
    """Without a line ending, since Kubernetes would make that a part of the secret."""
    (folder / PASSWORDS).mkdir(0o700, exist_ok=True)
    _write(folder / PASSWORDS / name, password)
    return folder / PASSWORDS / name


def forget_password(folder: Path, name: str) -> None:
    (folder / PASSWORDS / name).unlink(missing_ok=True)


def _write(path: Path, text: str) -> None:
    """Private from its first byte, and whole or not at all."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".")
    try:
        with open(descriptor, "wb") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(descriptor)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
