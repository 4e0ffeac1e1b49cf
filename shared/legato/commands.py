"""What members, feeds and the operator send. docs/protocol.md describes each field."""

import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from msgspec import Meta, Struct

from legato import limits

if TYPE_CHECKING:
    Price: TypeAlias = str | int | Decimal
else:
    # msgspec has no union of str and Decimal. A decoder with `float_hook=Decimal` gives exactly these three types.
    Price = Any

Qty: TypeAlias = Annotated[int, Meta(ge=1, le=limits.MAX_QTY)]
AwaySize: TypeAlias = Annotated[int, Meta(ge=1, le=limits.MAX_AWAY_SIZE)]
Shares: TypeAlias = Annotated[int, Meta(ge=1, le=limits.MAX_SHARES)]
Account: TypeAlias = Annotated[str, Meta(min_length=1, max_length=limits.MAX_ACCOUNT_LENGTH)]
Capacity: TypeAlias = Literal["customer", "broker_dealer", "market_maker"]
Side: TypeAlias = Literal["buy", "sell"]
LegSide: TypeAlias = Literal["buy", "sell", "short", "short_exempt"]
Position: TypeAlias = Literal["open", "close"]
Effect: TypeAlias = Literal["debit", "credit"]
Destination: TypeAlias = Literal["par", "booth", "par_or_booth", "cancel"]
SelfTrade: TypeAlias = Literal["allowed", "cancel_newest", "cancel_oldest"]


class _Fields(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True, rename={"class_": "class"}):
    pass


class Command(_Fields, frozen=True, tag_field="type"):
    """Any command."""


class Leg(_Fields, frozen=True):
    """`ratio` is contracts in a unit for an option, 1 if left out, and shares in a unit for stock."""

    symbol: str
    side: LegSide
    ratio: Shares | None = None
    position: Position | None = None


Legs: TypeAlias = Annotated[tuple[Leg, ...], Meta(max_length=limits.MAX_LEGS)]


# Members


class Order(Command, frozen=True, tag="order"):
    id: str
    symbol: str
    side: Side
    qty: Qty
    price: Price
    tif: Literal["day", "gtc", "ioc", "fok"] = "day"
    capacity: Capacity | None = None
    account: Account | None = None
    position: Position | None = None
    display: Qty | None = None
    no_route: bool = False
    manual: Destination = "par"
    self_trade: SelfTrade | None = None


class ComplexOrder(Command, frozen=True, tag="complex_order"):
    id: str
    legs: Legs
    qty: Qty
    price: Price
    effect: Effect | None = None
    tif: Literal["day", "gtc", "ioc"] = "day"
    capacity: Capacity | None = None
    account: Account | None = None
    position: Position | None = None
    coa: bool | None = None
    manual: Destination = "par"
    self_trade: SelfTrade | None = None


class Quote(Command, frozen=True, tag="quote"):
    symbol: str
    bid: Price | None = None
    bid_size: Qty | None = None
    ask: Price | None = None
    ask_size: Qty | None = None


class Response(Command, frozen=True, tag="response"):
    id: str
    class_: str
    auction: str
    qty: Qty
    price: Price
    capacity: Capacity | None = None
    account: Account | None = None
    position: Position | None = None
    short: bool | Literal["exempt"] = False


class Contra(_Fields, frozen=True):
    """The other side of a cross. It takes the mirror of the legs, and `price` is what it pays."""

    id: str
    price: Price
    capacity: Capacity | None = None
    account: Account | None = None
    position: Position | None = None
    short: bool | Literal["exempt"] = False
    auto_match: bool = False


class Cross(Command, frozen=True, tag="cross"):
    id: str
    mechanism: Literal["aim", "sam", "ctc"]
    legs: Legs
    qty: Qty
    price: Price
    contra: Contra
    capacity: Capacity | None = None
    account: Account | None = None
    position: Position | None = None
    if_contra_rejected: Literal["reject", "continue"] = "reject"


class Cancel(Command, frozen=True, tag="cancel"):
    class_: str
    id: str


class Replace(Command, frozen=True, tag="replace"):
    class_: str
    id: str
    new_id: str
    price: Price | None = None
    effect: Effect | None = None
    qty: Qty | None = None


class CancelAll(Command, frozen=True, tag="cancel_all"):
    class_: str | None = None


class Status(Command, frozen=True, tag="status"):
    class_: str | None = None


class Resend(Command, frozen=True, tag="resend"):
    class_: str
    after: Annotated[int, Meta(ge=0, le=2**62)]


class Manual(Command, frozen=True, tag="manual"):
    """A member works an order in its booth. The operator works one on PAR, and names the `member`."""

    class_: str
    id: str
    action: Literal["auction", "resubmit", "cancel"]
    price: Price | None = None
    effect: Effect | None = None
    member: str | None = None


# Feeds


class AwayQuote(Command, frozen=True, tag="away_quote"):
    symbol: str
    bid: Price | None = None
    bid_size: AwaySize | None = None
    ask: Price | None = None
    ask_size: AwaySize | None = None


class Halt(Command, frozen=True, tag="halt"):
    class_: str


class Resume(Command, frozen=True, tag="resume"):
    class_: str


class ShortSaleRestriction(Command, frozen=True, tag="short_sale_restriction"):
    class_: str
    active: bool


# The operator


class Series(_Fields, frozen=True):
    symbol: str
    deliverable: Shares = 100


class Convertible(_Fields, frozen=True):
    symbol: str
    shares_per_unit: Price


class ListSeries(Command, frozen=True, tag="list_series"):
    """`nms` left out keeps what the class has; a new class is an NMS stock."""

    class_: str
    series: tuple[str | Series, ...]
    nms: bool | None = None
    convertibles: tuple[Convertible, ...] = ()


class Configure(Command, frozen=True, tag="configure"):
    class_: str
    settings: dict[str, Any]
    legs: Legs | None = None


class QuoteRisk(_Fields, frozen=True):
    contracts: Annotated[int, Meta(ge=1, le=limits.MAX_AWAY_SIZE)]
    ms: Annotated[int, Meta(ge=1, le=limits.MAX_MS)]


class Admit(Command, frozen=True, tag="admit"):
    member: str
    capacity: Capacity = "customer"
    stock_agreement: bool | tuple[str, ...] = True
    coa: bool | tuple[str, ...] = True
    max_qty: Qty | None = None
    quote_risk: QuoteRisk | None = None


class CloseDay(Command, frozen=True, tag="close_day"):
    date: datetime.date


class SimulateBroker(Command, frozen=True, tag="simulate_broker"):
    mode: Literal["fill", "refuse", "silent"]
    delay_ms: Annotated[int, Meta(ge=0, le=limits.MAX_MS)] = 0


class ResolveStock(Command, frozen=True, tag="resolve_stock"):
    """`price` is what an unpaired market ticket traded at; without it, the NBBO when the ticket was sent."""

    class_: str
    ticket: str
    outcome: Literal["filled", "refused"]
    price: Price | None = None


class SetAside(Command, frozen=True, tag="set_aside"):
    """Names either an `input` or a `timer` of a journal record, as the engine that halted on it does."""

    partition: Annotated[int, Meta(ge=0, le=2**62)]
    record: Annotated[int, Meta(ge=1, le=2**62)]
    input: Annotated[int, Meta(ge=1, le=2**62)] | None = None
    timer: Annotated[int, Meta(ge=1, le=2**62)] | None = None


MemberCommand: TypeAlias = (
    Order | ComplexOrder | Quote | Response | Cross | Cancel | Replace | CancelAll | Status | Resend | Manual
)
FeedCommand: TypeAlias = AwayQuote | Halt | Resume | ShortSaleRestriction
OperatorCommand: TypeAlias = (
    ListSeries | Configure | Admit | CloseDay | SimulateBroker | ResolveStock | Manual | SetAside
)


class Receipt(Struct, frozen=True, omit_defaults=True):
    """The answer to one command sent as a request. `received` means that it is durably stored."""

    status: Literal["received", "rejected"]
    reason: str | None = None
    text: str | None = None
    rule: str | None = None
