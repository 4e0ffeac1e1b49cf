"""Checks `legato chain` on real saved chains, which cannot be kept in this repository.

    python .ci/chains.py FOLDER

Each file is compared with a naive reading of its one layout and with what is known of it, and then saved again in
every way that tests/support/resaving.py has, and as a plain table. Each must give the same series and quotes.
"""

import csv
import json
import re
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from legato import prices, symbols
from legato.chains import read_chain
from legato.errors import InputError
from tests.support.resaving import rows_of, through_excel, ways_to_save, written

TRADIER_PRICE = "500.00"


def cboe_table(text):
    rows = rows_of(text)
    names = next(row for row in rows if "Calls" in row)
    for row in rows[rows.index(names) + 1 :]:
        for start in (names.index("Calls"), names.index("Puts")):
            yield row[start], row[start + 3], 100, row[start + 4], 100


def oldest_cboe_table(text):
    for code, *quote in cboe_table(text):
        if found := re.search(r"\((\w+)(\d\d)(\d\d)([A-X])([\d.]+)\)", code):
            root, year, day, letter, strike = found.groups()
            right, month = "C" if letter <= "L" else "P", (ord(letter) - ord("A")) % 12 + 1
            yield f"{root}{year}{month:02}{day}{right}{float(strike) * 1000:08.0f}", *quote


def cboe_document(text):
    for each in json.loads(text)["data"]["options"]:
        yield each["option"], each["bid"], int(each["bid_size"]), each["ask"], int(each["ask_size"])


def yfinance_table(text):
    return ((each["contractSymbol"], each["bid"], 100, each["ask"], 100) for each in csv.DictReader(text.splitlines()))


def tradier_document(text):
    return ((each["symbol"], each["bid"], 100, each["ask"], 100) for each in json.loads(text)["options"]["option"])


# The naive reader, the class, the stock's bid and ask, and what standard error must say.
FILES = {
    "cboe2013_aapl_quotedata_head5003.dat": (oldest_cboe_table, "AAPL", "545.97 546.09", ["single exchange", "AAPL7"]),
    "cboe2019_aapl_quotedata.dat": (cboe_table, "AAPL", "201.60 201.84", [" 0 skipped"]),
    "cboe2023_amd_quotedata.csv": (cboe_table, "AMD", "105.55 105.70", ["root AMD1"]),
    "cboe2025_spy_quotedata.csv": (cboe_table, "SPY", "657.81 657.83", ["3,716 series"]),
    "cboe2022_spy_delayed_july_only.json": (cboe_document, "SPY", "380.87 380.88", [" 0 skipped"]),
    "yfinance2025_aapl_options.csv": (yfinance_table, "AAPL", "255.45 255.47", [" 0 skipped"]),
    "tradier2013_aapl_chain.json": (tradier_document, "AAPL", "499.99 500.01", ["root AAPL7"]),
}


def naive_quotes(rows):
    quotes = {}
    for symbol, bid, bid_size, ask, ask_size in rows:
        if not symbol[:-15][-1].isdigit():
            quotes[symbol] = {"bid": f"{float(bid):.2f}", "bid_size": bid_size} if float(bid or 0) else {}
            quotes[symbol] |= {"ask": f"{float(ask):.2f}", "ask_size": ask_size} if float(ask or 0) else {}
    return quotes


def legato_chain(*arguments):
    return subprocess.run([sys.executable, "-m", "legato_cli", "chain", *arguments], capture_output=True, text=True)


def faults_in_reading(path, text):
    reader, class_, stock, remarks = FILES[path.name]
    run = legato_chain(path)
    if reader is tradier_document:
        if run.returncode != 2 or "--stock-price" not in run.stderr:
            yield "it does not ask for the stock's price"
        run = legato_chain(path, "--stock-price", TRADIER_PRICE)
    if run.returncode:
        yield run.stderr
        return
    expected = naive_quotes(reader(text))
    listing, admission, *quotes, away = map(json.loads, run.stdout.splitlines())
    if listing != {"type": "list_series", "class": class_, "series": sorted(expected)}:
        yield "other series are listed than the file has"
    if admission != {"type": "admit", "member": "CHAIN", "capacity": "market_maker"}:
        yield f"the admission is {admission}"
    sent = {"from": "CHAIN", "type": "quote"}
    if quotes != [sent | {"symbol": symbol} | sides for symbol, sides in sorted(expected.items()) if sides]:
        yield "the quotes differ from the file's"
    if [away["symbol"], away["bid"], away["ask"]] != [class_, *stock.split()]:
        yield f"the stock's quote is {away}"
    if "2019" in path.name and sum("bid" not in quote for quote in quotes) != 103:
        yield "it does not have 103 series without a bid"
    yield from (
        f"it does not say {each!r}" for each in [f"{len(expected):,} series", *remarks] if each not in run.stderr
    )


def plain_table(chain):
    rows = [["Expiry", "Strike", "Type", "Ask", "Bid", "Ask Size", "Bid Size"]]
    for symbol, market in chain.series.items():
        _, expiry, right, strike = symbols.parse_option(symbol)
        quote = [prices.show(market.ask), prices.show(market.bid), market.ask_size, market.bid_size]
        rows.append([f"{expiry:%d.%m.%Y}", strike, {"C": "Call", "P": "Put"}[right], *quote])
    return through_excel(written(rows), ";", ",", ".").encode("utf-8-sig")


def faults_in_saving_again(path, text, scratch):
    price = Decimal(TRADIER_PRICE) if FILES[path.name][0] is tradier_document else None
    clean = read_chain(path, price)
    try:
        for way, save in ways_to_save(text).items():
            scratch.write_bytes(save(text))
            again = read_chain(scratch, price)
            if (again.class_, again.series, again.stock) != (clean.class_, clean.series, clean.stock):
                yield f"{way}: it reads differently"
        way = "a plain table"
        scratch.write_bytes(plain_table(clean))
        if read_chain(scratch, Decimal(100), clean.class_).series != clean.series:
            yield f"{way}: it reads differently"
    except InputError as error:
        yield f"{way}: {error}"


def main(folder):
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for name in FILES:
            path = Path(folder, name)
            text = path.read_text()
            faults = list(faults_in_reading(path, text)) or list(
                faults_in_saving_again(path, text, Path(scratch, name))
            )
            print(
                f"{name}:", "\n  ".join(faults) or f"read right, and saved again in {len(ways_to_save(text)) + 1} ways"
            )
            failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
