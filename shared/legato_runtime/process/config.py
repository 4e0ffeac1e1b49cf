"""A service's configuration, all of it from the environment. docs/running.md lists the variables."""

import os
import re
import ssl
from dataclasses import dataclass, field
from typing import Final

from legato._bus import without_passwords

MAX_PARTITIONS: Final = 256

_ADDRESS: Final = re.compile(r"\[?(.*?)\]?:([0-9]{1,5})")


class BadConfig(Exception):
    """Its message names the variable and what it should hold."""


@dataclass(frozen=True)
class Access:
    """How to reach NATS. `url` may list a cluster's nodes, with commas between."""

    url: str
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    @property
    def servers(self) -> list[str]:
        return [server.strip() for server in self.url.split(",")]

    @property
    def address(self) -> str:
        """The URL without any password, for messages."""
        return without_passwords(self.url)


@dataclass(frozen=True)
class Config:
    access: Access
    partitions: int = 1
    replicas: int = 1
    snapshot_ms: int = 1000
    http: tuple[str, int] = ("127.0.0.1", 0)
    log_level: str = "info"
    store_mib: int = 0
    store_dir: str | None = None


def from_environment() -> Config:
    return Config(
        access=_access(),
        partitions=number("LEGATO_PARTITIONS", Config.partitions, 1, MAX_PARTITIONS),
        replicas=number("LEGATO_REPLICAS", Config.replicas, 1, 5),
        snapshot_ms=number("LEGATO_SNAPSHOT_MS", Config.snapshot_ms, 1, 3_600_000),
        http=_address("LEGATO_HTTP") or Config.http,
        log_level=_choice("LEGATO_LOG_LEVEL", ("info", "debug", "warning", "error")),
        store_mib=number("LEGATO_STORE_MIB", Config.store_mib, 0, 2**40),
        store_dir=_folder("LEGATO_STORE_DIR"),
    )


def text(name: str) -> str | None:
    """A variable that is empty counts as not set."""
    return os.environ.get(name) or None


def number(name: str, default: int, least: int, most: int) -> int:
    value = text(name)
    if value is None:
        return default
    if not re.fullmatch(r"[0-9]{1,18}", value.strip()) or not least <= int(value) <= most:
        raise BadConfig(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r:.40}")
    return int(value)


def listener_tls(prefix: str) -> ssl.SSLContext | None:
    """For a port that users connect to, from `<prefix>_TLS_CERT` and `<prefix>_TLS_KEY`."""
    certificate, key = text(f"{prefix}_TLS_CERT"), text(f"{prefix}_TLS_KEY")
    if certificate is None and key is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate or "", key)
    except OSError as error:
        wanted = "must name a PEM certificate and its key"
        raise BadConfig(f"{prefix}_TLS_CERT and {prefix}_TLS_KEY {wanted}: {error}") from None
    return context


def _folder(name: str) -> str | None:
    value = text(name)
    if value is not None and not os.path.isdir(value):
        raise BadConfig(f"{name} must name a folder, not {value!r:.80}")
    return value


def _choice(name: str, choices: tuple[str, ...]) -> str:
    value = (text(name) or choices[0]).lower()
    if value not in choices:
        raise BadConfig(f"{name} must be one of {', '.join(choices)}, not {value!r:.40}")
    return value


def _address(name: str) -> tuple[str, int] | None:
    value = text(name)
    if value is None:
        return None
    found = _ADDRESS.fullmatch(value)
    if not found or not found[1] or int(found[2]) > 65535:
        raise BadConfig(f"{name} must be a host and a port, such as 0.0.0.0:9100, not {value!r:.40}")
    return found[1], int(found[2])


def _access() -> Access:
    url, user, password = text("LEGATO_URL"), text("LEGATO_USER"), text("LEGATO_PASSWORD")
    if url is None:
        raise BadConfig("LEGATO_URL must name the NATS server, such as nats://nats:4222; `legato up` sets it for you")
    if (user is None) != (password is None):
        raise BadConfig("LEGATO_USER and LEGATO_PASSWORD go together: set both or neither")
    return Access(url, user, password and password.strip(), _tls())


def _tls() -> ssl.SSLContext | None:
    authority, certificate, key = text("LEGATO_CA"), text("LEGATO_CERT"), text("LEGATO_KEY")
    if not (authority or certificate or key):
        return None
    if (certificate is None) != (key is None):
        raise BadConfig("LEGATO_CERT and LEGATO_KEY go together: set both or neither")
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise BadConfig(f"LEGATO_CA must name a file of PEM certificates: {error}") from None
    if certificate:
        try:
            context.load_cert_chain(certificate, key)
        except OSError as error:
            raise BadConfig(f"LEGATO_CERT and LEGATO_KEY must name a PEM certificate and its key: {error}") from None
    return context
