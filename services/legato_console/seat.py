"""A tab's logins. The console has no rights of its own: it connects as whoever signs in, and NATS does the rest."""

import contextlib
import ssl
from dataclasses import dataclass
from typing import Any, Final, Literal, TypeAlias

from legato.client import Feed, LoginRefused, Member, Operator, Session

Role: TypeAlias = Literal["member", "operator"]

DEMO_MEMBER: Final = "DEMO"


@dataclass
class Seat:
    """With logins it is a member's or the operator's. Without, it is both."""

    member: Member | None = None
    operator: Operator | None = None
    feed: Feed | None = None  # the operator's, for halts
    members: list[str] | None = None  # whom it may trade as instead, where there are no logins

    def session(self) -> Session:
        """The one that sees the most."""
        session = self.operator or self.member
        assert session is not None
        return session

    def trouble(self) -> str | None:
        """Why commands were last held up, such as the text of a `busy`."""
        senders = self.member, self.operator, self.feed
        return next((each._outbox.trouble for each in senders if each and each._outbox.trouble), None)

    def greeting(self) -> dict[str, Any]:
        return {
            "member": self.member and self.member.name,
            "operator": self.operator and self.operator.name,
            "members": self.members,
        }


class Bus:
    def __init__(self, url: str, tls: ssl.SSLContext | None) -> None:
        self._url = url
        self._tls = tls
        self._has_logins = False  # remembered, so that each visit is not a failed login in NATS's log

    async def seat(self, exits: contextlib.AsyncExitStack, name: str | None, password: str | None, role: Role) -> Seat:
        """Raises ClientError, or ValueError for a name that no login can have. `exits` closes the connections."""
        if password is None or name is None:
            return await self._without_logins(exits, name)
        if role == "member":
            member = Member(name, self._url, password=password, tls=self._tls)
            return Seat(member=await exits.enter_async_context(member))
        return await self._as_operator(exits, name, password)

    async def _without_logins(self, exits: contextlib.AsyncExitStack, name: str | None) -> Seat:
        if self._has_logins:
            raise LoginRefused("this exchange has logins")
        try:
            seat = await self._as_operator(exits, "operator", None)
        except LoginRefused:
            self._has_logins = True
            raise
        seat.members = members = seat.members or []
        name = next((each for each in (name, DEMO_MEMBER) if each in members), members[0] if members else None)
        if name is not None:
            seat.member = await exits.enter_async_context(Member(name, self._url, tls=self._tls))
        return seat

    async def _as_operator(self, exits: contextlib.AsyncExitStack, name: str, password: str | None) -> Seat:
        operator = await exits.enter_async_context(Operator(self._url, name=name, password=password, tls=self._tls))
        members = [each["member"] for each in await operator.query("members")]  # which only an operator may ask
        feed = await exits.enter_async_context(Feed(name, self._url, password=password, tls=self._tls))
        return Seat(operator=operator, feed=feed, members=members if password is None else None)
