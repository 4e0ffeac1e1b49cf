"""Members' commands, each a function of the class and the command."""

import dataclasses

from tests.model import auctions, checks, crosses, outcomes, simple
from tests.model.orders import BUY, SELL, Order, cents, mirror, read_legs, read_symbol, strategy_of

INSTRUCTIONS = ("tif", "manual", "self_trade", "display", "no_route", "coa")


def _tell(m, command, type_, id_, **fields):
    m.emit(type_, member=command.get("member") or command["from"], id=id_, **fields)


def _use_id(m, command, id_):
    if (command["from"], id_) in m.ids:
        _tell(m, command, "duplicate", id_)
        return False
    m.ids[command["from"], id_] = None
    return True


def _net_price(command):
    return cents(command["price"]) * (-1 if command.get("effect") == "credit" else 1)


def _price_paid(command, side):
    return cents(command["price"]) * (1 if command["price"] == "market" else side)


def _new(m, command, book, side, price, **fields):
    capacity = command.get("capacity") or m.exchange.members[command["from"]].get("capacity", "customer")
    fields |= {name: command[name] for name in INSTRUCTIONS if name in command}
    return Order(command["from"], command["id"], book, side, price, command["qty"], capacity, **fields)


def _accept(m, order, reason):
    if reason:
        m.report(order, "rejected", reason=reason)
        return False
    m.orders.append(order)
    m.ids[order.member, order.id] = order
    m.report(order, "accepted", qty=order.open, price=order.shown_price)
    return True


def _arrive(m, order, by_hand=False):
    order.exposed, order.was_routed, order.first_price = False, False, None
    order.traded_at_credit = False
    if order.legs:
        auctions.arrive(m, order, by_hand)
    else:
        simple.arrive(m, order)
        outcomes.guard_quotes(m)


def order(m, command):
    side = BUY if command["side"] == "buy" else SELL
    new = _new(m, command, read_symbol(command["symbol"]), side, _price_paid(command, side))
    if _use_id(m, command, new.id) and _accept(m, new, checks.rejection(m, new)):
        _arrive(m, new)


def _new_with_legs(m, command):
    legs = read_legs(command["legs"])
    sale = next((leg["side"] for leg in command["legs"] if leg["side"].startswith("short")), "sell")
    fields = {"legs": legs, "sale": sale, "sent_with_effect": "effect" in command}
    new = _new(m, command, *strategy_of(legs), _net_price(command), **fields)
    if new.coa is None:
        election = m.exchange.members[new.member].get("coa", True)
        new.coa = new.tif != "ioc" and (election is True or m.name in (election or []))
    return new


def _new_against(m, command, kind, book, side, legs):
    """A response or a contra order, given the book, side and legs of the order that it meets."""
    sale = {False: "sell", True: "short", "exempt": "short_exempt"}[command.get("short", False)]
    return _new(m, command, book, -side, _net_price(command), legs=mirror(legs), sale=sale, kind=kind)


def complex_order(m, command):
    new = _new_with_legs(m, command)
    if _use_id(m, command, new.id) and _accept(m, new, checks.rejection(m, new)):
        _arrive(m, new)


def response(m, command):
    if not _use_id(m, command, command["id"]):
        return
    auction = next((auction for auction in m.auctions if auction.name == command["auction"]), None)
    if not auction:
        _tell(m, command, "rejected", command["id"], reason="unknown_auction")
        return
    new = _new_against(m, command, "response", auction.strategy, auction.side, auction.legs)
    new.time = m.next_time()
    if _accept(m, new, auctions.response_rejection(m, auction, new)):
        auction.responses.append(new)


def cross(m, command):
    agency, terms = _new_with_legs(m, command), {"from": command["from"], "qty": command["qty"], **command["contra"]}
    contra = _new_against(m, terms, "contra", agency.book, agency.side, agency.legs)
    with_new_ids = [order for order in (agency, contra) if _use_id(m, command, order.id)]
    if len(with_new_ids) < 2:
        for order in with_new_ids:
            m.report(order, "rejected", reason="malformed")
        return
    reason, only_contra = crosses.rejection(m, command["mechanism"], agency, contra)
    unpaired = only_contra and command.get("if_contra_rejected") == "continue"
    _accept(m, agency, None if unpaired else reason)
    _accept(m, contra, reason)
    if unpaired:
        _arrive(m, agency)
    elif not reason:
        agency.kind, agency.time, contra.time = "agency", m.next_time(), m.next_time()
        crosses.begin(m, command["mechanism"], agency, contra, terms.get("auto_match"))


def quote(m, command):
    member, symbol = command["from"], read_symbol(command["symbol"])
    id_ = f"quote:{symbol}"
    sides = [
        Order(member, id_, symbol, side, side * cents(command[name]), command[f"{name}_size"], "market_maker")
        for name, side in (("bid", BUY), ("ask", SELL))
        if name in command
    ]
    faults = {
        "not_market_maker": m.exchange.members[member].get("capacity") != "market_maker",
        "crossed_quote": len(sides) == 2 and sides[0].price + sides[1].price >= 0,
        "bad_increment": any(checks.off_increment(m, abs(side.price)) for side in sides),
        "halted": m.halted,
        "max_qty": any(checks.above_max_qty(m, member, side.open) for side in sides),
    }
    if reason := next((reason for reason, applies in faults.items() if applies), None):
        _tell(m, command, "rejected", id_, reason=reason)
        return
    old = [o for o in m.orders if o.kind == "quote" and (o.member, o.book) == (member, symbol) and not o.cancelled]
    resting = {o.side: dataclasses.replace(o) for o in old if o.resting and not o.reserved}
    for side in old:
        outcomes.lift(m, side)
        side.open, side.cancelled = 0, True
    m.quoting = True
    auctions.end_deserted(m)
    for new in sides:
        was = resting.get(new.side)
        new.kind = "quote"
        m.orders.append(new)
        if was and was.price == new.price and new.open <= was.open and new.price < m.away_price(new):
            new.resting, new.time, new.turner = True, was.time, was.turner
    for new in [side for side in sides if not side.resting]:
        simple.arrive(m, new)
    m.quoting = False
    outcomes.guard_quotes(m)


def _find_open(m, command):
    found = m.ids.get((command.get("member") or command["from"], command["id"]))
    if not found or not found.open or found.is_crossing:
        _tell(m, command, "cancel_rejected", command["id"], reason="too_late" if found else "unknown_order")
    return None if found and found.is_crossing else found


def cancel(m, command):
    if found := _find_open(m, command):
        outcomes.cancel(m, found, "requested")


def cancel_all(m, command):
    for own in m.orders:
        if own.member == command["from"] and not own.is_crossing:
            outcomes.cancel(m, own, "requested")


def _repriced(order, command):
    if "price" not in command:
        return order.price
    return _net_price(command) if order.legs else _price_paid(command, order.side)


def _lacks_effect(order, command):
    return order.sent_with_effect and command.get("price", "market") != "market" and "effect" not in command


def replace(m, command):
    if not _use_id(m, command, command["new_id"]) or not (old := _find_open(m, command)) or not old.open:
        return
    if _lacks_effect(old, command):
        _tell(m, command, "rejected", command["new_id"], reason="malformed")
        return
    left = command.get("qty", old.total) - old.filled - old.reserved
    if left <= 0:
        outcomes.cancel(m, old, "requested")
        return
    new = dataclasses.replace(old, price=_repriced(old, command), open=left)
    keeps_time = new.price == old.price and new.open <= old.open
    if keeps_time:
        reason = None
    elif old.kind == "response":
        reason = auctions.response_rejection(m, next(a for a in m.auctions if old in a.responses), new)
    else:
        reason = checks.rejection(m, new)
    if reason:
        _tell(m, command, "rejected", command["new_id"], reason=reason)
        return
    m.report(old, "replaced", new_id=command["new_id"], qty=new.total, price=new.shown_price)
    m.ids[old.member, old.id], m.ids[old.member, command["new_id"]] = None, old
    old.id, old.price, old.open, old.turner = command["new_id"], new.price, new.open, False
    if keeps_time or old.desk:
        return
    if old.kind == "response":
        old.time = m.next_time()
    else:
        outcomes.lift(m, old)
        auctions.end_deserted(m)
        _arrive(m, old)


def manual(m, command):
    """Rulebook 10: the operator works PAR, and a member its own booth."""
    found = m.ids.get((command.get("member") or command["from"], command["id"]))
    if not found:
        reason = "unknown_order"
    elif not found.open and not found.reserved:
        reason = "too_late"
    elif found.desk != ("booth" if "from" in command else "par"):
        reason = "not_in_manual_handling"
    elif command["action"] == "cancel":
        outcomes.cancel(m, found, "requested")
        return
    elif _lacks_effect(found, command):
        reason = "malformed"
    else:
        reason = checks.rejection(m, dataclasses.replace(found, price=_repriced(found, command)))
    if reason:
        m.emit(
            "rejected", **({"member": command["from"]} if "from" in command else {}), id=command["id"], reason=reason
        )
        return
    found.desk, found.kind, found.price = None, "order", _repriced(found, command)
    m.report(found, "resumed", qty=found.open, price=found.shown_price)
    _arrive(m, found, by_hand=command["action"] == "auction")


def status(m, command):
    own = [o for o in m.orders if o.member == command["from"] and o.kind != "quote"]
    orders = [{"id": o.id, "leaves": o.open + o.reserved, "reserved": o.reserved, "price": o.shown_price} for o in own]
    m.emit("open_orders", member=command["from"], orders=orders)
