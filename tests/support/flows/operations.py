"""The feeds' and the operator's commands. Each function gives one, or None if there is nothing for it to act on."""

from tests.support.flows import universe
from tests.support.flows.view import cents


def stock_quote(dice, symbol=None):
    if not dice.stocks:
        return None
    venue, symbol = "NYSE" if symbol else dice.choice(["NYSE", "NYSE", "ARCA"]), symbol or dice.choice(dice.stocks)
    quote = dice.two_sided(symbol, [100, 500, 10_000, 10_000]) if venue == "NYSE" or dice.chance(0.4) else {}
    if "bid" in quote and dice.rarely(0.03):
        quote["bid"] += "37"  # stock may be quoted in hundredths of a cent
    if venue == "NYSE":
        dice.view.markets[symbol] = cents(quote.get("bid")), cents(quote.get("ask"))
    return {"from": venue, "type": "away_quote", "symbol": symbol, **quote}


def option_quote(dice):
    symbol = dice.choice(dice.series)
    quote = dice.two_sided(symbol, [1, 3, 10, 25]) if dice.chance(0.75) else {}
    return {"from": dice.choice(["ISE", "PHLX"]), "type": "away_quote", "symbol": symbol, **quote}


def halt(dice):
    return {"from": "NYSE", "type": "halt" if dice.chance(0.9) else "resume", "class": "XYZ"}


def resume(dice):
    return {"from": "NYSE", "type": "resume", "class": "XYZ"} if dice.view.halted else None


def short_sale_restriction(dice):
    return {"from": "NYSE", "type": "short_sale_restriction", "class": "XYZ", "active": dice.chance(0.7)}


def list_series(dice):
    options = [symbol for symbol in universe.VALUES if symbol not in (universe.STOCK, universe.CONVERTIBLE)]
    return {
        "type": "list_series",
        "class": "XYZ",
        "series": [{"symbol": symbol, "deliverable": universe.DELIVERABLES.get(symbol, 100)} for symbol in options],
        "convertibles": [{"symbol": universe.CONVERTIBLE, "shares_per_unit": "2"}],
        "nms": not dice.rarely(0.03),
    }


def some_settings(dice, groups):
    return {name: dice.choice(values) for group in groups for name, values in group.items()}


def configure(dice, settings=None):
    command = {"type": "configure", "class": "XYZ"}
    if settings is None and dice.chance(0.1):
        return command | {"settings": dice.choice(universe.OUT_OF_BOUNDS)}
    if settings is None and dice.chance(0.15):
        legs = dice.legs(dice.choice(dice.strategies))
        return command | {"settings": some_settings(dice, [universe.RECOA_TIMERS]), "legs": legs}
    if settings is None:
        settings = some_settings(dice, dice.sample(universe.SETTINGS, 2)) | dice.some(profile=(0.05, "cboe", "c2"))
    dice.settings = settings if "profile" in settings else dice.settings | settings
    return command | {"settings": settings}


def admit(dice, member=None):
    member = member or dice.choice(list(universe.MEMBERS))
    risks = [{"contracts": contracts, "ms": ms} for contracts in (10, 30) for ms in (100, 1000)]
    return {"type": "admit", "member": member, "capacity": universe.MEMBERS[member]} | dice.some(
        stock_agreement=(0.04, False, ["builtin"], ["other"]),
        coa=(0.15, False, ["XYZ"], ["ABC"]),
        max_qty=(0.05, 10, 25),
        quote_risk=(0.25, *risks),
    )


def simulate_broker(dice):
    mode = dice.choice(["fill", "fill", "fill", "refuse", "refuse", "silent"])
    return {"type": "simulate_broker", "mode": mode, "delay_ms": dice.choice([0, 0, 20, 100, 250])}


def resolve_stock(dice):
    if not dice.view.tickets:
        return None
    ticket = "XYZ-T9999" if dice.rarely(0.03) else dice.choice(dice.view.tickets)
    return {"type": "resolve_stock", "class": "XYZ", "ticket": ticket, "outcome": dice.choice(["filled", "refused"])}


def close_day(dice):
    return {"type": "close_day", "date": dice.choice(["2027-01-14", "2027-01-15"])}
