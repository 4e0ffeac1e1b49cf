"""The designated broker-dealers, as the environment names them."""

import re
import ssl
from dataclasses import dataclass, field
from typing import Final
from urllib.parse import unquote, urlsplit

from legato import subjects
from legato_fix_session.outgoing import FIX_44, Identity
from legato_runtime.process import config
from legato_runtime.process.config import BadConfig
from legato_stock_executor.core import builtin

_FORM: Final = "name=fix://OURCOMPID[:password]@host:port/THEIRCOMPID, with fixs:// for TLS"
_COMP_ID: Final = re.compile(r"[!-~]{1,64}")


@dataclass(frozen=True)
class Address:
    name: str
    host: str
    port: int
    identity: Identity
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None


def from_environment() -> list[Address]:
    addresses: dict[str, Address] = {}
    for number, entry in enumerate((config.text("LEGATO_FIX_BROKERS") or "").replace(",", " ").split(), 1):
        try:
            address = _read(entry)
        except ValueError:  # its text might show the password
            raise BadConfig(f"entry {number} of LEGATO_FIX_BROKERS must be {_FORM}") from None
        if address.name == builtin.NAME or address.name in addresses:
            raise BadConfig(f"LEGATO_FIX_BROKERS cannot name a second broker-dealer {address.name}")
        addresses[address.name] = address
    return list(addresses.values())


def _read(entry: str) -> Address:
    name, _, rest = entry.partition("=")
    url = urlsplit(rest)
    ours, theirs = unquote(url.username or ""), unquote(url.path.removeprefix("/"))
    if url.scheme not in ("fix", "fixs") or not (url.hostname and url.port) or url.query or url.fragment:
        raise ValueError
    if not (_COMP_ID.fullmatch(ours) and _COMP_ID.fullmatch(theirs)):
        raise ValueError
    password = unquote(url.password, "latin-1") if url.password else None
    tls = _tls() if url.scheme == "fixs" else None
    return Address(subjects.checked_name(name), url.hostname, url.port, Identity(FIX_44, ours, theirs), password, tls)


def _tls() -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=config.text("LEGATO_FIX_BROKERS_CA"))
    except OSError as error:
        raise BadConfig(f"LEGATO_FIX_BROKERS_CA must name a file of PEM certificates: {error}") from None
