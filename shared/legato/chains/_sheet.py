"""What every layout is brought to before any value is interpreted: a table of text, and what it says of the stock."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from legato.errors import InputError


class Unreadable(Exception):
    """The file cannot be read without guessing. `place` is such as "line 12", or empty for the whole file."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(cause)
        self.place = place


class NoStockPrice(InputError):
    """The chain would do, if its reader were told the stock's price."""


class Cell(NamedTuple):
    place: str
    text: str


class Row(NamedTuple):
    """As many cells as the header has, without surrounding spaces."""

    place: str
    cells: list[str]


@dataclass(slots=True)
class Sheet:
    """`stock` may hold `name`, `last`, `bid`, `ask`, `bid_lots` and `ask_lots`.

    `decimal_mark` is the one to assume when no number shows it, if the format implies one.
    """

    header: Row
    rows: list[Row]
    stock: dict[str, Cell]
    decimal_mark: str | None
    joined: bool = False  # several tables, one after another


@dataclass(slots=True)
class Tally:
    """Counts what was skipped or changed, by cause, and remembers the first place of each."""

    counts: Counter[str] = field(default_factory=Counter)
    first: dict[str, str] = field(default_factory=dict)

    def add(self, cause: str, place: str) -> None:
        self.counts[cause] += 1
        self.first.setdefault(cause, place)

    def lines(self) -> list[str]:
        return [f"{count:,} {cause} (first: {self.first[cause]})" for cause, count in self.counts.items()]
