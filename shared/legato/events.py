"""What the exchange says: members' reports, market data and operator events.

Prices are exact decimal strings, ready for `Decimal`; an order's own price may also be "market".
docs/protocol.md describes each field.
"""

from typing import Any, TypeAlias

from msgspec import Struct


class _Fields(Struct, frozen=True, gc=False, omit_defaults=True, rename={"class_": "class"}):
    pass


class Leg(_Fields, frozen=True):
    symbol: str
    side: str
    ratio: int


class LegFill(_Fields, frozen=True):
    """`qty` is in contracts or shares. A leg that traded at two prices appears twice."""

    symbol: str
    side: str
    qty: int
    price: str
    position: str | None = None


class Event(_Fields, frozen=True, tag_field="type"):
    """Any event. `time` is in microseconds since 1970, UTC."""

    time: int


class ClassEvent(Event, frozen=True):
    """An event from a class's engine. `seq` rises by one with each."""

    class_: str
    seq: int


# Reports


class Report(ClassEvent, frozen=True):
    """`report_seq` numbers a member's reports from one class, from 1 without gaps."""

    member: str
    report_seq: int


class OrderReport(Report, frozen=True):
    id: str


class Accepted(OrderReport, frozen=True, tag="accepted"):
    qty: int
    price: str
    capacity: str
    symbol: str | None = None
    side: str | None = None
    legs: tuple[Leg, ...] | None = None
    auction: str | None = None
    auto_match: bool = False


class Rejected(Event, frozen=True, tag="rejected"):
    """Has `seq` and `report_seq` only if the command reached a class, and `member` only if a member sent it."""

    reason: str
    text: str
    rule: str | None = None
    class_: str | None = None
    seq: int | None = None
    member: str | None = None
    report_seq: int | None = None
    id: str | None = None


class Duplicate(OrderReport, frozen=True, tag="duplicate"):
    """With `session` and `number`, it is that message which came again or too late, whatever the id means by now."""

    session: str | None = None
    number: int | None = None


class Rested(OrderReport, frozen=True, tag="rested"):
    qty: int
    price: str


class Held(OrderReport, frozen=True, tag="held"):
    qty: int
    reason: str
    text: str
    rule: str | None = None


class StockPending(OrderReport, frozen=True, tag="stock_pending"):
    qty: int
    price: str
    ticket: str


class Fill(OrderReport, frozen=True, tag="fill"):
    trade: str
    qty: int
    price: str
    leaves: int
    symbol: str | None = None
    side: str | None = None
    account: str | None = None
    position: str | None = None
    legs: tuple[LegFill, ...] | None = None
    ticket: str | None = None
    away: bool = False


class Routed(OrderReport, frozen=True, tag="routed"):
    """`qty` is all of the order that is now in manual handling."""

    qty: int
    to: str
    reason: str
    text: str
    rule: str | None = None


class Legged(OrderReport, frozen=True, tag="legged"):
    qty: int


class Cancelled(OrderReport, frozen=True, tag="cancelled"):
    """`leaves` is what tickets still reserve, or what stays open when only refused quantity is cancelled."""

    qty: int
    leaves: int
    reason: str
    text: str
    rule: str | None = None
    side: str | None = None


class Replaced(OrderReport, frozen=True, tag="replaced"):
    new_id: str
    qty: int
    price: str


class CancelRejected(OrderReport, frozen=True, tag="cancel_rejected"):
    """If the command never reached a class, `class_` is empty, and `seq` and `report_seq` are zero."""

    reason: str
    text: str
    rule: str | None = None
    new_id: str | None = None


class Resumed(OrderReport, frozen=True, tag="resumed"):
    """The order has left manual handling, to be auctioned or to arrive anew."""

    qty: int
    price: str


class OpenOrder(_Fields, frozen=True):
    """`state` is `resting`, `held`, `auction`, `response`, `par`, `booth`, `away` or `stock_pending`."""

    id: str
    qty: int
    leaves: int
    reserved: int
    price: str
    tif: str
    state: str
    symbol: str | None = None
    side: str | None = None
    legs: tuple[Leg, ...] | None = None


class OpenOrders(Report, frozen=True, tag="open_orders"):
    orders: tuple[OpenOrder, ...]
    last: bool


# Market data


class Bbo(ClassEvent, frozen=True, tag="bbo"):
    symbol: str
    bid: str | None
    bid_size: int | None
    ask: str | None
    ask_size: int | None


class Nbbo(Event, frozen=True, tag="nbbo"):
    """From the market data service, so it has no `seq`."""

    class_: str
    symbol: str
    bid: str | None
    bid_size: int | None
    ask: str | None
    ask_size: int | None


class Trade(ClassEvent, frozen=True, tag="trade"):
    trade: str
    symbol: str
    qty: int
    price: str
    complex: bool


class Cob(ClassEvent, frozen=True, tag="cob"):
    legs: tuple[Leg, ...]
    bid: str | None
    bid_size: int | None
    ask: str | None
    ask_size: int | None


class AuctionStarted(ClassEvent, frozen=True, tag="auction_started"):
    auction: str
    kind: str
    legs: tuple[Leg, ...]
    price: str | None
    qty: int
    ends: int


class AuctionEnded(ClassEvent, frozen=True, tag="auction_ended"):
    auction: str
    filled: int
    early: bool


class RecoaArmed(ClassEvent, frozen=True, tag="recoa_armed"):
    legs: tuple[Leg, ...]


class ClassStatus(ClassEvent, frozen=True, tag="class_status"):
    halted: bool


class Settings(ClassEvent, frozen=True, tag="settings"):
    """All of a class's settings; with `legs`, as they apply to that strategy."""

    settings: dict[str, Any]
    legs: tuple[Leg, ...] | None = None


class DayClosed(ClassEvent, frozen=True, tag="day_closed"):
    """Order ids may be used again from here on."""

    date: str


# Operator events


class LegMarket(_Fields, frozen=True):
    """An option leg's BBO, and the customers' contracts at each of its prices."""

    symbol: str
    bid: str | None
    ask: str | None
    customer_bid_size: int
    customer_ask_size: int


class Matched(ClassEvent, frozen=True, tag="matched"):
    """The audit trail of a match between two strategies: `price` and `legs` are the taker's."""

    trade: str
    qty: int
    price: str
    taker: str
    taker_id: str
    maker: str
    maker_id: str
    legs: tuple[LegFill, ...]
    markets: tuple[LegMarket, ...]
    ticket: str | None = None
    auction: str | None = None


class StockSent(ClassEvent, frozen=True, tag="stock_sent"):
    ticket: str
    symbol: str
    shares: int
    price: str | None
    buyer: str | None
    seller: str | None
    qct: bool
    broker: str
    short: str | None = None


class StockFilled(ClassEvent, frozen=True, tag="stock_filled"):
    ticket: str


class StockRefused(ClassEvent, frozen=True, tag="stock_refused"):
    ticket: str
    text: str


class StockOverdue(ClassEvent, frozen=True, tag="stock_overdue"):
    ticket: str


class StockConflict(ClassEvent, frozen=True, tag="stock_conflict"):
    ticket: str
    text: str


AnyReport: TypeAlias = (
    Accepted
    | Rejected
    | Duplicate
    | Rested
    | Held
    | StockPending
    | Fill
    | Routed
    | Legged
    | Cancelled
    | Replaced
    | CancelRejected
    | Resumed
    | OpenOrders
)
MarketData: TypeAlias = (
    Bbo | Nbbo | Trade | Cob | AuctionStarted | AuctionEnded | RecoaArmed | ClassStatus | Settings | DayClosed
)
OperatorEvent: TypeAlias = Rejected | Matched | StockSent | StockFilled | StockRefused | StockOverdue | StockConflict
AnyEvent: TypeAlias = AnyReport | MarketData | OperatorEvent

# The last token of the subject that carries each kind of market data.
KINDS: dict[type[Event], str] = {
    Bbo: "bbo",
    Nbbo: "nbbo",
    Trade: "trade",
    Cob: "cob",
    AuctionStarted: "auction",
    AuctionEnded: "auction",
    RecoaArmed: "auction",
    ClassStatus: "status",
    Settings: "status",
    DayClosed: "status",
}
