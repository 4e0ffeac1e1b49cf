"""Tells this build's event records from another's. Only engines of one build are sure to write the same bytes."""

import hashlib
from pathlib import Path
from typing import Final

import msgspec

import legato
import legato_engine
import legato_internal
import legato_runtime


def _fingerprint() -> str:
    """Of the source itself, which unlike a version number cannot be forgotten when something changes."""
    digest = hashlib.sha256(msgspec.__version__.encode())
    for package in (legato, legato_internal, legato_runtime, legato_engine):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


HEADER: Final = f"Legato-Build: {_fingerprint()}"


def wrote(header: bytes) -> bool:
    """Whether a message with these headers is this build's."""
    return HEADER.encode() in header
