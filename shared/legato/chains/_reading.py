"""From a file to a Chain: find the table, its columns, its series, their class and their quotes."""

from decimal import Decimal
from pathlib import Path
from typing import Final

from legato import prices
from legato._text import textfiles
from legato.chains import _codes, _documents, _markets, _pairing, _tables
from legato.chains._chain import Chain, Market
from legato.chains._columns import find_layout
from legato.chains._entries import Entry, one_class, read_entries
from legato.chains._numbers import Numbers, is_blank
from legato.chains._sheet import Cell, NoStockPrice, Sheet, Tally, Unreadable
from legato.errors import InputError
from legato.limits import MAX_SERIES

_NUMERIC: Final = ("bid", "ask", "bid_size", "ask_size", "strike", "last", "stock_bid", "stock_ask")


def read_chain(path: str | Path, stock_price: Decimal | None = None, class_: str | None = None) -> Chain:
    """`stock_price` and `class_` take the place of the file's own. Raises InputError with the line and the cause."""
    name = textfiles.name_of(path)
    try:
        given = None if stock_price is None else _markets.around(stock_price)
        class_ = None if class_ is None else _codes.class_name(class_)
    except ValueError as error:
        raise InputError(str(error)) from None
    text = textfiles.read_text(path)
    try:
        if not text.strip():
            raise Unreadable("", "it is empty")
        sheet = _documents.read_document(text) if _documents.is_json(text) else _tables.read_table(text)
        chain = _chain(sheet, given, class_)
    except Unreadable as error:
        raise InputError(f"{name}{', ' if error.place else ''}{error.place}: {error}") from None
    if chain is None:
        raise NoStockPrice(f"{name}: it does not give the stock's price: give it with --stock-price")
    return chain


def parse_stock_price(text: str) -> Decimal:
    """For `--stock-price`. Raises InputError."""
    try:
        return Numbers([text], ".").read(Cell("", text.strip()), "stock price")
    except Unreadable as error:
        raise InputError(str(error)) from None


def _chain(sheet: Sheet, given: Market | None, class_: str | None) -> Chain | None:
    """None if there is no price for the stock."""
    if not sheet.rows:
        raise Unreadable(sheet.header.place, "there are no options below the column names")
    tally = Tally()
    layout = find_layout(sheet)
    numeric = {index for side in layout.sides for role, index in side.columns.items() if role in _NUMERIC}
    numbers = Numbers((row.cells[index] for row in sheet.rows for index in numeric), sheet.decimal_mark)
    entries = read_entries(sheet, layout, numbers, class_, tally)
    if not entries:
        raise Unreadable("", "; ".join(["it has no series that can be listed", *tally.lines()]))
    class_, entries = one_class(sheet, entries, class_, tally)
    _pairing.settle(sheet, layout, entries, numbers, tally)
    series = _series(entries, numbers, tally)
    stock = (given, "a cent either side of the price given") if given else _stock(sheet, entries, numbers, tally)
    if stock is None:
        return None
    market, source = stock
    skipped = sum(count for cause, count in tally.counts.items() if cause.startswith("skipped"))
    summary = f"{len(series):,} series of {class_} read, {skipped:,} skipped"
    quote = f"{class_} is quoted {prices.show(market.bid)} to {prices.show(market.ask)}: {source}"
    return Chain(class_, market, series, (summary, *tally.lines(), quote))


def _series(entries: list[Entry], numbers: Numbers, tally: Tally) -> dict[str, Market]:
    series: dict[str, Market] = {}
    places: dict[str, str] = {}
    for slot, (symbol, _, _) in entries:
        place = slot.row.place
        if symbol not in series:
            series[symbol], places[symbol] = _markets.option_market(slot, numbers, tally), place
        elif _markets.option_market(slot, numbers, Tally()) == series[symbol]:
            tally.add("skipped: the same as above", place)
        else:
            # It may be a later day's quote, or an adjusted series in a table that does not show the root.
            raise Unreadable(place, f"{symbol} has another quote on {places[symbol]}: keep one of the two")
    if len(series) > MAX_SERIES:
        raise Unreadable("", f"its {len(series):,} series are more than the limit of {MAX_SERIES:,}")
    return dict(sorted(series.items()))


def _stock(sheet: Sheet, entries: list[Entry], numbers: Numbers, tally: Tally) -> tuple[Market, str] | None:
    """From the title, or else from the last row that gives it."""
    # A spreadsheet rewrites the table's numbers but leaves "Last: 10.05" alone, so the title has its own mark.
    title = Numbers((cell.text for key, cell in sheet.stock.items() if key != "name"), numbers.mark)
    if found := _markets.stock_market(sheet.stock, title):
        return found
    roles = {"last": "last", "bid": "stock_bid", "ask": "stock_ask"}
    rows = [{key: entry.slot.cell(role) for key, role in roles.items()} for entry in entries]
    rows = [row for row in rows if not all(is_blank(cell.text) for cell in row.values())]
    if not rows:
        return None
    for row in rows:
        if any(cell.text != rows[-1][key].text for key, cell in row.items()):
            tally.add("with another price for the stock than the last row, whose price is used", row["last"].place)
    return _markets.stock_market(rows[-1], numbers)
