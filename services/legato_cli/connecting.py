"""How a subcommand finds the exchange and logs in: the same flags and environment variables for all of them."""

import argparse
import asyncio
import os
import ssl
from collections.abc import Coroutine
from typing import Any, Final, TypeVar

from legato import subjects
from legato._bus import Login
from legato._text.textfiles import name_of, read_text
from legato._text.words import printable
from legato.client import DEFAULT_URL, ClientError, Member, Operator, Refused, Session
from legato_cli.errors import CommandError

DEFAULT_MEMBER: Final = "DEMO"
MAX_PASSWORD_BYTES: Final = 4096

T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser, *, member: bool = True) -> None:
    """Adds --url, --user, --password-file and the TLS flags. For the operator's subcommands, `member` is false."""
    group = parser.add_argument_group("connecting")

    def flag(names: list[str], metavar: str, help: str, default: str | None = None) -> None:
        variable = f"LEGATO_{names[0].removeprefix('--').upper().replace('-', '_')}"
        help += f" (${variable}, else {default})" if default else f" (${variable})"
        group.add_argument(*names, metavar=metavar, default=os.environ.get(variable) or default, help=help)

    flag(["--url"], "URL", "the exchange's NATS server, or several with commas between", DEFAULT_URL)
    if member:
        flag(["--user", "--member"], "NAME", "the member that you are", DEFAULT_MEMBER)
    else:
        flag(["--user"], "NAME", "the operator's login", "operator")
    flag(["--password-file"], "FILE", "a file with the password, in place of $LEGATO_PASSWORD")
    flag(["--ca"], "FILE", "use TLS, and trust this certificate authority")
    flag(["--cert"], "FILE", "a client certificate, if the server asks for one")
    flag(["--key"], "FILE", "its private key")


def login(args: argparse.Namespace) -> Login:
    password = os.environ.get("LEGATO_PASSWORD") or None
    if args.password_file:
        password = read_text(args.password_file, MAX_PASSWORD_BYTES).strip()
        if not password or "\n" in password:
            raise CommandError(f"{name_of(args.password_file)} should hold the password alone, on one line")
    return Login(url=args.url, password=password, tls=_tls(args) if args.ca or args.cert else None)


def member(args: argparse.Namespace) -> Member:
    return Member(_name(args), **login(args))


def listener(args: argparse.Namespace) -> Session:
    return Session(_name(args), **login(args))


def operator(args: argparse.Namespace) -> Operator:
    return Operator(name=_name(args), **login(args))


def run(work: Coroutine[Any, Any, T]) -> T:
    """Runs a subcommand's coroutine. A refusal ends it with status 1, and an exchange out of reach with 3."""
    try:
        return asyncio.run(work)
    except ClientError as error:
        raise CommandError(printable(str(error)), 1 if isinstance(error, Refused) else 3) from None


def _name(args: argparse.Namespace) -> str:
    try:
        return subjects.checked_name(args.user)
    except ValueError as error:
        raise CommandError(str(error)) from None


def _tls(args: argparse.Namespace) -> ssl.SSLContext:
    reading = [args.ca]
    try:
        context = ssl.create_default_context(cafile=args.ca)
        if args.cert:
            reading = [args.cert, args.key]
            context.load_cert_chain(args.cert, args.key)
    except OSError as error:
        files = " and ".join(name_of(path) for path in reading if path)
        why = "expected a certificate or a key in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
        raise CommandError(f"{files} cannot be read: {why}") from None
    return context
