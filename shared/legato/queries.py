"""Questions that change nothing, sent as requests on `legato.query.<member>` or, by the operator, `legato.admin`."""

from typing import Annotated, Any, Final, Literal, TypeAlias

from msgspec import Meta, Struct

from legato.commands import Command

PAGE: Final = 500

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
    """Up to PAGE items. While `next` is set, ask again with it as `offset`. `seq` is the class's latest event."""

    status: Literal["answered", "rejected"]
    items: list[Any] = []
    next: int | None = None
    seq: int | None = None
    reason: str | None = None
    text: str | None = None


def page(items: list[Any], offset: int, seq: int | None = None) -> Answer:
    end = offset + PAGE
    return Answer("answered", items[offset:end], end if end < len(items) else None, seq)
