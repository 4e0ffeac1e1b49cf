"""Lines for the tests' replay files."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
SCENARIOS = sorted([*(ROOT / "examples").rglob("*.jsonl"), *(ROOT / "tests" / "scenarios").rglob("*.jsonl")])
CALL = "XYZ270115C00010000"
LEGS = [{"symbol": "XYZ", "side": "buy", "ratio": 100}, {"symbol": CALL, "side": "sell"}]
OPENING = [
    {"type": "list_series", "class": "XYZ", "series": [CALL]},
    {"type": "admit", "member": "MM", "capacity": "market_maker"},
    {"type": "admit", "member": "ALICE"},
    {"from": "MM", "type": "quote", "symbol": CALL, "bid": "1.00", "bid_size": 9, "ask": "1.20", "ask_size": 9},
    {
        "from": "NYSE",
        "type": "away_quote",
        "symbol": "XYZ",
        "bid": 10.05,
        "bid_size": 900,
        "ask": 10.15,
        "ask_size": 900,
    },
]


def order(id_="a", **fields):
    return {
        "from": "ALICE",
        "type": "order",
        "id": id_,
        "symbol": CALL,
        "side": "buy",
        "qty": 2,
        "price": "1.20",
        **fields,
    }


def buy_write(**fields):
    return {"from": "ALICE", "type": "complex_order", "id": "bw", "legs": LEGS, "qty": 2, "price": "9.15", **fields}


def response(**fields):
    terms = {"class": "XYZ", "auction": "XYZ-1", "qty": 2, "price": "-9.13"}
    return {"from": "MM", "type": "response", "id": "r", **terms, **fields}
