"""What the auditor reports."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

Check: TypeAlias = Literal[
    "sequence", "balance", "net_price", "limit", "trade_through", "ebook_priority", "stock", "quantity"
]
Faults: TypeAlias = Iterator[tuple[Check, str]]


class Finding(NamedTuple):
    """`seq` is the event at which the fault showed. For something missing, that is the last one before."""

    check: Check
    class_: str
    seq: int
    text: str

    def __str__(self) -> str:
        return f"{self.class_} seq {self.seq}: {self.check}: {self.text}"
