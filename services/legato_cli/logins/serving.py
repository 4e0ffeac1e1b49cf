"""What `legato up` needs to run its NATS server with logins and TLS."""

import ipaddress
import json
import ssl
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Final

from legato._text.textfiles import name_of
from legato_cli.errors import CommandError
from legato_cli.logins import folder
from legato_cli.logins.permissions import authorization_block
from legato_cli.logins.roster import SERVICES, Role

OWN_OPERATOR: Final = "legato-operator"


def check_listening(host: str, logins: str | Path | None) -> None:
    """A name is not looked up, since what it stands for can change."""
    try:
        is_loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_loopback = host == "localhost"
    if not is_loopback and not logins:
        raise CommandError(
            f"on {host!r:.60}, anybody who can reach this machine could trade as any member or as the operator: "
            "make logins with `legato members init`, and name their folder with --logins"
        )


def for_one_run(
    logins: str | Path,
    members: Sequence[str] = (),
    feeds: Sequence[str] = (),
    partitions: int = 1,
    passwords: Mapping[str, str] | None = None,
) -> tuple[str, dict[str, str]]:
    """The `authorization` block for a folder's logins and the run's own, and the passwords of the run's own.

    Those are the services, an operator, and such of `members` and `feeds` as the folder lacks. Nothing of them is
    stored. To reload, give the `passwords` that were returned before.
    """
    roster = folder.load(Path(logins))
    roster.partitions = partitions
    own: dict[str, Role] = {name: "member" for name in members if not roster.find(name)}
    own |= {name: "feed" for name in feeds if not roster.find(name)}
    own |= dict.fromkeys(SERVICES, "service")
    own[OWN_OPERATOR] = "operator"
    issued = {name: roster.issue(name, role, password=(passwords or {}).get(name)) for name, role in own.items()}
    return authorization_block(roster), issued


def tls_block(cert: str | Path, key: str | Path) -> str:
    """NATS configuration that makes TLS a must. The pair is tried here, where a fault can be put in plain words."""
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert, key, password="")
    except OSError as error:
        why = "they are not a PEM certificate and its own key, without a passphrase"
        why = why if isinstance(error, ssl.SSLError) else str(error.strerror)
        raise CommandError(f"{name_of(cert)} and {name_of(key)} cannot serve for TLS: {why}") from None
    cert_file, key_file = (json.dumps(str(Path(path).absolute()), ensure_ascii=False) for path in (cert, key))
    return f"tls {{\n  cert_file: {cert_file}\n  key_file: {key_file}\n  timeout: 5\n}}\n"
