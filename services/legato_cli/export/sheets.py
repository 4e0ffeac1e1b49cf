"""CSV files that a spreadsheet opens without running anything, and that pandas reads with numbers as numbers."""

import csv
import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Final, TypeAlias

from legato._text.words import printable

_CONTROL: Final = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# Where a comma is the decimal mark, a spreadsheet starts a new cell at each semicolon, whatever the quotes say.
_FORMULA: Final = re.compile(r"""(^|;)(?=[\s"]*[-=+@'\uff1d\uff0b\uff0d\uff20])""")


Cell: TypeAlias = str | int | bool | Decimal | datetime | None


def write(path: Path, columns: Iterable[str], rows: Iterable[Iterable[Cell]]) -> None:
    # The byte-order mark tells Excel that this is UTF-8. pandas drops it.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_written, row) for row in rows)


def _written(cell: Cell) -> str:
    if isinstance(cell, str):
        return _FORMULA.sub(r"\1'", _CONTROL.sub(lambda found: printable(found[0]), cell))
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%dT%H:%M:%S.%f}Z"
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return "" if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
