"""Answers that change nothing. docs/protocol.md gives the shape of each."""

from collections.abc import Iterable
from itertools import chain, islice, repeat
from typing import Any

import msgspec

from legato.queries import Answer, Query
from legato.reasons import Reason
from legato_engine.core.commands import status
from legato_engine.core.engine import Engine
from legato_engine.core.state.auction import GROUP, Auction
from legato_engine.core.state.instruments import Series, Stock
from legato_engine.core.state.members import Member
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import MARKET, show, show_number
from legato_engine.core.state.tickets import Ticket
from legato_internal.pages import page_from


def answer(engine: Engine, query: Query, member: str | None) -> Answer:
    """`member` is who asks, or None for the operator. Trading waits for this, so only one page's items are made."""
    if query.of == "members":
        return page_from(map(_member, islice(engine.floor.members.values(), query.offset, None)), query.offset)
    oc = None if query.class_ is None else engine.classes.get(query.class_)
    if oc is None and query.class_ is not None:
        return Answer("rejected", reason=Reason.UNKNOWN_SYMBOL.value, text=f"Class {query.class_} is not listed.")
    classes = engine.classes.values() if oc is None else [oc]
    things = chain.from_iterable(zip(repeat(each), _things(each, query, member)) for each in classes)
    items = (_item(each, thing, member) for each, thing in islice(things, query.offset, None))
    return page_from(items, query.offset, None if oc is None else oc.seq)


def _things(oc: OptionClass, query: Query, member: str | None) -> Iterable[object]:
    match query.of:
        case "classes":
            return [oc]
        case "series":
            return chain(oc.series.values(), islice(oc.stocks.values(), 1, None))  # the first is the class's own
        case "settings":
            return [oc.settings.shown]
        case "auctions":
            return [auction for auction in oc.auctions.values() if auction.kind != GROUP]
        case "queue":
            owner = member or query.member
            return (order for order in oc.manual if owner is None or order.trader.name == owner)
        case "tickets":
            return oc.tickets.values()
    raise ValueError(f"a query of {query.of} is not the engine's to answer")


def _item(oc: OptionClass, thing: object, member: str | None) -> object:
    match thing:
        case OptionClass():
            return _class(oc, member)
        case Series():
            return {"symbol": thing.name, "deliverable": thing.deliverable}
        case Stock():
            return {"symbol": thing.name, "shares_per_unit": show_number(thing.shares_per_unit)}
        case Auction():
            return _auction(thing)
        case Order():
            return _queued(oc, thing)
        case Ticket():
            return _ticket(oc, thing)
    return thing


def _member(member: Member) -> dict[str, Any]:
    admitted = member.admitted
    risk = {"contracts": admitted.risk_contracts, "ms": admitted.risk_ms} if admitted.risk_contracts else None
    return {
        "member": member.name,
        "capacity": member.capacity,
        "stock_agreement": _flag_or_list(admitted.stock_agreement),
        "coa": _flag_or_list(admitted.coa),
        "max_qty": member.max_qty or None,
        "quote_risk": risk,
    }


def _flag_or_list(value: bool | tuple[str, ...]) -> bool | list[str]:
    return value if isinstance(value, bool) else list(value)


def _class(oc: OptionClass, member: str | None) -> dict[str, Any]:
    item = {
        "class": oc.name,
        "series": len(oc.series),
        "nms": oc.nms,
        "halted": oc.halted,
        "short_sale_restriction": oc.short_sale_restricted,
        "seq": oc.seq,
    }
    if member is not None:
        item["report_seq"] = oc.traders[member].report_seq if member in oc.traders else 0
    return item


def _auction(auction: Auction) -> dict[str, Any]:
    assert auction.timer is not None
    return {
        "auction": auction.id,
        "kind": auction.kind,
        "legs": msgspec.to_builtins(list(auction.legs)),
        "price": None if auction.price == MARKET else show(auction.price),
        "qty": sum([order.open for order in auction.orders]),
        "ends": auction.timer.due,
    }


def _queued(oc: OptionClass, order: Order) -> dict[str, Any]:
    why = oc.manual[order]
    fields: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(status.open_order(order)))
    where = {"class": oc.name, "member": order.trader.name, "to": order.desk(), "reason": why.reason, "text": why.text}
    return where | fields | {"effect": order.priced_by_effect}


def _ticket(oc: OptionClass, ticket: Ticket) -> dict[str, Any]:
    match = ticket.match
    parties = [ticket.taker] if match is None else [match.taker, match.maker]
    return {
        "class": oc.name,
        "ticket": ticket.id,
        "symbol": ticket.taker.side.book.name if match is None or match.stock is None else match.stock.symbol,
        "shares": ticket.shares,
        "price": None if match is None else show(ticket.price),
        "buyer": next((order.trader.name for order in parties if order.side.buy), None),
        "seller": next((order.trader.name for order in parties if not order.side.buy), None),
        "sent": ticket.sent,
        "overdue": ticket.timer is None,
    }
