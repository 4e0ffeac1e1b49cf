"""What an engine tells the other services, among its events and in the same order. Members never see these.

They are stored in the event stream as arrays, so a tag is never reused and a new field goes last, with a default.
"""

from typing import TypeAlias

from msgspec import Struct


class Notice(Struct, frozen=True, gc=False, array_like=True, omit_defaults=True):
    time: int


class VenueQuoted(Notice, frozen=True, tag=1):
    """A venue's whole quote as the engine took it. A missing side has a price and a size of zero."""

    class_: str
    venue: str
    symbol: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class TradingState(Notice, frozen=True, tag=2):
    class_: str
    halted: bool
    short_sale_restricted: bool


class Delisted(Notice, frozen=True, tag=3):
    class_: str
    symbols: tuple[str, ...]


class TicketOpened(Notice, frozen=True, tag=10):
    """All that the broker-dealer needs. `ticket` is the idempotency key."""

    class_: str
    ticket: str
    broker: str
    symbol: str
    shares: int
    price: int | None  # None: an unpaired market order, which is no qualified contingent trade
    buyer: str | None
    seller: str | None
    sale: str  # sell, short or short_exempt
    mode: str  # how the built-in broker-dealer was set when the ticket was sent
    delay_ms: int


class TicketOverdue(Notice, frozen=True, tag=11):
    """The broker-dealer is to be asked to cancel."""

    class_: str
    ticket: str


class TicketClosed(Notice, frozen=True, tag=12):
    """An answer has been recorded: the broker-dealer's, or the operator's in its place."""

    class_: str
    ticket: str
    filled: bool
    by_operator: bool


class RouteOpened(Notice, frozen=True, tag=20):
    """A simple order on its way to another exchange, which quotes `shown` contracts at `price`."""

    class_: str
    route: str
    venue: str
    symbol: str
    buy: bool
    qty: int
    price: int
    shown: int


class RouteClosed(Notice, frozen=True, tag=21):
    class_: str
    route: str


AnyNotice: TypeAlias = (
    VenueQuoted | TradingState | Delisted | TicketOpened | TicketOverdue | TicketClosed | RouteOpened | RouteClosed
)
