"""How the run's own processes log in, if there are logins, and whom they trust, if there is TLS."""

import argparse
import ipaddress
import json
import ssl

from legato._text.textfiles import name_of
from legato_cli import logins
from legato_cli.errors import CommandError
from legato_sim.demo import names


class Security:
    def __init__(self, args: argparse.Namespace) -> None:
        logins.check_listening(args.host, args.logins)
        self.passwords: dict[str, str] = {}
        self.tls: ssl.SSLContext | None = None
        self._host: str = args.host
        self._folder: str | None = args.logins
        self._authority: str = args.tls_ca or args.tls_cert or ""
        self._tls_block = logins.tls_block(args.tls_cert, args.tls_key) if args.tls_cert else ""
        if self._authority:
            try:
                self.tls = ssl.create_default_context(cafile=self._authority)
            except OSError:
                raise CommandError(f"{name_of(self._authority)} is not a file of PEM certificates") from None

    def server_blocks(self, partitions: int) -> str:
        """Reads the logins anew. The run's own keep their passwords."""
        if self._folder is None:
            return self._tls_block
        users, self.passwords = logins.for_one_run(self._folder, names.MEMBERS, names.FEEDS, partitions, self.passwords)
        return users + self._tls_block

    def url(self, port: int) -> str:
        try:
            address = ipaddress.ip_address(self._host)
        except ValueError:
            return f"nats://{self._host}:{port}"
        if address.version == 6:
            return f"nats://[{'::1' if address.is_unspecified else address}]:{port}"
        return f"nats://{'127.0.0.1' if address.is_unspecified else address}:{port}"

    def environment(self, user: str) -> dict[str, str]:
        """What is empty here hides the user's own setting, which is meant for `legato send`."""
        password = self.passwords.get(user, "")
        return {
            "LEGATO_USER": user if password else "",
            "LEGATO_PASSWORD": password,
            "LEGATO_PASSWORD_FILE": "",
            "LEGATO_CA": self._authority,
        }

    def demo_environment(self) -> dict[str, str]:
        own = {
            name: self.passwords[name]
            for name in (*names.MEMBERS, *names.FEEDS, names.OPERATOR)
            if name in self.passwords
        }
        return self.environment(names.OPERATOR) | {"LEGATO_DEMO_PASSWORDS": json.dumps(own)}
