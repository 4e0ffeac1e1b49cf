"""A backup's file: a ZIP archive with JetStream's snapshot of each stream, and a list of them in `backup.json`."""

import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, Final

import msgspec

from legato._text.textfiles import name_of
from legato._text.words import printable
from legato_cli.errors import CommandError

VERSION: Final = 1
CONTENTS: Final = "backup.json"
MAX_CONTENTS_BYTES: Final = 64 * 1024 * 1024

_DAMAGE: Final = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)


class Stream(msgspec.Struct):
    """`config` and `state` are JetStream's own, and go back to it as they came."""

    name: str
    messages: int
    config: dict[str, Any]
    state: dict[str, Any]


class _Versioned(msgspec.Struct):
    version: int


class _Contents(_Versioned):
    streams: list[Stream]


class Writer:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self.streams: list[Stream] = []
        self._file = file

    def new_entry(self, name: str) -> IO[bytes]:
        return self._file.open(name, "w", force_zip64=True)


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears whole or not at all."""
    if os.path.lexists(path):
        raise CommandError(f"{name_of(path)} exists already, and a backup overwrites nothing")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            with draft.open("wb") as output:
                with zipfile.ZipFile(output, "w") as file:
                    yield (writer := Writer(file))
                    file.writestr(CONTENTS, msgspec.json.encode(_Contents(VERSION, writer.streams)))
                output.flush()
                os.fsync(output.fileno())
            draft.rename(path)
    except OSError as error:
        raise CommandError(f"{name_of(path)} cannot be written: {error.strerror}") from None


def checked(path: Path) -> list[Stream]:
    """The streams in a file, once every byte of it has been read and found as it was written."""
    try:
        with zipfile.ZipFile(path) as file:
            with file.open(CONTENTS) as entry:
                contents = entry.read(MAX_CONTENTS_BYTES)
            if (version := msgspec.json.decode(contents, type=_Versioned).version) != VERSION:
                raise CommandError(f"{name_of(path)} has version {version}, and this release reads version {VERSION}")
            streams = msgspec.json.decode(contents, type=_Contents).streams
            if lacking := file.testzip() or next((s.name for s in streams if s.name not in file.namelist()), None):
                raise ValueError(f"{lacking} is missing or has changed")
            return streams
    except OSError as error:
        raise CommandError(f"{name_of(path)} cannot be read: {error.strerror}") from None
    except _DAMAGE as error:
        raise CommandError(f"{name_of(path)} is damaged, or is not a backup: {printable(str(error))}") from None


def in_words(streams: list[Stream]) -> str:
    records = sum(stream.messages for stream in streams)
    return f"{records:,} record{'s' * (records != 1)} in {len(streams)} stream{'s' * (len(streams) != 1)}"
