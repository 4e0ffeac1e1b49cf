"""One page of a query's answer."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, Final

import msgspec

from legato.queries import Answer

MOST_ITEMS: Final = 500
MOST_BYTES: Final = 500_000


def page(items: Iterable[Any], offset: int, seq: int | None = None) -> Answer:
    return page_from(islice(items, offset, None), offset, seq)


def page_from(rest: Iterable[Any], offset: int, seq: int | None = None) -> Answer:
    """`rest` begins at the offset, and is read no further than the page needs."""
    items: list[Any] = []
    size = 0
    for item in rest:
        if len(items) == MOST_ITEMS or size > MOST_BYTES:
            return Answer("answered", items, offset + len(items), seq)
        items.append(item)
        size += len(msgspec.json.encode(item))
    return Answer("answered", items, None, seq)
