"""Whether the engine and the model said the same about one command.

The rulebook fixes the order of each order's own reports, and not how they interleave. It leaves the option prices of a
match free within rules, so there the model judges the engine's choice and makes none of its own.
"""

from collections import Counter, defaultdict

# Every field that the rulebook decides. The rest are texts and numbering, which the auditor and other tests cover.
COMPARED = {
    "accepted": ("qty", "price"),
    "rejected": ("reason",),
    "duplicate": (),
    "rested": ("qty", "price"),
    "held": ("qty", "reason"),
    "stock_pending": ("qty", "price", "ticket"),
    "fill": ("qty", "price", "leaves", "symbol", "ticket", "away"),
    "routed": ("qty", "to", "reason"),
    "legged": ("qty",),
    "cancelled": ("qty", "leaves", "reason"),
    "replaced": ("new_id", "qty", "price"),
    "cancel_rejected": ("reason",),
    "resumed": ("qty", "price"),
    "open_orders": (),
    "bbo": ("bid", "bid_size", "ask", "ask_size"),
    "cob": ("bid", "bid_size", "ask", "ask_size"),
    "auction_started": ("kind", "price", "qty", "ends"),
    "auction_ended": ("filled", "early"),
    "recoa_armed": (),
    "class_status": ("halted",),
    "matched": ("qty", "price", "taker", "taker_id", "maker", "maker_id"),
    "stock_sent": ("symbol", "shares", "price", "buyer", "seller", "qct"),
    "stock_filled": (),
    "stock_refused": (),
    "stock_overdue": (),
    "stock_conflict": (),
}
NOT_MODELLED = ("nbbo", "settings", "day_closed")


def _rows(items, *fields):
    return sorted(tuple(item[field] for field in fields) for item in items)


def _subject(event):
    """What an event is about. Events about one thing must come in the same order."""
    if "member" in event:
        is_quote = (event.get("id") or "").startswith("quote:")
        return event["member"], event.get("id"), event.get("side") if is_quote else None
    if event["type"] in ("cob", "recoa_armed"):
        return event["type"], *_rows(event["legs"], "symbol", "side", "ratio")
    if event["type"] == "matched":
        return ("matches",)
    return (event.get("ticket") or event.get("auction") or event.get("symbol") or event["type"],)


def _facts(event, matched_trades):
    facts = {"type": event["type"], "time": event["time"]} | {name: event.get(name) for name in COMPARED[event["type"]]}
    if event["type"] == "open_orders":
        facts["orders"] = _rows(event["orders"], "id", "leaves", "reserved", "price")
    elif event["type"] == "auction_started":
        facts["legs"] = _rows(event["legs"], "symbol", "side", "ratio")
    elif (
        event["type"] == "fill"
        and "legs" in event
        and "ticket" not in event
        and event.get("trade") not in matched_trades
    ):
        facts["legs"] = _rows(event["legs"], "symbol", "side", "qty", "price")
    return facts


def _by_subject(events):
    stories, printed = defaultdict(list), Counter()
    matched_trades = {event["trade"] for event in events if event["type"] == "matched" and "trade" in event}
    for event in events:
        if event["type"] == "trade":
            printed[event["time"], event["symbol"], "complex" if event["complex"] else event["price"]] += event["qty"]
        elif event["type"] not in NOT_MODELLED:
            stories[_subject(event)].append(_facts(event, matched_trades))
    stories["the tape",] = sorted(printed.items())
    return stories


def differences(engine_events, model_events):
    engine, model = _by_subject(engine_events), _by_subject(model_events)
    if engine != model:
        return [
            "\n".join(
                [f"{subject}:", *(f"  engine {x}" for x in engine[subject]), *(f"  model  {x}" for x in model[subject])]
            )
            for subject in list(engine | model)
            if engine[subject] != model[subject]
        ]
    matches = ([event for event in events if event["type"] == "matched"] for events in (engine_events, model_events))
    return [
        f"{chosen['trade']} {chosen['legs']}: {fault}"
        for chosen, allowed in zip(*matches, strict=True)
        for fault in allowed["judge"](chosen["legs"])
    ]
