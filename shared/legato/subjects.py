"""The public NATS subjects. Names are checked here, so that no text can add a token or a wildcard."""

import re
from typing import Final

from legato import symbols

ADMIN: Final = "legato.admin"
OPS: Final = "legato.ops"
NUMBER_HEADER: Final = "Legato-Number"

_NAME: Final = re.compile(r"[A-Za-z0-9_-]{1,32}")


def checked_name(name: str) -> str:
    """A member's or a venue's name. Raises ValueError with the cause."""
    if not _NAME.fullmatch(name):
        raise ValueError(f"{name!r:.40} is not a member's or venue's name: 1 to 32 of A-Z a-z 0-9 _ -")
    return name


def order(member: str) -> str:
    return f"legato.order.{checked_name(member)}"


def report(member: str) -> str:
    return f"legato.report.{checked_name(member)}"


def query(member: str) -> str:
    return f"legato.query.{checked_name(member)}"


def feed(venue: str) -> str:
    return f"legato.feed.{checked_name(venue)}"


def inbox_prefix(name: str) -> str:
    """Where logins are on, an answer goes only to a subject under this."""
    return f"_INBOX_{checked_name(name)}"


def market_data(class_: str | None = None, kind: str | None = None) -> str:
    """One class's market data of one kind. Leave either out for all of them."""
    token = "*" if class_ is None else symbols.parse_stock(class_).replace(".", "_").replace("/", "_")
    return f"legato.md.{token}.{'*' if kind is None else checked_name(kind)}"
