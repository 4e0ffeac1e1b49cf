"""What the client's connection to NATS and the services' have in common. No part of the public API."""

import logging
import re
import ssl
from typing import TypedDict

# nats-py upgrades to TLS in a way that makes asyncio print this harmless warning whenever a connection closes.
logging.getLogger("asyncio").addFilter(lambda record: "eof_received() has no effect" not in str(record.msg))


class Login(TypedDict):
    """The keyword arguments of any of the client's sessions."""

    url: str
    password: str | None
    tls: ssl.SSLContext | None


class NoAnswer(Exception):
    """A request went unanswered. Unless `unheard`, it may have been acted on all the same."""

    def __init__(self, why: str, *, unheard: bool = False) -> None:
        super().__init__(why)
        self.unheard = unheard


def without_passwords(url: str) -> str:
    """One server's URL, or several with commas between, as a message may show it."""
    return re.sub(r"[^/,]*@", "", url)
