"""A member and a feed that wait for each receipt, and whose messages the network neither delays nor repeats.

The operator waits for their receipts too, before a close. So only a deposed writer could double or reorder what they
send, and only the fence stands in its way, since their messages are not numbered.
"""

import itertools

MEMBER = "CAREFUL"
VENUE = "STEADY"
CLASS = "KEEP"
CALL = "KEEP280121C00010000"
OPENING = [{"type": "list_series", "class": CLASS, "series": [CALL]}, {"type": "admit", "member": MEMBER}]


def orders_and_sweeps(marks):
    """A cancel_all has no id, so a cancel of an order that never was goes ahead of each, and leaves a mark."""
    for number in itertools.count():
        id, mark = f"careful-{number}", f"mark-{number}"
        marks[id] = mark
        yield {"type": "order", "id": id, "symbol": CALL, "side": "buy", "qty": 1, "price": "0.05"}
        yield [{"type": "cancel", "class": CLASS, "id": mark}, {"type": "cancel_all", "class": CLASS}]


def growing_quotes():
    for size in itertools.count(1):
        yield {"type": "away_quote", "symbol": CLASS, "bid": "10.00", "bid_size": size}
