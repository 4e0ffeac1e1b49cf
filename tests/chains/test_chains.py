"""One made-up chain, in each vendor's layout and as spreadsheets and editors save it again."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from legato import prices
from legato.chains import Market, read_chain
from legato.errors import InputError
from legato_cli.main import main
from tests.support.resaving import ways_to_save

FOLDER = Path(__file__).parent / "saved"
QUOTES = {
    "XYZ270115C00047500": "1200.50 1203.25",
    "XYZ270115C01250000": "20.10 20.40",
    "XYZ270115P00047500": "0.00 0.05",
    "XYZ270115P01250000": "21.00 21.30",
    "XYZ270205C01300000": "0.00 0.00",
    "XYZ270205P01300000": "61.86 62.50",
}
QUOTED, AROUND_THE_LAST = "1249.07 1249.19", "1249.12 1249.14"
LAYOUTS = {
    "cboe_oldest.dat": (QUOTED, {}),
    "cboe_middle.dat": (QUOTED, {}),
    "cboe_newest.csv": (QUOTED, {}),
    "cboe_delayed.json": (QUOTED, {}),
    "yfinance.csv": (AROUND_THE_LAST, {}),
    "tradier.json": (AROUND_THE_LAST, {"stock_price": Decimal("1249.13")}),
    "plain.csv": (AROUND_THE_LAST, {"stock_price": Decimal("1249.13"), "class_": "xyz"}),
}
PLAIN = "type,strike,expiry,bid,ask\n"


def shown(market):
    return f"{prices.show(market.bid)} {prices.show(market.ask)}"


def quotes(chain):
    return {symbol: shown(market) for symbol, market in chain.series.items()}


@pytest.fixture
def read(tmp_path):
    def read(content, stock_price=Decimal(50), class_="XYZ"):
        (tmp_path / "chain").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_chain(tmp_path / "chain", stock_price, class_)

    return read


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_market_however_it_was_saved(name, read):
    stock, options = LAYOUTS[name]
    text = (FOLDER / name).read_text()
    for way, save in ({"as it came": str.encode} | ways_to_save(text)).items():
        chain = read(save(text), **{"stock_price": None, "class_": None} | options)
        assert (chain.class_, shown(chain.stock), quotes(chain)) == ("XYZ", stock, QUOTES), way


def test_the_command_prints_a_replay_file_and_says_what_it_skipped(capsys):
    assert main(["chain", str(FOLDER / "cboe_oldest.dat")]) == 0
    out, err = capsys.readouterr()
    quote = {"from": "CHAIN", "type": "quote", "ask_size": 100}
    both = quote | {"bid_size": 100}
    stock = {"symbol": "XYZ", "bid": "1249.07", "bid_size": 200, "ask": "1249.19", "ask_size": 100}
    assert list(map(json.loads, out.splitlines())) == [
        {"type": "list_series", "class": "XYZ", "series": list(QUOTES)},
        {"type": "admit", "member": "CHAIN", "capacity": "market_maker"},
        both | {"symbol": "XYZ270115C00047500", "bid": "1200.50", "ask": "1203.25"},
        both | {"symbol": "XYZ270115C01250000", "bid": "20.10", "ask": "20.40"},
        quote | {"symbol": "XYZ270115P00047500", "ask": "0.05"},
        both | {"symbol": "XYZ270115P01250000", "bid": "21.00", "ask": "21.30"},
        both | {"symbol": "XYZ270205P01300000", "bid": "61.86", "ask": "62.50"},
        {"from": "CHAIN", "type": "away_quote"} | stock,
    ]
    assert err.splitlines() == [
        "6 series of XYZ read, 4 skipped",
        "  2 skipped: a single exchange's quote (first: line 5)",
        "  2 skipped: the root XYZ7 is adjusted or mini, and its deliverable is not given (first: line 7)",
        "  1 listed but not quoted: no bid and no ask (first: line 8)",
        "  XYZ is quoted 1249.07 to 1249.19: the file's bid and ask",
    ]


@pytest.mark.parametrize(("name", "flag"), [("tradier.json", "--stock-price"), ("plain.csv", "--class")])
def test_what_a_file_lacks_is_asked_for(name, flag, capsys):
    assert main(["chain", str(FOLDER / name)]) == 2
    out, err = capsys.readouterr()
    assert (out, err.rstrip().split()[-1]) == ("", flag)


def test_sizes_are_the_files_own_where_it_has_them():
    chain = read_chain(FOLDER / "cboe_delayed.json")
    assert chain.series["XYZ270115C01250000"] == Market(201_000, 10, 204_000, 20)
    assert chain.series["XYZ270115P00047500"] == Market(0, 0, 500, 6087)
    assert read_chain(FOLDER / "yfinance.csv").stock == Market(12_491_200, 10_000, 12_491_400, 10_000)


def test_weeklies_belong_to_their_index(read):
    table = "^SPX (Standard & Poors 500),5000.004\nsymbol,bid,ask\nSPXW270115C05000000,1,2\nSPX270115C05000000,3,4\n"
    chain = read(table, None, None)
    assert (chain.class_, shown(chain.stock)) == ("SPX", "4999.99 5000.01")
    assert quotes(chain) == {"SPX270115C05000000": "3.00 4.00", "SPXW270115C05000000": "1.00 2.00"}


def test_class_chooses_among_several_stocks(read):
    table = "symbol,bid,ask\nABC270115C00050000,1,2\nXYZ270115C00050000,3,4\n"
    assert quotes(read(table)) == {"XYZ270115C00050000": "3.00 4.00"}
    with pytest.raises(InputError, match=r"several stocks \(ABC, XYZ\): choose one of them with --class"):
        read(table, class_=None)


def test_a_quote_that_the_exchange_would_refuse_is_mended_or_left_out_and_counted(read):
    chain = read(PLAIN + "C,50,2027-01-15,1.005,1.015\nC,55,2027-01-15,2,2\nC,60,2027-01-15,3,2\n")
    assert list(quotes(chain).values()) == ["1.00 1.02", "0.00 0.00", "0.00 0.00"]
    assert chain.notes[1:-1] == (
        "1 widened to whole cents (first: line 2)",
        "1 listed but not quoted: the bid equals the ask (first: line 3)",
        "1 listed but not quoted: the bid is above the ask (first: line 4)",
    )


def test_columns_of_one_name_in_any_order_are_told_apart_by_their_prices(read):
    rows = [f"{strike},2027-01-15,{strike - 40},{61 - strike},{60 - strike},{strike - 39}" for strike in range(45, 55)]
    chain = read("\n".join(["strike,expiry,bid,ask,bid,ask", *rows]))
    assert [quotes(chain)[f"XYZ270115{right}00045000"] for right in "CP"] == ["15.00 16.00", "5.00 6.00"]
    assert chain.notes[1] == "1 pair of bid columns told apart by their prices (first: line 1)"


def test_another_stocks_chain_under_this_class_is_pointed_out(read):
    notes = read("symbol,bid,ask\nABC270115C00050000,1,2\n").notes
    assert notes[1] == "1 options on ABC listed in the class XYZ, as asked (first: line 2)"


def test_a_repeated_row_is_read_once(read):
    chain = read(PLAIN + "C,50,2027-01-15,1,2\nC,50.0,2027-01-15,1.00,2.00\n")
    assert chain.notes[:2] == ("1 series of XYZ read, 1 skipped", "1 skipped: the same as above (first: line 3)")


@pytest.mark.parametrize(
    "expiry",
    [
        *["2027-01-15 00:00:00", "20270115", "1/15/27", "15/01/2027", "15.1.2027", "15-Jan-27", "Jan 15 2027"],
        *["15 janv. 2027", "15 de enero de 2027", "2027年1月15日", "46402", "1799971200"],
    ],
)
def test_spellings_of_an_expiry(read, expiry):
    assert list(read(f"{PLAIN}call,50,{expiry},1,2").series) == ["XYZ270115C00050000"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("Dear Sir,\n", "not an option chain"),
        ('{"options": [{"symbol": "XYZ270115C00050000", "bid": 1,', "line 2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        (PLAIN, "line 1: there are no options"),
        ("type,strike,bid,ask\ncall,50,1,2", "line 1: no column for the expiry"),
        (PLAIN + "call,50,02/05/2027,1,2", "line 2: the expiry '02/05/2027' may be 2027-02-05 or 2027-05-02"),
        (PLAIN + "call,50,01/15/2027,1,2\ncall,50,15/01/2027,1,2", "line 3: .* day and month the other way round"),
        (PLAIN + "call,50,15-Jan,1,2", "line 2: the expiry '15-Jan' is not a full date"),
        (PLAIN + "call,50,2027-01-15,1,10,1,20", "line 2: 7 cells under 5 column names"),
        (PLAIN + "call,50,2027-01-15,-1,2", "line 2: the bid '-1' is negative"),
        (PLAIN + "call,50,2027-01-15,01. Feb,2", "line 2: the bid '01. Feb' is not a number"),
        (PLAIN + "call,50,2027-01-15,\x1b[2J,2", r"line 2: the bid '\\x1b\[2J' is not a number"),
        (PLAIN + "call,50,2027-01-15,1,2\ncall,55,2027-01-15,1", "line 3: 4 cells under 5 column names"),
        (PLAIN + "call,50,2027-01-15,2\ncall,55,2027-01-15,1,2", "line 2: 4 cells under 5 column names"),
        ("XYZ,Last: 1,249.13\n" + PLAIN, "line 1: the stock's last has a comma in it"),
        (PLAIN + "call,,2027-01-15,1,2", "line 2: the strike is missing"),
        (PLAIN + "C,50,2027-01-15,1,2\nC,50,2027-01-15,7,8", "line 3: XYZ270115C00050000 has another quote on line 2"),
        (PLAIN + "both,50,2027-01-15,1,2", "line 2: the type 'both' is neither call nor put"),
        ("type;strike;expiry;bid;ask\ncall;1.250;2027-01-15;1;2", "line 2: the strike '1.250' may be 1.25 or 1250"),
        (
            "strike,expiry,bid,ask,bid,ask\n50,2027-01-15,1,2,5,6\n55,2027-01-15,3,4,3,4",
            "line 1: two columns have one name, and their prices do not confirm which is the calls'",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_what_cannot_be_read_without_guessing_is_refused_with_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
