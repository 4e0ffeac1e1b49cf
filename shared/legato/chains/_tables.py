"""Chains saved as delimited text: Cboe's downloads, yfinance's frames and plain tables."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from typing import Final

from legato.chains._columns import is_header, read_name
from legato.chains._sheet import Cell, Row, Sheet, Unreadable

MAX_TITLE_LINES: Final = 100
MAX_COLUMNS: Final = 500

_SEPARATORS: Final = ",;\t|"
_GAP: Final = r"[\s:,;\"$]*"
_NUMBER: Final = r"([0-9]+(?:(?:[.,'\u2019]| (?=[0-9]{3}))[0-9]+)*(?:[eE][+-]?[0-9]+)?)"
# What Cboe writes above the table, whatever the language of the date beside it. Each is searched for in one line:
#   XYZ (XYZ CORP),10.05,+0.10        Jan 04 2027 @ 15:02 ET,Bid,10.04,Ask,10.06,Size,2x1,Vol,100
#   XYZ Corp,Last: 10.05,Change: 0.1  "Date: January 4, 2027",Bid: 10.04,Ask: 10.06,Size: 2*1,Volume: 100
_TITLE: Final = (
    (("name", "last"), re.compile(rf"^\s*([$^_.]?[A-Z][A-Z0-9./-]{{0,14}}) ?\(.*\){_GAP}{_NUMBER}")),
    (
        ("last",),
        re.compile(rf"\b(?:last(?: price| sale)?|letzter|(?:stock|underlying|spot) price){_GAP}{_NUMBER}", re.I),
    ),
    (("bid",), re.compile(rf"\b(?:bid|geld){_GAP}{_NUMBER}", re.I)),
    (("ask",), re.compile(rf"\b(?:ask|offer|brief){_GAP}{_NUMBER}", re.I)),
    (("bid_lots", "ask_lots"), re.compile(rf"\bsize{_GAP}([0-9]{{1,7}}) ?[x*] ?([0-9]{{1,7}})\b", re.I)),
)


def read_table(text: str) -> Sheet:
    lines = text.split("\n")
    start, separator = _find_header(lines)
    header, *body = _rows(lines, start, separator)
    width = _width(header.cells)
    if width > MAX_COLUMNS:
        raise Unreadable(header.place, f"{width:,} columns are more than the limit of {MAX_COLUMNS}")
    names = header.cells[:width]
    sheet = Sheet(Row(header.place, names), [], _title(lines[:start], separator), "." if separator == "," else None)
    known = max((index + 1 for index, name in enumerate(names) if read_name(name)), default=0)
    for row in body:
        place, cells = row
        if cells[:width] == names:
            sheet.joined = True
        elif len(cells) > len(header.cells) and _width(cells) > width:
            raise Unreadable(
                place, f"{_width(cells)} cells under {width} column names: is a {separator!r} in a value not in quotes?"
            )
        elif _is_cut_short(row, known, len(header.cells)) and (len(cells) > 2 or row is body[-1]):
            raise Unreadable(place, f"{len(cells)} cells under {width} column names: is one missing, or the rest?")
        elif not any(map(str.isdigit, "".join(cells))) and is_header(cells):
            raise Unreadable(place, f"a second table begins here, with other columns than on {header.place}")
        else:
            sheet.rows.append(Row(place, cells[:width] + [""] * (width - len(cells))))
    return sheet


def _is_cut_short(row: Row, known: int, full: int) -> bool:
    """Whether a row of several cells stops at or before the last column that is read. A footnote has only one."""
    return 1 < len(row.cells) <= known and len(row.cells) < full and any(map(str.isdigit, row.cells[-1] or "0"))


def _find_header(lines: list[str]) -> tuple[int, str]:
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        for separator in _SEPARATORS:
            if separator in line and is_header(_split(line, separator)):
                return index, separator
    raise Unreadable(
        "",
        f"not an option chain: it is not JSON, and none of its first {MAX_TITLE_LINES} lines has column names "
        "with a bid or an ask among them",
    )


def _split(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True), [])
    return [_trimmed(cell) for cell in cells]


def _rows(lines: list[str], start: int, separator: str) -> Iterator[Row]:
    """From the header on, without empty rows and comments."""
    reader = csv.reader(
        (line.rstrip(" ") for line in lines[start:]), delimiter=separator, skipinitialspace=True, strict=True
    )
    number = start + 1
    try:
        for cells in reader:
            trimmed = [_trimmed(cell) for cell in cells]
            if any(trimmed) and (number == start + 1 or not trimmed[0].startswith(("# ", "```"))):
                yield Row(f"line {number}", trimmed)
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise Unreadable(f"line {number}", f"its quotation marks do not pair up ({error})") from None


def _trimmed(cell: str) -> str:
    """Also with no-break spaces and full-width characters as their plain forms."""
    return (cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).strip()


def _width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def _title(lines: list[str], separator: str) -> dict[str, Cell]:
    stock: dict[str, Cell] = {}
    for number, line in enumerate(lines, 1):
        text = "\t".join(_split(line[:1000], separator))
        for keys, pattern in _TITLE:
            if found := pattern.search(text):
                is_split = separator == "," and found[1].isdigit() and re.match(r"\t[0-9]", text[found.end() :])
                if is_split:
                    raise Unreadable(f"line {number}", f"the stock's {keys[0]} has a comma in it and is not in quotes")
                stock |= {key: Cell(f"line {number}", value) for key, value in zip(keys, found.groups(), strict=True)}
    return stock
