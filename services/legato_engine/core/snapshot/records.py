"""The stored form of a snapshot.

Records are stored as arrays, so a new field goes last, with a default. Any other change raises VERSION and needs a
migration. An earlier release refuses a snapshot with a field that it lacks, and replays the journal instead.

Within a class, books and orders are referred to by their place in `books` and `orders`.
"""

from typing import Any, Final, TypeAlias

from msgspec import Struct

from legato import events
from legato_internal.stored import inputs

VERSION: Final = 1

Due: TypeAlias = tuple[int, int]  # a timer's time and number
Why: TypeAlias = tuple[str, str | None, str]  # reason, rule, text

# Bits of an order's `flags`
BOOKED: Final = 1
HELD: Final = 2
TURNER: Final = 4
WANTS_AUCTION: Final = 8
PRICED_BY_EFFECT: Final = 16
TRADED_AT_CREDIT: Final = 32
EXPOSED: Final = 64
ROUTED_AWAY: Final = 128
LEGGED: Final = 256
HAS_RESTED: Final = 512


class _Record(Struct, array_like=True, gc=False, forbid_unknown_fields=True):
    pass


class Instrument(_Record, tag=1):
    symbol: str
    is_option: bool
    size: int  # a deliverable, or ten-thousandths of a share per unit
    listed: bool  # an open ticket or route can outlive its series
    venues: list[tuple[str, int, int, int, int]]


class Strategy(_Record, tag=2):
    name: str
    listed: bool
    stock: int | None
    shares: int
    options: list[tuple[int, bool, int]]
    recoa_count: int
    recoa_interval: Due | None
    recoa_sleep: Due | None
    own_settings: dict[str, int]


class Order(_Record):
    member: str
    id: str
    role: int
    book: int
    buy: bool
    legs: tuple[inputs.Leg, ...]
    price: int
    capacity: str
    tif: str
    terms: inputs.Terms | None
    qty: int
    open: int
    hidden: int
    reserved: int
    filled: int
    time: int
    flags: int
    first_price: int | None
    withdrawn_for: Why | None


class Trader(_Record):
    member: str
    report_seq: int
    live: list[int]
    used_ids: dict[str, bool]  # and whether each still names an order
    quotes: list[tuple[str, int | None, int | None]]
    quote_fills: list[tuple[int, int]]


class Auction(_Record):
    id: str
    kind: str
    price: int
    began: int
    legs: tuple[events.Leg, ...]
    timer: Due
    orders: list[int]
    responses: list[int]
    first_limit: int
    band: tuple[int, int, int, int] | None
    far_side: int
    contra: int | None
    auto_match: bool
    stops: list[tuple[int, int]]


class Match(_Record):
    trade: str
    maker: int
    qty: int
    price: int
    legs: list[tuple[str, int, int]]  # the stock first


class Ticket(_Record):
    id: str
    taker: int
    match: Match | None
    shares: int
    price: int
    sent: int
    timer: Due | None


class OptionClass(_Record):
    name: str
    settings: dict[str, Any]
    nms: bool
    halted: bool
    short_sale_restricted: bool
    counts: tuple[int, int, int, int, int, int]  # events, arrivals, trades, auctions, tickets, routes
    books: list[Instrument | Strategy]
    orders: list[Order]
    traders: list[Trader]
    auctions: list[Auction]
    manual: list[tuple[int, str, Why]]
    tickets: list[Ticket]
    refused_tickets: list[str]
    routes: list[tuple[str, int, int, int]]


class Engine(_Record):
    now: int
    edition: int
    timers_set: int
    broker_mode: str
    broker_delay_ms: int
    members: list[inputs.Admit]
    classes: list[OptionClass]
    sessions: dict[str, dict[str, int]] = {}
