"""The options in a sheet: which series each row names, and which of them belong to the chain's class."""

from collections import Counter
from typing import NamedTuple

from legato.chains import _codes
from legato.chains._codes import Code
from legato.chains._columns import Layout, Side, read_right
from legato.chains._expiries import read_expiries
from legato.chains._numbers import Numbers, is_blank
from legato.chains._sheet import Cell, Row, Sheet, Tally, Unreadable
from legato.symbols import Option, parse_option


class Slot(NamedTuple):
    """One option's cells in a row."""

    row: Row
    side: Side

    def cell(self, role: str) -> Cell:
        """Empty if the table has no such column."""
        index = self.side.columns.get(role)
        return Cell(self.row.place, "" if index is None else self.row.cells[index])


class Entry(NamedTuple):
    slot: Slot
    code: Code


def read_entries(sheet: Sheet, layout: Layout, numbers: Numbers, class_: str | None, tally: Tally) -> list[Entry]:
    """Every standard series in the sheet. `class_` gives the root where the rows have none."""
    slots = [Slot(row, side) for row in sheet.rows for side in layout.sides]
    if all("code" in side.columns for side in layout.sides):
        entries = _by_code(slots, tally)
    else:
        entries = _by_terms(slots, numbers, class_ or stock_named(sheet), tally)
    # A file of one exchange's rows alone has no better quotes to offer.
    only_exchange = len({entry.code.exchange for entry in entries}) == 1
    standard = []
    for entry in entries:
        root, place = entry.code.option.root, entry.slot.row.place
        if entry.code.exchange and not only_exchange:
            tally.add("skipped: a single exchange's quote", place)
        elif root[-1].isdigit() and root != _codes.root_of(class_ or ""):
            tally.add(f"skipped: the root {root} is adjusted or mini, and its deliverable is not given", place)
        elif not _covers_100_shares(entry.slot.cell("multiplier"), numbers):
            tally.add("skipped: the contract size is not 100", place)
        else:
            standard.append(entry)
    return standard


def _covers_100_shares(cell: Cell, numbers: Numbers) -> bool:
    if cell.text[:1].isdigit():
        return numbers.read(cell, "contract size") == 100
    return cell.text.upper() != "MINI"  # yfinance's word; the others are REGULAR


def _by_code(slots: list[Slot], tally: Tally) -> list[Entry]:
    entries = []
    for slot in slots:
        place, text = slot.cell("code")
        if code := _codes.read_code(text):
            if slot.side.right not in (None, code.option.right):
                raise Unreadable(place, f"{code.symbol} is in the column of the other type: are its cells shifted?")
            entries.append(Entry(slot, code))
        elif text or slot.side.right is None or slot.cell("bid").text or slot.cell("ask").text:
            tally.add("skipped: no option symbol", f"{place}, {text!r:.40}")
    return entries


def _by_terms(slots: list[Slot], numbers: Numbers, class_: str | None, tally: Tally) -> list[Entry]:
    """For plain tables. A row with at most one of the terms is a heading, a total or a footnote."""
    options = []
    for slot in slots:
        terms = [slot.cell("strike").text, slot.cell("expiry").text, slot.cell("right").text]
        if sum(any(map(str.isdigit, text)) or bool(read_right(text)) for text in terms) > 1:
            options.append(slot)
        elif slot.side.right != "P":
            tally.add("skipped: no type, strike and expiry", slot.row.place)
    expiries = read_expiries(slot.cell("expiry") for slot in options)
    entries = []
    for slot in options:
        place, kind = slot.cell("right")
        if not (right := slot.side.right or read_right(kind)):
            raise Unreadable(place, f"the type {kind!r:.40} is neither call nor put")
        stock = slot.cell("root").text or slot.cell("name").text or class_
        if not stock:
            raise Unreadable("", "it has no option symbols and does not name the stock: give it with --class")
        if is_blank(slot.cell("strike").text):
            raise Unreadable(place, "the strike is missing")
        try:
            strike = round(numbers.read(slot.cell("strike"), "strike"), 4)  # without a float's noise
            option = Option(_codes.root_of(_codes.class_name(stock)), expiries[slot.cell("expiry").text], right, strike)
            entries.append(Entry(slot, Code(str(option), parse_option(str(option)))))
        except ValueError as error:
            raise Unreadable(place, str(error)) from None
    return entries


def stock_named(sheet: Sheet) -> str | None:
    return _class_name(sheet.stock["name"]) if "name" in sheet.stock else None


def _class_name(cell: Cell) -> str:
    try:
        return _codes.class_name(cell.text)
    except ValueError as error:
        raise Unreadable(cell.place, str(error)) from None


def one_class(sheet: Sheet, entries: list[Entry], wanted: str | None, tally: Tally) -> tuple[str, list[Entry]]:
    """The class and its series. `wanted` renames the stock of a file that has one, and chooses among several."""
    roots = {entry.code.option.root for entry in entries}
    by_root = {root: _codes.underlying_of(root, roots) for root in roots}
    stocks = [
        by_root[entry.code.option.root] if is_blank((name := entry.slot.cell("name")).text) else _class_name(name)
        for entry in entries
    ]
    counts = Counter(stocks)
    # A title or a heading with the stock's name or price says that all the roots below it are that stock's.
    if len(counts) == 1 or (sheet.stock and not sheet.joined and not any(e.slot.cell("name").text for e in entries)):
        own = stock_named(sheet) or counts.most_common(1)[0][0]
        if wanted and _codes.root_of(wanted) != _codes.root_of(own):
            for entry in entries:
                tally.add(f"options on {own} listed in the class {wanted}, as asked", entry.slot.row.place)
        return wanted or own, entries
    names = ", ".join(sorted(counts)[:10]) + (" and more" if len(counts) > 10 else "")
    if sheet.stock:
        raise Unreadable("", f"it holds the chains of several stocks ({names}): save each as a file of its own")
    if wanted is None or _codes.root_of(wanted) not in map(_codes.root_of, counts):
        raise Unreadable("", f"it holds options on several stocks ({names}): choose one of them with --class")
    chosen = []
    for entry, stock in zip(entries, stocks, strict=True):
        if _codes.root_of(stock) == _codes.root_of(wanted):
            chosen.append(entry)
        else:
            tally.add(f"skipped: not an option on {wanted}", entry.slot.row.place)
    return wanted, chosen
