"""Whether events are the ones that a scenario expects. A pattern is a part of an event, as JSON."""

from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import Any, Final, TypeAlias

Json: TypeAlias = dict[str, Any]

OUTCOMES: Final = ("fill", "routed", "cancelled", "rejected", "held", "legged", "duplicate", "cancel_rejected")

_PRICES: Final = ("price", "bid", "ask")


def fits(pattern: Json, event: Json) -> bool:
    """Fields that the pattern leaves out may be anything. Prices are compared by value, and legs in any order."""
    return all(_same(field, wanted, event.get(field)) for field, wanted in pattern.items())


def selected(of: Json, events: list[Json]) -> list[Json]:
    """Without a type, a pattern selects an order's outcomes."""
    return [event for event in events if ("type" in of or event["type"] in OUTCOMES) and fits(of, event)]


def with_fills_merged(outcomes: list[Json]) -> list[Json]:
    """Fills at one price count as one, so a scenario need not say how many counterparties there were."""
    merged: list[Json] = []
    by_price: dict[str, list[Json]] = {}
    for event in outcomes:
        if event["type"] == "fill":
            by_price.setdefault(event["price"], []).append(event)
        else:
            merged.append(event)
    return merged + [_total(fills) for fills in by_price.values()]


def unpaired(patterns: list[Json], events: list[Json]) -> tuple[list[Json], list[Json]]:
    """The patterns and the events that are left over once as many as possible are paired one to one."""
    candidates = [[at for at, event in enumerate(events) if fits(pattern, event)] for pattern in patterns]
    holders: dict[int, int] = {}

    def place(pattern: int, tried: set[int]) -> bool:
        # A loose pattern gives way to a stricter one, if it has another event to move to.
        for event in sorted(candidates[pattern], key=holders.__contains__):
            if event not in tried:
                tried.add(event)
                if event not in holders or place(holders[event], tried):
                    holders[event] = pattern
                    return True
        return False

    missing = [pattern for at, pattern in enumerate(patterns) if not place(at, set())]
    return missing, [event for at, event in enumerate(events) if at not in holders]


def _same(field: str, wanted: Any, found: Any) -> bool:
    if field == "legs" and is_list_of_objects(wanted):
        return unpaired(wanted, found or []) == ([], [])
    if field in _PRICES and isinstance(found, str) and found != "market":
        try:
            return Decimal(str(wanted)) == Decimal(found)
        except InvalidOperation:
            return False
    return bool(wanted == found)


def is_list_of_objects(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _total(fills: list[Json]) -> Json:
    """The fields that all the fills share, with the quantities added up and the last one's `leaves`."""
    total = {field: value for field, value in fills[-1].items() if all(fill.get(field) == value for fill in fills)}
    total.update(qty=sum(fill["qty"] for fill in fills), leaves=fills[-1]["leaves"])
    quantities: Counter[tuple[str, str, str]] = Counter()
    for fill in fills:
        for leg in fill.get("legs", ()):
            quantities[leg["symbol"], leg["side"], leg["price"]] += leg["qty"]
    if quantities:
        total["legs"] = [
            {"symbol": symbol, "side": side, "qty": qty, "price": price}
            for (symbol, side, price), qty in quantities.items()
        ]
    return total
