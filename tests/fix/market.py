"""A small market: a stock at 10.05 to 10.15, its 10 call at 0.90 to 1.10 and its 12 call at 0.30 to 0.50."""


def call(class_, strike):
    return f"{class_}270115C{1000 * strike:08}"


def listing(class_, members, **settings):
    return [
        {"type": "list_series", "class": class_, "series": [call(class_, 10), call(class_, 12)]},
        {"type": "configure", "class": class_, "settings": {"profile": "plain", **settings}},
        *(
            {"type": "admit", "member": name, "capacity": "market_maker" if name == "MM" else "customer"}
            for name in members
        ),
    ]


def quotes(class_):
    def quote(kind, symbol, bid, ask):
        return {"type": kind, "symbol": symbol, "bid": bid, "bid_size": 500, "ask": ask, "ask_size": 500}

    return [
        ("NYSE", quote("away_quote", class_, "10.05", "10.15")),
        ("MM", quote("quote", call(class_, 10), "0.90", "1.10")),
        ("MM", quote("quote", call(class_, 12), "0.30", "0.50")),
    ]


def buy_write(class_):
    """As FIX legs."""
    return f"555=2|600={class_}|623=100|624=1|654=stock|600={call(class_, 10)}|623=1|624=2|654=call"


def credit_vertical(class_):
    return f"555=2|600={call(class_, 10)}|623=1|624=2|654=near|600={call(class_, 12)}|623=1|624=1|654=far"


def other_side_of_buy_write(class_, id, qty, price="-9.10", sale="sell"):
    legs = [{"symbol": class_, "side": sale, "ratio": 100}, {"symbol": call(class_, 10), "side": "buy"}]
    return {"type": "complex_order", "id": id, "legs": legs, "qty": qty, "price": price}


def other_side_of_vertical(class_, id, qty, price):
    legs = [{"symbol": call(class_, 10), "side": "buy"}, {"symbol": call(class_, 12), "side": "sell"}]
    return {"type": "complex_order", "id": id, "legs": legs, "qty": qty, "price": price}
