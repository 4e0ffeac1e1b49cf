"""The feeds' and the operator's commands to one class, with rulebook 11."""

from fractions import Fraction

from tests.model import auctions, outcomes, settings, stock
from tests.model.orders import BUY, SELL, Leg, cents, read_legs, read_symbol, strategy_of


def away_quote(m, command):
    venues = m.away[read_symbol(command["symbol"])]  # oldest first
    venues.pop(command["from"], None)
    venues[command["from"]] = {
        side: (cents(command[name]), command[f"{name}_size"])
        for name, side in (("bid", BUY), ("ask", SELL))
        if name in command
    }


def halt(m, command):
    if not m.halted:
        m.halted = True
        m.emit("class_status", halted=True)
        auctions.abandon_all(m, "halted")
        outcomes.withdraw_quotes(m, "halted")


def resume(m, command):
    if m.halted:
        m.halted = False
        m.emit("class_status", halted=False)


def short_sale_restriction(m, command):
    m.short_sales_restricted = command["active"]


def list_series(m, command):
    for series in command["series"]:
        terms = {"symbol": series} if isinstance(series, str) else series
        m.deliverables.setdefault(read_symbol(terms["symbol"]), terms.get("deliverable", 100))
    for convertible in command.get("convertibles", []):
        m.shares_per_unit.setdefault(read_symbol(convertible["symbol"]), Fraction(str(convertible["shares_per_unit"])))
    m.nms = command.get("nms", m.nms)


def configure(m, command):
    changes = dict(command["settings"])
    if not settings.within_bounds(changes):
        m.emit("rejected", reason="bad_setting")
    elif "legs" in command:
        m.strategy_settings.setdefault(strategy_of(read_legs(command["legs"]))[0], {}).update(changes)
    else:
        if "profile" in changes:
            m.settings, m.strategy_settings = dict(settings.PROFILES[changes.pop("profile")]), {}
        m.settings |= changes


def close_day(m, command):
    auctions.abandon_all(m, "day_closed")
    last_day = command["date"].replace("-", "")[2:]
    expired = [symbol for symbol in m.deliverables if Leg(symbol, BUY, 1).expiry <= last_day]
    for order in m.orders:
        if order.tif != "gtc":
            outcomes.cancel(m, order, "day_closed")
        elif order.book in expired or any(leg.symbol in expired for leg in order.legs):
            outcomes.cancel(m, order, "expired")
    for symbol in expired:
        del m.deliverables[symbol]
        m.away.pop(symbol, None)
    m.strategy_settings = {s: own for s, own in m.strategy_settings.items() if not any(x.symbol in expired for x in s)}
    m.ids = {(o.member, o.id): o for o in m.orders if o.open or o.reserved}


def resolve_stock(m, command):
    if command["ticket"] in m.tickets:
        price = cents(command["price"]) if "price" in command else None
        stock.answer(m, m.tickets[command["ticket"]], command["outcome"], price=price)
    else:
        m.emit("rejected", reason="unknown_ticket")
