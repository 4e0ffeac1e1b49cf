"""Members' commands. Each function gives one, or None if there is nothing for it to act on."""

from tests.support.flows import universe
from tests.support.flows.view import cents, dollars

INSTRUCTIONS = {
    "capacity": (0.1, *universe.CAPACITIES),
    "manual": (0.2, "par", "booth", "par_or_booth", "cancel"),
    "self_trade": (0.1, "cancel_newest", "cancel_oldest"),
}
SHORT = (0.2, True, "exempt")


def _new(dice, type_, **fields):
    command = {"from": dice.member(), "type": type_, "id": dice.new_id(), "qty": dice.qty(), **fields}
    dice.view.orders.setdefault((command["from"], command["id"]), command)
    return command


def quote(dice, member=None, symbol=None):
    member = member or (dice.member() if dice.rarely(0.01) else dice.choice(universe.MARKET_MAKERS))
    symbol = symbol or dice.choice(dice.series)
    sides = dice.two_sided(symbol, [1, 2, 5, 10, 10, 20, 50])
    if "bid" in sides and "ask" in sides and dice.rarely(0.005):
        sides["bid"] = sides["ask"]
    return {"from": member, "type": "quote", "symbol": symbol, **sides}


def order(dice):
    symbol, side = dice.choice(dice.series), dice.choice(["buy", "sell"])
    near, far = (abs(price) for price in dice.view.net_market({symbol: 1 if side == "buy" else -1}))
    through = dice.choice([8, 55, 80, 110]) * (1 if side == "buy" else -1) if dice.rarely(0.05) else 0
    price = dice.on_increment(dice.choice([near, near, far, universe.VALUES[symbol]]) + dice.jitter() // 2 + through)
    fields = dice.some(tif=(0.25, "gtc", "ioc", "fok"), display=(0.12, 1, 2, 5), no_route=(0.08, True), **INSTRUCTIONS)
    fields["price"] = "market" if "display" not in fields and dice.chance(dice.market_orders) else dollars(price)
    return _new(dice, "order", symbol=symbol, side=side, **fields)


def _unsigned(price):
    return {"price": price.lstrip("-"), "effect": "credit" if price.startswith("-") else "debit"}


def complex_order(dice):
    strategy = dice.strategy()
    fields = dice.some(tif=(0.2, "gtc", "ioc"), coa=(0.4, True, False, False), **INSTRUCTIONS)
    price = "market" if dice.chance(dice.market_orders) else dice.net_price(strategy)
    fields |= _unsigned(price) if price != "market" and dice.rarely(0.05) else {"price": price}
    return _new(dice, "complex_order", legs=dice.legs(strategy), **fields)


def response(dice):
    auctions = list(dice.view.auctions.values())
    if not auctions:
        return _new(dice, "response", auction="XYZ-1", price="1.00", **{"class": "XYZ"}) if dice.rarely(0.01) else None
    auction = dice.choice(auctions)
    mirror = {leg["symbol"]: leg["ratio"] * (-1 if leg["side"] == "buy" else 1) for leg in auction["legs"]}
    start = cents(auction["price"])
    if start is None or dice.chance(0.25):
        price = dice.net_price(mirror)
    else:
        price = dice.on_tick(-start + dice.choice([0, 0, 0, 1, 1, 2, dice.jitter()]))
    fields = dice.some(capacity=INSTRUCTIONS["capacity"], short=SHORT) | {"class": "XYZ"}
    if auction["qty"] >= 500:
        fields["qty"] = dice.choice([100, 250, 300, 500])
    return _new(dice, "response", auction=auction["auction"], price=price, **fields)


def cross(dice):
    strategy, mechanism = dice.strategy(), dice.choice(["aim", "aim", "aim", "sam", "sam", "ctc"])
    stop = dice.net_price(strategy)
    contra = {"id": f"c{dice.new_id()}", "price": dollars(-cents(stop))}
    contra |= dice.some(capacity=(0.3, *universe.CAPACITIES), short=SHORT, auto_match=(0.3, True))
    price = "market" if dice.rarely(0.15) else dice.on_tick(cents(stop) + dice.choice([0, 0, 0, 0, 2, 5, -1]))
    fields = dice.some(capacity=(0.4, "customer"), if_contra_rejected=(0.3, "continue"))
    if mechanism == "sam":
        fields["qty"] = dice.choice([499, 500, 500, 500, 600])
    command = _new(dice, "cross", mechanism=mechanism, legs=dice.legs(strategy), price=price, contra=contra, **fields)
    dice.view.orders.setdefault((command["from"], contra["id"]), command | contra)
    return command


def _some_order(dice):
    """Mostly a recent one that is still open."""
    orders = list(dice.view.orders)
    if not orders or dice.rarely(0.05):
        return dice.choice(dice.members), f"o{dice.randint(1, 30)}"
    return dice.choice(orders[-3:] if dice.chance(0.4) else orders)


def _new_price(dice, sent):
    price = cents(sent.get("price"))
    if price is None or (sent["type"] != "response" and dice.rarely(0.03)):
        return {} if dice.chance(0.5) else {"price": "market"}
    if sent["type"] == "order":
        return {"price": dollars(dice.on_increment(price + dice.jitter()))}
    price = dice.on_tick(price + dice.jitter())
    return _unsigned(price) if "effect" in sent and dice.chance(0.9) else {"price": price}


def _as_signed(sent):
    credit = sent.get("effect") == "credit" and sent["price"][0].isdigit()
    return sent | {"price": f"-{sent['price']}"} if credit else sent


def cancel(dice):
    member, id_ = _some_order(dice)
    return {"from": member, "type": "cancel", "class": "XYZ", "id": id_}


def replace(dice):
    member, id_ = _some_order(dice)
    sent = dice.view.orders.get((member, id_), {"qty": 5})
    changes = _new_price(dice, _as_signed(sent)) if "price" in sent and dice.chance(0.6) else {}
    if not changes or dice.chance(0.3):
        changes["qty"] = max(1, sent["qty"] + dice.choice([-5, -2, -1, 0, 1, 5]))
    return {"from": member, "type": "replace", "class": "XYZ", "id": id_, "new_id": dice.new_id(), **changes}


def manual(dice):
    waiting = dice.view.in_manual_handling
    if not waiting and not dice.rarely(0.03):
        return None
    member, id_ = dice.choice(list(waiting)) if waiting and not dice.rarely(0.03) else _some_order(dice)
    sent = dice.view.orders.get((member, id_))
    action = dice.choice(["auction", "resubmit", "resubmit", "cancel"])
    price = _new_price(dice, _as_signed(sent)) if sent and action != "cancel" and dice.chance(0.5) else {}
    by_operator = (waiting.get((member, id_)) == "par") != dice.rarely(0.03)
    return {
        "member" if by_operator else "from": member,
        "type": "manual",
        "class": "XYZ",
        "id": id_,
        "action": action,
    } | price


def cancel_all(dice):
    return {"from": dice.member(), "type": "cancel_all"} | dice.choice([{}, {"class": "XYZ"}])


def status(dice):
    return {"from": dice.member(), "type": "status", "class": "XYZ"}
