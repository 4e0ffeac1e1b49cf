"""The ways in which a chain comes back from a spreadsheet, an editor or a script. Each takes text and gives bytes."""

import calendar
import csv
import io
import json
import re


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def written(rows, separator=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **options).writerows(rows)
    return out.getvalue()


def split(text):
    """A table's title, and its rows from the column names on."""
    rows = rows_of(text)
    start = next(index for index, row in enumerate(rows) if {"Calls", "contractSymbol", "strike"} & set(row))
    return rows[:start], rows[start:]


def as_excel_shows(cell, mark=".", thousands=""):
    """Numbers lose their trailing zeros and all but 15 digits, and take the country's marks."""
    if not re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?(e-?[0-9]+)?", cell):
        return cell
    return f"{float(cell):,.15G}".translate({ord("."): mark, ord(","): thousands})


def through_excel(text, separator, mark, thousands=""):
    rows = rows_of(text)
    width = max(map(len, rows))
    cells = [[as_excel_shows(cell, mark, thousands) for cell in row] + [""] * (width - len(row)) for row in rows]
    return written(cells, separator)


def with_title_date(text, date):
    title, table = split(text)
    is_date = re.compile(r"Date: .*|\w+ [0-9]+ [0-9]{4} @ .*").fullmatch
    return written([[date if is_date(cell) else cell for cell in row] for row in title] + table)


def with_expiries(text, spelling):
    """Dates in the table respelled. The day of the week is dropped, as a spreadsheet drops it."""
    months = list(calendar.month_abbr)
    text = re.sub(r"\b(?P<y>20\d\d)-(?P<m>\d\d)-(?P<d>\d\d)\b", lambda f: spelling.format(**f.groupdict()), text)
    text = re.sub(r"\b(?P<m>\d\d)/(?P<d>\d\d)/(?P<y>20\d\d)\b", lambda f: spelling.format(**f.groupdict()), text)
    return re.sub(
        r"(?m)^\w{3} (\w{3}) (\d\d) (20\d\d)",
        lambda f: spelling.format(y=f[3], m=f"{months.index(f[1]):02}", d=f[2]),
        text,
    )


def with_empty_rows(text):
    lines = ["", ",,,", *text.splitlines(), " ", ""]
    return "\n".join(line + ("\n\n,,,," if number % 7 == 0 else "") for number, line in enumerate(lines))


def with_columns(text, change):
    """`change` takes a row and gives it rearranged."""
    title, table = split(text)
    width = len(table[0])
    return written(title + [change(row + [""] * (width - len(row))) for row in table if row])


def with_names(text, rename):
    """`rename` takes a column's name and the side that it is on, if the table has calls beside puts."""
    title, (names, *body) = split(text)
    puts = names.index("Puts") if "Puts" in names else None
    sides = ["" if puts is None else "Put" if index >= puts else "Call" for index in range(len(names))]
    return written([*title, list(map(rename, names, sides)), *body])


def _spelled_out(name, side):
    better = {"bid": f"{side} Bid Price", "ask": f"{side} Offer ($)", "calls": "Call Symbol", "puts": "Put Symbol"}
    return (better | {"contractsymbol": "Option", "stockprice": "Underlying Price"}).get(name.lower(), name)


def _sorted_by_name(text):
    title, _ = split(text)
    table = rows_of(with_names(text, _spelled_out))[len(title) :]
    order = sorted(range(len(table[0])), key=table[0].__getitem__)
    return written(title + [[row[index] for index in order] for row in table])


def _with_rows_reversed(text):
    title, (names, *body) = split(text)
    return written([*title, names, *reversed(body)])


ANY_FILE = {
    "a byte-order mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
}
TABLES = ANY_FILE | {
    "Excel in the United States": lambda text: through_excel(text, ",", ".", ",").encode("utf-8-sig"),
    "semicolons and decimal commas": lambda text: through_excel(text, ";", ",", ".").encode("cp1252"),
    "Excel's Unicode text": lambda text: through_excel(text, "\t", ",").encode("utf-16"),
    "every cell in quotes": lambda text: written(rows_of(text), quoting=csv.QUOTE_ALL).encode(),
    "French dates in a code page": lambda text: with_title_date(
        with_expiries(text, "{d}/{m}/{y}"), "Date: 20 août 2023 à 22:35 UTC-4"
    ).encode("cp1252"),
    "Japanese dates": lambda text: with_title_date(
        with_expiries(text, "{y}/{m}/{d}"), "Date: 2023年8月20日 22:35 GMT-4"
    ).encode(),
    "empty rows": lambda text: with_empty_rows(text).encode(),
    "rows reversed": lambda text: _with_rows_reversed(text).encode(),
    "columns reversed": lambda text: with_columns(text, lambda row: row[::-1]).encode(),
    "columns renamed": lambda text: with_names(text, lambda name, _: f" {name.upper()} ").encode(),
    "columns renamed and sorted": lambda text: _sorted_by_name(text).encode(),
}
DOCUMENTS = ANY_FILE | {
    "indented, with sorted keys": lambda text: json.dumps(json.loads(text), indent="\t", sort_keys=True).encode(),
    "numbers as strings": lambda text: json.dumps(json.loads(text, parse_float=str)).encode(),
    "empty rows": lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
}


def ways_to_save(text):
    return DOCUMENTS if text.startswith("{") else TABLES
