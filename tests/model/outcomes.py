"""What can become of an order: it fills, rests, is held, goes to manual handling (rulebook 10) or is cancelled."""

from tests.model.orders import dollars, side_name


def fill(m, order, qty, price, **fields):
    """`qty` has already left the order's open or reserved quantity."""
    order.filled += qty
    if not order.legs:
        fields |= {"symbol": order.book, "side": side_name(order.side)}
    m.report(order, "fill", qty=qty, price=dollars(price), leaves=order.open + order.reserved, **fields)
    if order.kind == "quote":
        _count_quote_fill(m, order.member, qty)


def book(m, order):
    if not order.resting:
        order.turner = all(order.price > other.price for other in m.resting(order.book, order.side))
        order.resting, order.shown = True, order.display


def rest(m, order):
    if order.tif == "ioc":
        cancel(m, order, "ioc")
    elif not order.resting:
        book(m, order)
        if order.kind != "quote":
            m.report(order, "rested", qty=order.open, price=order.shown_price)


def hold(m, order):
    if order.tif == "ioc":
        cancel(m, order, "market_width")
    else:
        book(m, order)
        order.held = True
        m.report(order, "held", qty=order.open, reason="market_width")


def lift(m, order):
    """Takes an order out of wherever it is."""
    order.resting, order.held, order.desk = False, False, None
    for auction in m.auctions + m.groups:
        auction.orders = [other for other in auction.orders if other is not order]


def cancel(m, order, reason):
    lift(m, order)
    qty, order.open, order.cancelled = order.open, 0, True
    if qty:
        m.report(order, "cancelled", qty=qty, leaves=order.reserved, reason=reason, side=side_name(order.side))


def route(m, order, reason):
    par_takes_it = not order.display and not order.no_route
    desk = {
        "par": "par" if par_takes_it else None,
        "par_or_booth": "par" if par_takes_it else "booth",
        "booth": "booth",
        "cancel": None,
    }[order.manual]
    if desk is None or order.tif in ("ioc", "fok") or not m.settings["manual_handling"]:
        cancel(m, order, reason)
    else:
        lift(m, order)
        order.desk = desk
        m.report(order, "routed", qty=order.open, to=desk, reason=reason)


def interrupt(m, order, reason):
    """11: its auction or group ends without a trade."""
    if order.is_market:
        route(m, order, reason)
    else:
        rest(m, order)


def withdraw_quotes(m, reason, member=None):
    for order in m.orders:
        if order.kind == "quote" and member in (None, order.member):
            cancel(m, order, reason)


def _count_quote_fill(m, member, qty):
    if risk := m.exchange.members[member].get("quote_risk"):
        now = m.exchange.now
        m.quote_fills[member] = [(t, n) for t, n in m.quote_fills[member] if now - t < risk["ms"] * 1000] + [(now, qty)]
        if sum(n for _, n in m.quote_fills[member]) >= risk["contracts"]:
            m.over_risk.append(member)


def guard_quotes(m):
    """8.9's quote risk, once an order is done."""
    while m.over_risk and not m.quoting:
        member = m.over_risk.pop(0)
        m.quote_fills[member] = []
        withdraw_quotes(m, "quote_risk", member)


def prevent_self_trade(m, taker, makers):
    """8.9. Whether it cancelled anything."""
    own = [maker for maker in makers if maker.member == taker.member and maker.kind != "response"]
    if not own or taker.self_trade not in ("cancel_newest", "cancel_oldest"):
        return False
    for order in [taker] if taker.self_trade == "cancel_newest" else own:
        cancel(m, order, "self_trade")
    return True
