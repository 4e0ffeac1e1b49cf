"""Questions that change nothing, sent as requests on `legato.query.<member>` or, by the operator, `legato.admin`."""

from typing import Annotated, Any, Literal, TypeAlias

from msgspec import Meta, Struct

from legato.commands import Command

Topic: TypeAlias = Literal[
    "classes", "series", "settings", "snapshot", "auctions", "queue", "tickets", "members", "explain"
]


class Query(Command, frozen=True, tag="query"):
    """`class` is optional for `classes`, `members`, `queue` and `tickets`. `explain` also needs `id`.

    `tickets` and `members` are the operator's. A member's `queue` and `explain` cover only its own orders; the
    operator names a `member` to narrow the first, and must for the second.
    """

    of: Topic
    class_: str | None = None
    member: str | None = None
    id: str | None = None
    offset: Annotated[int, Meta(ge=0, le=2**31)] = 0


class Answer(Struct, frozen=True, omit_defaults=True):
    """A page of items. While `next` is set, ask again with it as `offset`. `seq` is the class's latest event."""

    status: Literal["answered", "rejected"]
    items: list[Any] = []
    next: int | None = None
    seq: int | None = None
    reason: str | None = None
    text: str | None = None
