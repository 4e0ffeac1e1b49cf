"""Events folded into rows: one for each print, each order, each leg of a fill and each auction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from legato import events as ev
from legato import prices
from legato._text.strategy_names import strategy
from legato._text.words import moment
from legato_cli.export.sheets import Cell


class TradeRow(NamedTuple):
    time: datetime
    class_: str
    seq: int
    trade: str
    symbol: str
    qty: int
    price: Decimal
    complex: bool


class FillRow(NamedTuple):
    time: datetime
    class_: str
    seq: int
    trade: str
    member: str
    id: str
    account: str | None
    symbol: str | None
    side: str | None
    qty: int
    price: Decimal
    net_price: Decimal | None
    ticket: str | None
    away: bool


@dataclass(slots=True)
class OrderRow:
    time: datetime
    class_: str | None
    member: str | None
    id: str | None
    first_id: str | None
    type: str | None = None
    capacity: str | None = None
    side: str | None = None
    name: str | None = None
    legs: str | None = None
    qty: int | None = None
    price: Decimal | None = None
    filled: int = 0
    average_price: Decimal | None = None
    cancelled: int = 0
    legged: int = 0
    leaves: int = 0
    status: str = "open"
    reason: str | None = None
    text: str | None = None
    _paid: int = 0


@dataclass(slots=True)
class AuctionRow:
    time: datetime
    class_: str
    auction: str
    kind: str
    side: str
    name: str
    legs: str
    qty: int
    price: Decimal | None
    ended: datetime | None = None
    filled: int | None = None
    early: bool | None = None


class Table(NamedTuple):
    name: str
    columns: list[str]
    rows: list[Any]

    def cells(self) -> Iterator[list[Cell]]:
        return ([getattr(row, column) for column in self.columns] for row in self.rows)


class Tables:
    """An order or an auction whose beginning is not among the events has no row."""

    def __init__(self) -> None:
        self._trades: list[TradeRow] = []
        self._fills: list[FillRow] = []
        self._orders: list[OrderRow] = []
        self._auctions: dict[tuple[str, str], AuctionRow] = {}
        self._by_id: dict[tuple[str, str, str], OrderRow] = {}

    def all(self) -> list[Table]:
        def columns(row: type[OrderRow | AuctionRow]) -> list[str]:
            return [field.name for field in fields(row) if not field.name.startswith("_")]

        return [
            Table("trades", list(TradeRow._fields), self._trades),
            Table("orders", columns(OrderRow), self._orders),
            Table("fills", list(FillRow._fields), self._fills),
            Table("auctions", columns(AuctionRow), list(self._auctions.values())),
        ]

    def add(self, event: ev.Event) -> None:
        """Raises ValueError for an impossible time or price."""
        time = moment(event.time)
        match event:
            case ev.Trade(class_=class_, seq=seq, trade=trade, symbol=symbol, qty=qty):
                self._trades.append(
                    TradeRow(time, class_, seq, trade, symbol, qty, _number(event.price), event.complex)
                )
            case ev.AuctionStarted(class_=class_, auction=auction, qty=qty):
                price = None if event.price is None else _number(event.price)
                self._auctions[class_, auction] = AuctionRow(
                    time, class_, auction, event.kind, *_named(event.legs), qty, price
                )
            case ev.AuctionEnded() if row := self._auctions.get((event.class_, event.auction)):
                row.ended, row.filled, row.early = time, event.filled, event.early
            case ev.Rejected(member=str(member), id=str(id_), reason=reason, text=text):
                known = self._by_id.get((event.class_ or "", member, id_))
                if known and known.leaves:
                    return  # it is a `manual` that was refused, and the order works on
                names = event.class_, event.member, event.id, event.id
                self._orders.append(OrderRow(time, *names, status="rejected", reason=reason, text=text))
            case ev.Accepted():
                self._orders.append(_order(event))
                self._by_id[event.class_, event.member, event.id] = self._orders[-1]
            case ev.OrderReport():
                if isinstance(event, ev.Fill):
                    self._fills += _fill_rows(event)
                if order := self._by_id.get((event.class_, event.member, event.id)):
                    _update(order, event)
                    self._by_id[event.class_, event.member, order.id or ""] = order


def _order(accepted: ev.Accepted) -> OrderRow:
    row = OrderRow(moment(accepted.time), accepted.class_, accepted.member, accepted.id, accepted.id)
    row.capacity, row.qty, row.leaves = accepted.capacity, accepted.qty, accepted.qty
    _set_price(row, accepted.price)
    if accepted.auction:
        row.type = "response"
    if accepted.legs:
        row.side, row.name, row.legs = _named(accepted.legs)
    elif accepted.symbol and accepted.side:
        row.side, row.name, row.legs = _named([ev.Leg(accepted.symbol, accepted.side, 1)])
    return row


def _set_price(row: OrderRow, price: str) -> None:
    row.price = None if price == "market" else _number(price)
    if row.type != "response":
        row.type = "market" if price == "market" else "limit"


def _update(row: OrderRow, report: ev.OrderReport) -> None:
    match report:
        case ev.Fill():
            row.filled += report.qty
            row._paid += report.qty * prices.read(report.price)
            row.average_price = Decimal(prices.show(round(Decimal(row._paid) / row.filled)))
            row.leaves = report.leaves
        case ev.Cancelled():
            row.cancelled += report.qty
            row.leaves = report.leaves
        case ev.Legged():
            row.legged += report.qty
            row.leaves -= report.qty
        case ev.Replaced():
            row.leaves += report.qty - (row.qty or 0)
            row.id, row.qty = report.new_id, report.qty
            _set_price(row, report.price)
        case ev.Routed():
            row.status = "routed"
        case ev.Resumed():
            row.status = "open"
            _set_price(row, report.price)
    if isinstance(report, ev.Cancelled | ev.Routed | ev.Held):
        row.reason, row.text = report.reason, report.text
    if not row.leaves:
        row.status = "cancelled" if row.cancelled else "legged" if row.legged else "filled"


def _fill_rows(fill: ev.Fill) -> Iterator[FillRow]:
    whose = moment(fill.time), fill.class_, fill.seq, fill.trade, fill.member, fill.id, fill.account
    net_price = _number(fill.price) if fill.legs else None
    legs: Sequence[ev.LegFill | ev.Fill] = fill.legs or [fill]
    for leg in legs:
        yield FillRow(*whose, leg.symbol, leg.side, leg.qty, _number(leg.price), net_price, fill.ticket, fill.away)


def _named(legs: Sequence[ev.Leg]) -> tuple[str, str, str]:
    side, name = strategy(legs)
    return side, name, " | ".join(f"{leg.side} {leg.ratio} {leg.symbol}" for leg in legs)


def _number(price: str) -> Decimal:
    """Raises ValueError for anything but a price, so that no text reaches a cell unguarded."""
    return Decimal(prices.show(prices.read(price)))
