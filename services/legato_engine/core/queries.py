"""Answers that change nothing. docs/protocol.md gives the shape of each."""

from typing import Any

import msgspec

from legato import events
from legato.queries import Answer, Query, page
from legato.reasons import Reason
from legato_engine.core.commands import status
from legato_engine.core.engine import Engine
from legato_engine.core.state.auction import GROUP
from legato_engine.core.state.members import Member
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import MARKET, show, show_number
from legato_engine.core.state.tickets import Ticket


def answer(engine: Engine, query: Query, member: str | None) -> Answer:
    """`member` is who asks, or None for the operator."""
    if query.of == "members":
        return page([_member(each) for each in engine.floor.members.values()], query.offset)
    if query.class_ is None:
        return page([item for oc in engine.classes.values() for item in _items(oc, query, member)], query.offset)
    oc = engine.classes.get(query.class_)
    if oc is None:
        return Answer("rejected", reason=Reason.UNKNOWN_SYMBOL.value, text=f"Class {query.class_} is not listed.")
    return page(_items(oc, query, member), query.offset, oc.seq)


def _items(oc: OptionClass, query: Query, member: str | None) -> list[Any]:
    if query.of == "classes":
        return [_class(oc, member)]
    if query.of == "series":
        return _series(oc)
    if query.of == "settings":
        return [oc.settings.shown]
    if query.of == "auctions":
        return _auctions(oc)
    if query.of == "queue":
        return _queue(oc, member or query.member)
    if query.of == "tickets":
        return [_ticket(oc, ticket) for ticket in oc.tickets.values()]
    raise ValueError(f"a query of {query.of} is not the engine's to answer")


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


def _series(oc: OptionClass) -> list[Any]:
    options: list[Any] = [{"symbol": each.name, "deliverable": each.deliverable} for each in oc.series.values()]
    convertibles = [each for each in oc.stocks.values() if each.name != oc.name]
    return options + [
        {"symbol": each.name, "shares_per_unit": show_number(each.shares_per_unit)} for each in convertibles
    ]


def _auctions(oc: OptionClass) -> list[Any]:
    return [
        {
            "auction": auction.id,
            "kind": auction.kind,
            "legs": msgspec.to_builtins(list(auction.legs)),
            "price": None if auction.price == MARKET else show(auction.price),
            "qty": sum([order.open for order in auction.orders]),
            "ends": auction.timer.due,
        }
        for auction in oc.auctions.values()
        if auction.kind != GROUP and auction.timer is not None
    ]


def _queue(oc: OptionClass, member: str | None) -> list[Any]:
    return [
        {"class": oc.name, "member": order.trader.name, "to": order.desk, "reason": why.reason, "text": why.text}
        | _fields(status.open_order(order))
        | {"effect": order.priced_by_effect}
        for order, why in oc.manual.items()
        if member is None or order.trader.name == member
    ]


def _fields(order: events.OpenOrder) -> dict[str, Any]:
    fields: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(order))
    return fields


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
