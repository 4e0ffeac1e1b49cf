import csv
import json

import pandas
import pytest

from legato_cli.main import main
from tests.support.shell import blocks, legato

CALL = "XYZ270115C00050000"
BUY_WRITE = [{"symbol": "XYZ", "side": "buy", "ratio": 100}, {"symbol": CALL, "side": "sell"}]
FORMULA = '=HYPERLINK("x");@y'
DAY = [
    {"type": "list_series", "class": "XYZ", "series": [CALL]},
    {"type": "admit", "member": "MM", "capacity": "market_maker"},
    {"type": "admit", "member": "-C"},
    {
        "from": "NYSE",
        "type": "away_quote",
        "symbol": "XYZ",
        "bid": "49.99",
        "bid_size": 900,
        "ask": "50.01",
        "ask_size": 900,
    },
    {"from": "MM", "type": "quote", "symbol": CALL, "bid": "2.00", "bid_size": 100, "ask": "2.20", "ask_size": 100},
    {
        "at": 1,
        "from": "-C",
        "type": "complex_order",
        "id": FORMULA,
        "legs": BUY_WRITE,
        "qty": 10,
        "price": "48.00",
        "account": "Zoë",
    },
    {"from": "MM", "type": "response", "id": "007", "class": "XYZ", "auction": "XYZ-1", "qty": 4, "price": "-47.95"},
    {"at": 2, "from": "-C", "type": "manual", "class": "XYZ", "id": FORMULA, "action": "cancel"},  # it is refused
    {"from": "-C", "type": "replace", "class": "XYZ", "id": FORMULA, "new_id": "NA", "qty": 8},
    {"from": "-C", "type": "cancel", "class": "XYZ", "id": "NA"},
    {"from": "-C", "type": "order", "id": "m", "symbol": CALL, "side": "buy", "qty": 2, "price": "market"},
    {"from": "-C", "type": "order", "id": "bad", "symbol": CALL, "side": "buy", "qty": 2, "price": "1.001"},
]


@pytest.fixture
def events(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.jsonl").write_text("\n".join(map(json.dumps, DAY)))
    assert main(["replay", "day.jsonl"]) == 0
    (tmp_path / "events.jsonl").write_text(capfd.readouterr().out)
    return tmp_path / "events.jsonl"


def rows(path, *columns):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def test_a_replayed_day_becomes_four_tables(events):
    assert main(["export", str(events)]) == 0

    assert rows("orders.csv", "id", "type", "qty", "price", "filled", "average_price", "cancelled", "status") == [
        ("NA", "limit", "8", "48.00", "4", "47.95", "4", "cancelled"),
        ("007", "response", "4", "-47.95", "4", "-47.95", "0", "filled"),
        ("m", "market", "2", "", "2", "2.20", "0", "filled"),
        ("bad", "", "", "", "0", "", "0", "rejected"),
    ]
    assert rows("auctions.csv", "time", "name", "qty", "price", "ended", "filled") == [
        (
            "1970-01-01T00:00:01.000000Z",
            "XYZ 2027-01-15 50 buy-write",
            "10",
            "48.00",
            "1970-01-01T00:00:01.100000Z",
            "4",
        )
    ]
    assert rows("trades.csv", "qty", "price", "complex") == [("4", "2.05", "true"), ("2", "2.20", "false")]
    assert [row[1:] for row in rows("fills.csv", "account", "symbol", "side", "qty", "price") if row[0] == "Zoë"] == [
        ("XYZ", "buy", "400", "50.00"),
        (CALL, "sell", "4", "2.05"),
    ]


def test_members_text_is_no_formula_and_pandas_reads_it_as_the_manual_says(events):
    main(["export", str(events)])
    names = {"pandas": pandas}
    exec(blocks("docs/command-line.md", "python")[0], names)
    orders = names["orders"]

    assert list(orders["id"]) == ["NA", "007", "m", "bad"]
    assert (orders["first_id"][0], orders["member"][0]) == ("""'=HYPERLINK("x");'@y""", "'-C")
    assert (orders["price"][1], orders["time"][0]) == (-47.95, pandas.Timestamp(1, unit="s", tz="UTC"))


def test_nothing_is_replaced_unasked_and_a_damaged_file_writes_nothing(events, capfd):
    assert [main(["export", str(events), *flags]) for flags in ([], [], ["--force"])] == [0, 2, 0]

    events.write_text(events.read_text().replace('"2.05"', '"=1+1"'))

    assert main(["export", str(events), "--out", "new"]) == 2
    assert "'=1+1' is not a decimal number" in capfd.readouterr().err
    events.write_text("")
    assert main(["export", str(events), "--out", "new"]) == 2
    assert "holds no events" in capfd.readouterr().err
    assert not (events.parent / "new").exists()


async def test_a_running_exchange_gives_what_it_has_stored(market, tmp_path):
    customer = await market.member()
    await (await customer.order(market.call, "buy", 3, "2.20", id="live")).done()

    status, _, errors = await legato(market.url, f"export --out {tmp_path}")

    assert (status, errors) == (0, "")
    assert (market.name, "3", "2.20") in rows(tmp_path / "trades.csv", "class", "qty", "price")
    assert (customer.name, "live", "filled") in rows(tmp_path / "orders.csv", "member", "id", "status")
