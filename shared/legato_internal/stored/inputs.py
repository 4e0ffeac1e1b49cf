"""Everything that can change a book, as the journal stores it.

Inputs are checked before they are journaled: symbols are compact, classes and members are known, and prices are
whole ten-thousandths of a dollar. They are stored as arrays, so a tag is never reused and a new field goes last,
with a default of None. `later_fields` says why.
"""

from typing import Final, TypeAlias

from msgspec import Struct

# The price of a market order, whichever its side: above every limit.
MARKET: Final = 10**16


class _Fields(Struct, frozen=True, gc=False, array_like=True, omit_defaults=True, forbid_unknown_fields=True):
    pass


class Leg(_Fields, frozen=True):
    symbol: str
    side: str  # buy or sell; for stock also short or short_exempt
    ratio: int
    position: str | None = None


class Terms(_Fields, frozen=True):
    """The instructions that most orders do without."""

    account: str | None = None
    position: str | None = None
    manual: str = "par"
    self_trade: str | None = None  # cancel_newest or cancel_oldest
    display: int = 0
    no_route: bool = False


# Members


class NewOrder(_Fields, frozen=True, tag=1):
    class_: str
    member: str
    id: str
    symbol: str
    buy: bool
    qty: int
    price: int  # above zero, or MARKET
    tif: str = "day"
    capacity: str | None = None  # None: the member's
    terms: Terms | None = None


class NewComplexOrder(_Fields, frozen=True, tag=2):
    class_: str
    member: str
    id: str
    legs: tuple[Leg, ...]  # as sent; at least one, all in this class
    qty: int
    price: int  # signed, or MARKET
    tif: str = "day"
    capacity: str | None = None
    terms: Terms | None = None
    coa: bool | None = None
    effect: bool = False  # whether the price was sent unsigned, with an effect


class NewQuote(_Fields, frozen=True, tag=3):
    """A side that is left out has a price and a size of zero."""

    class_: str
    member: str
    symbol: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class NewResponse(_Fields, frozen=True, tag=4):
    class_: str
    member: str
    id: str
    auction: str
    qty: int
    price: int  # signed, never MARKET
    capacity: str | None = None
    terms: Terms | None = None
    stock_sale: str = "sell"  # how a sale of stock is marked: sell, short or short_exempt


class Cancel(_Fields, frozen=True, tag=5):
    class_: str
    member: str
    id: str


class Replace(_Fields, frozen=True, tag=6):
    class_: str
    member: str
    id: str
    new_id: str
    price: int | None = None  # signed by its effect, or MARKET; None keeps it
    qty: int | None = None
    effect: bool = False


class CancelAll(_Fields, frozen=True, tag=7):
    class_: str | None  # None: every class, so it goes to every partition
    member: str


class Status(_Fields, frozen=True, tag=8):
    class_: str | None
    member: str


class Manual(_Fields, frozen=True, tag=9):
    class_: str
    member: str
    id: str
    action: str
    by_operator: bool
    price: int | None = None
    effect: bool = False


class Contra(_Fields, frozen=True):
    id: str
    price: int  # signed, never MARKET
    capacity: str | None = None
    terms: Terms | None = None
    stock_sale: str = "sell"
    auto_match: bool = False


class NewCross(_Fields, frozen=True, tag=10):
    class_: str
    member: str
    id: str
    mechanism: str  # aim, sam or ctc
    legs: tuple[Leg, ...]
    qty: int
    price: int  # signed, or MARKET
    contra: Contra
    capacity: str | None = None
    terms: Terms | None = None
    may_continue: bool = False  # unpaired, if only the contra is rejected


# Feeds


class VenueQuote(_Fields, frozen=True, tag=20):
    """A venue's whole quote. A side that is left out has a price and a size of zero."""

    class_: str
    venue: str
    symbol: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class VenueSilent(_Fields, frozen=True, tag=21):
    """Withdraws all of a venue's quotes in the partition."""

    venue: str


class Halt(_Fields, frozen=True, tag=22):
    class_: str
    halted: bool


class ShortSaleRestriction(_Fields, frozen=True, tag=23):
    class_: str
    active: bool


# The operator


class ListSeries(_Fields, frozen=True, tag=30):
    """Adds to what is listed. A symbol that is listed already keeps its terms."""

    class_: str
    series: tuple[tuple[str, int], ...]  # symbol, deliverable
    convertibles: tuple[tuple[str, int], ...] = ()  # symbol, ten-thousandths of a share per unit
    nms: bool | None = None


class Configure(_Fields, frozen=True, tag=31):
    class_: str
    settings: bytes  # the JSON object, already passed by `settings.check`
    legs: tuple[Leg, ...] | None = None


class Admit(_Fields, frozen=True, tag=32):
    """Goes to every partition."""

    member: str
    capacity: str = "customer"
    stock_agreement: bool | tuple[str, ...] = True
    coa: bool | tuple[str, ...] = True
    max_qty: int = 0  # zero: no limit of its own
    risk_contracts: int = 0  # zero: no quote risk guard
    risk_ms: int = 0


class CloseDay(_Fields, frozen=True, tag=33):
    """Goes to every partition, and delists the series that expire on or before its date."""

    date: str  # YYYY-MM-DD


class SimulateBroker(_Fields, frozen=True, tag=34):
    """Goes to every partition."""

    mode: str
    delay_ms: int = 0


class AdoptRules(_Fields, frozen=True, tag=35):
    """From here on the partition trades under this edition of the rules."""

    edition: int


class SetAside(_Fields, frozen=True, tag=36):
    """Goes to every partition, and means something only in its own. It acts on the earlier record that it names."""

    partition: int
    record: int
    input: int  # counted from 1; zero if it names a timer
    timer: int = 0  # the engine numbers its timers as it sets them


class SetAsideVerdict(_Fields, frozen=True, tag=37):
    """From an engine, once the event stream has settled whether a set-aside came in time."""

    request: int  # the record that holds the set-aside
    name: str
    void: str | None = None  # why it changed nothing


class Skipped(_Fields, frozen=True, tag=38):
    """Never stored. A journal's reader gives it in place of an input that is set aside."""

    name: str
    sent: "Input"


class SkippedTimers(_Fields, frozen=True, tag=39):
    """Never stored. A journal's reader puts it first in a record that has timers set aside."""

    names: dict[int, str]  # by the timer's number


# The broker-dealer and the scheduler


class TicketAnswer(_Fields, frozen=True, tag=40):
    class_: str
    ticket: str
    filled: bool
    text: str = ""  # why it was refused
    cause: str | None = None  # buyer or seller, if the broker-dealer names one
    price: int = 0  # what an unpaired market ticket traded at; zero if not given
    by_operator: bool = False


class Numbered(_Fields, frozen=True):
    """Says that the next `count` inputs of its record are the partition's share of a message with this number."""

    sender: str
    session: str
    number: int
    count: int


class Tick(_Fields, frozen=True, tag=41):
    """Brings its time stamp, which fires the timers that are due.

    One also goes ahead of each numbered message. The first release passes over a field that it lacks but halts at a
    new kind of input, and a client cannot know whether the upgrade is over.
    """

    ahead_of: Numbered | None = None


class RouteAnswer(_Fields, frozen=True, tag=42):
    """How much of a routed order the away market filled, at the route's price."""

    class_: str
    route: str
    qty: int


class TicketAlert(_Fields, frozen=True, tag=43):
    """The broker-dealer said something that is neither a fill nor a refusal, such as a partial fill."""

    class_: str
    ticket: str
    text: str


# By what the engine needs in order to take it: a member's standing in a class, a class, or neither.
MemberInput: TypeAlias = (
    NewOrder | NewComplexOrder | NewQuote | NewResponse | NewCross | Cancel | Replace | CancelAll | Status | Manual
)
ClassInput: TypeAlias = (
    VenueQuote | Halt | ShortSaleRestriction | ListSeries | Configure | TicketAnswer | RouteAnswer | TicketAlert
)
SetAsideInput: TypeAlias = SetAside | SetAsideVerdict | Skipped | SkippedTimers
PartitionInput: TypeAlias = VenueSilent | Admit | CloseDay | SimulateBroker | AdoptRules | Tick | SetAsideInput
Input: TypeAlias = MemberInput | ClassInput | PartitionInput
