"""Issues logins, and writes the NATS permissions that hold each to its own subjects.

  legato members init                                   the services' and the operator's logins, in ./logins
  legato members add ACME > acme.password               the password is shown this once
  legato members add RISK --role drop-copy --reads ACME
  legato up --logins logins

A running server takes up a change on SIGHUP. A member also has to be admitted, with `legato admin admit`.
"""

import argparse
import contextlib
import os
import stat
import sys
from pathlib import Path
from typing import Final

from legato import subjects
from legato._text.textfiles import name_of
from legato_cli.errors import CommandError
from legato_cli.logins import folder
from legato_cli.logins.roster import MAX_LOGINS, OPERATOR, SERVICES, Login, Roster
from legato_internal.quoting import suggestion
from legato_runtime.process.config import MAX_PARTITIONS

_RESERVED: Final = ("legato-", "DEMO-")  # for the services, and for the demo market's own members and feed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "the folder of logins ($LEGATO_LOGINS, else ./logins)"
    default = os.environ.get("LEGATO_LOGINS") or "logins"
    parser.add_argument("--logins", type=Path, default=default, metavar="DIR", help=about)
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, work, summary in [
        ("init", _init, "make the folder, or bring its permissions up to this release; no password changes"),
        ("add", _add, "issue a login, and print its password"),
        ("rotate", _rotate, "give a login a new password"),
        ("remove", _remove, "withdraw a login"),
        ("list", _list, "show the logins"),
    ]:
        action = actions.add_parser(name, help=summary)
        action.set_defaults(work=work)
        action.add_argument("--logins", type=Path, default=argparse.SUPPRESS, metavar="DIR", help=about)
        if name in ("add", "rotate", "remove"):
            action.add_argument("name", metavar="NAME", help="for a member or a feed, its name at the exchange")
    actions.choices["init"].add_argument("--partitions", type=int, metavar="N", help="how many the exchange has")
    add = actions.choices["add"].add_argument
    add("--role", choices=["member", "feed", "drop-copy", "operator"], default="member")
    add("--reads", nargs="+", action="extend", default=[], metavar="MEMBER", help="whose reports a drop copy gets")


def run(args: argparse.Namespace) -> int:
    args.work(args)
    return 0


def _init(args: argparse.Namespace) -> None:
    if args.partitions is not None and not 1 <= args.partitions <= MAX_PARTITIONS:
        raise CommandError(f"--partitions must be from 1 to {MAX_PARTITIONS}")
    with folder.changing(args.logins, create=True) as roster:
        roster.partitions = args.partitions or roster.partitions
        lacking = [name for name in SERVICES if not roster.find(name)] + ([] if roster.logins else [OPERATOR])
        for name in lacking:
            folder.keep_password(args.logins, name, roster.issue(name, "operator" if name == OPERATOR else "service"))
    print(f"NATS's users and permissions are in {name_of(args.logins / folder.USERS)}")
    if lacking:
        print(f"the passwords of {', '.join(lacking)} are in {name_of(args.logins / folder.PASSWORDS)}")


def _add(args: argparse.Namespace) -> None:
    name = _checked(args.name)
    if name.startswith(_RESERVED):
        raise CommandError(f"names that begin with {' or '.join(_RESERVED)} are the exchange's own")
    if bool(args.reads) != (args.role == "drop-copy"):
        raise CommandError("--role drop-copy and --reads go together")
    with folder.changing(args.logins) as roster:
        if roster.find(name):
            raise CommandError(f"{name} already has a login: `legato members rotate {name}` gives it a new password")
        if len(roster.logins) >= MAX_LOGINS:
            raise CommandError(f"the limit of {MAX_LOGINS:,} logins has been reached")
        members = roster.named("member")
        for member in map(_checked, args.reads):
            if member not in members:
                raise CommandError(f"{member} has no member's login{suggestion(member, members)}")
        password = roster.issue(name, args.role, tuple(dict.fromkeys(args.reads)))
    _hand_over(name, password)


def _rotate(args: argparse.Namespace) -> None:
    with folder.changing(args.logins) as roster:
        login = _existing(roster, args.name)
        password = roster.issue(login.name, login.role, login.reads)
        if login.name in (*SERVICES, OPERATOR):
            kept = folder.keep_password(args.logins, login.name, password)
            print(f"the new password of {login.name} is in {name_of(kept)}", file=sys.stderr)
            return
    _hand_over(login.name, password)


def _remove(args: argparse.Namespace) -> None:
    with folder.changing(args.logins) as roster:
        gone = _existing(roster, args.name)
        if gone.role == "service":
            raise CommandError(f"the exchange cannot run without {gone.name}: rotate its password instead")
        roster.remove(gone.name)
        if gone.name == OPERATOR:
            folder.forget_password(args.logins, gone.name)
    print(f"{gone.name} has no login any more. A running server cuts it off on SIGHUP; its orders stay.")


def _list(args: argparse.Namespace) -> None:
    logins = sorted(folder.load(args.logins).logins, key=lambda login: (login.role, login.name))
    width = max(len(login.name) for login in logins)
    for login in logins:
        print(f"{login.name:{width}}  {login.role}{' of ' if login.reads else ''}{', '.join(login.reads)}")


def _hand_over(name: str, password: str) -> None:
    print(f"This is the password of {name}. It is not stored, and cannot be shown again.", file=sys.stderr)
    print("A server that is running takes it on SIGHUP.", file=sys.stderr)
    # A shell makes the file of `> acme.password` readable by everybody.
    with contextlib.suppress(OSError, AttributeError):
        if stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode):
            os.fchmod(sys.stdout.fileno(), 0o600)
    print(password)


def _existing(roster: Roster, name: str) -> Login:
    if login := roster.find(_checked(name)):
        return login
    raise CommandError(f"{name} has no login{suggestion(name, [login.name for login in roster.logins])}")


def _checked(name: str) -> str:
    try:
        return subjects.checked_name(name)
    except ValueError as error:
        raise CommandError(str(error)) from None
