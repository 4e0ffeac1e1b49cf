"""The logins of one exchange. Only a hash of each password is kept."""

import secrets
from typing import Annotated, Final, Literal, TypeAlias

import bcrypt
from msgspec import Meta, Struct

from legato import subjects
from legato_runtime.bus import layout
from legato_runtime.process.config import MAX_PARTITIONS

Role: TypeAlias = Literal["member", "feed", "drop-copy", "operator", "service"]

VERSION: Final = 1
MAX_LOGINS: Final = 20_000
OPERATOR: Final = "operator"
FIX_GATEWAY: Final = "fix"
SERVICES: Final = {f"legato-{service}": service for service in (*layout.SERVICES, FIX_GATEWAY)}

# A password is 160 random bits, which no search will find however cheap each guess. So the hash has bcrypt's lowest
# cost, and a restarted server can let a thousand members back in at once.
_PASSWORD_BYTES: Final = 20
_BCRYPT_COST: Final = 4


class Login(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """`reads` are the members whose reports a drop copy gets."""

    name: str
    role: Role
    # NATS would take anything else for the password itself, and an empty one for none.
    hash: Annotated[str, Meta(pattern=r"^\$2[aby]\$[0-9]{2}\$[./A-Za-z0-9]{53}\Z")]
    reads: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in (self.name, *self.reads):
            subjects.checked_name(name)
        if self.role == "service" and self.name not in SERVICES:
            raise ValueError(f"there is no service {self.name}")


class Roster(Struct, forbid_unknown_fields=True):
    version: int
    partitions: Annotated[int, Meta(ge=1, le=MAX_PARTITIONS)]
    logins: list[Login]

    def find(self, name: str) -> Login | None:
        return next((login for login in self.logins if login.name == name), None)

    def named(self, *roles: Role) -> list[str]:
        return [login.name for login in self.logins if login.role in roles]

    def remove(self, name: str) -> None:
        self.logins = [login for login in self.logins if login.name != name]

    def issue(self, name: str, role: Role, reads: tuple[str, ...] = (), password: str | None = None) -> str:
        """Adds a login in place of any of that name, and returns its password."""
        password = password or secrets.token_hex(_PASSWORD_BYTES)
        login = Login(name, role, bcrypt.hashpw(password.encode(), bcrypt.gensalt(_BCRYPT_COST, b"2a")).decode(), reads)
        self.remove(name)
        self.logins.append(login)
        return password
