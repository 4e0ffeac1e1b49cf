"""The data folder: JetStream's files, and a lock so that only one exchange uses them."""

import contextlib
import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from legato._text.textfiles import name_of
from legato_cli.errors import CommandError
from legato_runtime.bus import layout

# After a SIGKILL, the lock is held for the moment that it takes to kill the children.
LOCK_SECONDS: Final = 1.0


@dataclass(frozen=True)
class Folder:
    path: Path
    lock: int

    @property
    def run(self) -> Path:
        """What belongs to one run only: the server's configuration, and each process's id."""
        return self.path / "run"

    def partitions(self, asked: int | None) -> int:
        streams = {stream.name for stream in self.path.glob("jetstream/*/streams/*")}
        stored = max((number + 1 for number in range(len(streams)) if layout.journal(number) in streams), default=1)
        if asked is not None and asked < stored:
            raise CommandError(f"{name_of(self.path)} has {stored} partitions: they can be added to, but not removed")
        return asked or stored


@contextlib.contextmanager
def data_folder(named: str | None) -> Iterator[Folder]:
    """Without a name, a temporary one."""
    with contextlib.ExitStack() as exits:
        path = Path(named or exits.enter_context(tempfile.TemporaryDirectory(prefix="legato-"))).absolute()
        try:
            path.mkdir(parents=True, exist_ok=True)
            (path / "run").mkdir(mode=0o700, exist_ok=True)
            lock = os.open(path / "run" / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:
            why = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise CommandError(f"{name_of(path)} cannot hold the exchange's data: {why}") from None
        exits.callback(os.close, lock)
        _take(lock, path)
        for stale in (path / "run").glob("*.pid"):
            stale.unlink()
        yield Folder(path, lock)


def _take(lock: int, path: Path) -> None:
    import fcntl  # not on Windows, where `legato up` should still be able to say so

    deadline = time.monotonic() + LOCK_SECONDS
    while True:
        try:
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise CommandError(f"{name_of(path)} is in use by another `legato up`", 1) from None
            time.sleep(0.05)
