"""Rulebook 7: tickets, market order legging and the built-in broker-dealer."""

import math
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from zoneinfo import ZoneInfo

from tests.model import outcomes, simple
from tests.model.orders import BUY, MARKET, SELL, Order, cents, dollars


@dataclass(eq=False)
class Ticket:
    symbol: str
    shares: int
    price: object  # None in an unpaired market order
    buyer: Order | None
    seller: Order | None
    taker: Order
    maker: Order | None
    qty: int
    net: object
    name: str = ""
    mode: str = ""
    market_when_sent: object = None
    outcome: str | None = None


def report_match(m, taker, maker, qty, net, ticket=None):
    """Fills two strategies. Their option prices are a free choice, so the model names none."""
    outcomes.fill(m, taker, qty, net, **({"ticket": ticket} if ticket else {}))
    outcomes.fill(m, maker, qty, -net, **({"ticket": ticket} if ticket else {}))
    for leg in taker.legs:
        if not leg.is_stock:
            m.emit("trade", symbol=leg.symbol, qty=qty * leg.ratio, complex=True)


def send_pair(m, taker, maker, qty, net, exact_price):
    buyer, seller = (taker, maker) if taker.stock.side == BUY else (maker, taker)
    favoured = taker if taker.is_customer and not maker.is_customer else maker
    price = Fraction((math.floor if favoured is buyer else math.ceil)(exact_price * 100), 100)
    _send(m, Ticket(taker.stock.symbol, qty * taker.stock.ratio, price, buyer, seller, taker, maker, qty, net))


def _send(m, ticket):
    ticket.name, ticket.mode = f"{m.name}-T{len(m.tickets) + 1}", m.exchange.broker_mode
    ticket.market_when_sent = m.price(ticket.symbol, SELL if ticket.buyer else BUY)
    m.tickets[ticket.name] = ticket
    for order, sign in ((ticket.taker, 1), (ticket.maker, -1)):
        if order:
            order.reserved += ticket.qty
            m.report(order, "stock_pending", qty=ticket.qty, price=dollars(ticket.net * sign), ticket=ticket.name)
    m.emit(
        "stock_sent",
        ticket=ticket.name,
        symbol=ticket.symbol,
        shares=ticket.shares,
        price=ticket.price and dollars(ticket.price),
        buyer=ticket.buyer and ticket.buyer.member,
        seller=ticket.seller and ticket.seller.member,
        qct=ticket.maker is not None,
    )
    m.exchange.set_timer(m, m.settings["stock_timeout_ms"], lambda: _time_out(m, ticket), ticket)
    if ticket.mode != "silent":
        m.exchange.expect_answer(m, m.exchange.broker_delay_ms, lambda: _judge(m, ticket), ticket)


def _time_out(m, ticket):
    m.emit("stock_overdue", ticket=ticket.name)
    if ticket.mode != "silent":
        m.exchange.drop_timers(ticket, answers=True)
        m.exchange.expect_answer(m, 0, lambda: answer(m, ticket, "refused"), ticket)


def _judge(m, ticket):
    """7.6."""
    bid, ask = m.price(ticket.symbol, BUY), m.price(ticket.symbol, SELL)
    price = ticket.price or (ask if ticket.buyer else bid)
    marked_short = ticket.seller and ticket.seller.sale == "short"
    if ticket.mode == "refuse" or m.halted or price is None:
        answer(m, ticket, "refused")
    elif marked_short and m.short_sales_restricted and bid is not None and price <= bid:
        answer(m, ticket, "refused", named=ticket.seller)
    elif (bid is not None and price * 10 < bid * 9) or (ask is not None and price * 10 > ask * 11):
        answer(m, ticket, "refused")
    else:
        answer(m, ticket, "filled", price=price)


def answer(m, ticket, outcome, named=None, price=None):
    if ticket.outcome:
        if outcome != ticket.outcome:
            m.emit("stock_conflict", ticket=ticket.name)
        return
    ticket.outcome = outcome
    m.exchange.drop_timers(ticket)
    m.emit(f"stock_{outcome}", ticket=ticket.name)
    parties = [order for order in (ticket.taker, ticket.maker) if order]
    for order in parties:
        order.reserved -= ticket.qty
    if outcome == "filled" and ticket.maker:
        report_match(m, ticket.taker, ticket.maker, ticket.qty, ticket.net, ticket.name)
    elif outcome == "filled":
        outcomes.fill(m, ticket.taker, ticket.qty, price or ticket.market_when_sent, ticket=ticket.name)
    else:
        for order in parties:
            _take_back(m, order, ticket.qty, is_cause=order is (named or ticket.taker))


def _take_back(m, order, qty, is_cause):
    """7.3."""
    gone = order.cancelled or order.kind in ("response", "contra") or not order.legs
    if is_cause and not gone:
        order.open += qty
        outcomes.route(m, order, "stock_refused")
    elif gone or order.tif == "ioc" or order.is_market or order.desk or order.kind == "agency":
        m.report(order, "cancelled", qty=qty, leaves=order.open + order.reserved, reason="stock_refused")
    else:
        if not m.is_auctioned(order):
            outcomes.book(m, order)
        order.open += qty
        m.report(order, "rested", qty=qty, price=order.shown_price)


def may_leg(m, order):
    """7.5, for an order at the end of its auction."""
    settings = m.settings
    if not (settings["market_legging"] and order.stock and order.is_market) or order.legged or order.tif == "ioc":
        return False
    if order.open > settings["legging_max_size"] or (order.sale == "short" and m.short_sales_restricted):
        return False
    for leg in order.legs:
        price, size = m.national(leg.symbol, -leg.side)
        if price is None or size < settings["legging_min_quote_size"] * leg.ratio:
            return False
        if leg.side == SELL and price < cents(settings["legging_min_bid"]):
            return False
    clock = datetime.fromtimestamp(m.exchange.now // 10**6, ZoneInfo("America/New_York")).strftime("%H:%M")
    return settings["legging_hours"] is None or settings["legging_hours"][0] <= clock < settings["legging_hours"][1]


def leg_out(m, order):
    units, order.open, order.legged = order.open, 0, True
    order.filled += units
    m.report(order, "legged", qty=units)
    for n, leg in enumerate(order.legs, 1):
        qty = units * leg.ratio
        child = Order(order.member, f"{order.id}/{n}", leg.symbol, leg.side, MARKET, qty, order.capacity)
        child.tif, child.manual, child.self_trade, child.sale = order.tif, order.manual, order.self_trade, order.sale
        m.orders.append(child)
        m.ids[child.member, child.id] = child
        m.report(child, "accepted", qty=qty, price="market")
        if leg.is_stock:
            child.open = 0
            buyer, seller = (child, None) if leg.side == BUY else (None, child)
            _send(m, Ticket(leg.symbol, qty, None, buyer, seller, child, None, qty, MARKET))
        else:
            simple.arrive(m, child)
