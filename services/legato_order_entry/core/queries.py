"""Whether a sender may ask a query, and whether it says enough to be answered."""

from typing import Final

from legato.queries import Query
from legato_internal.directory import Directory
from legato_internal.intake import fields
from legato_internal.intake.refused import malformed

_NEED_NO_CLASS: Final = ("classes", "members", "queue", "tickets")
_OPERATORS_OWN: Final = ("members", "tickets")


def checked(directory: Directory, member: str | None, query: Query) -> Query:
    """The query with its class as listed. `member` is None for the operator. Raises `Refused`."""
    if query.class_ is None and query.of not in _NEED_NO_CLASS:
        raise malformed(f"a query of {query.of} needs the field `class`")
    if member is not None and query.of in _OPERATORS_OWN:
        raise malformed(f"only the operator asks for {query.of}, on legato.admin")
    if member is not None and query.member is not None and query.member != member:
        raise malformed("only the operator names a `member`: a member asks about its own orders")
    if query.member is not None:
        fields.name(query.member, "member")
    if query.id is not None:
        fields.known_id(query.id)
    if query.of == "explain" and (query.id is None or (member or query.member) is None):
        raise malformed("a query of explain needs the field `id`, and from the operator also `member`")
    if member is not None:
        fields.admitted(directory, member)
    class_ = None if query.class_ is None else fields.listed_class(directory, query.class_)
    return Query(query.of, class_, query.member, query.id, query.offset)
