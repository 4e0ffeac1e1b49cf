"""One underlying stock with its series. Classes never interact; they share only a `Floor`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from legato_engine.core.state.agenda import Agenda
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.breath import breathe
from legato_engine.core.state.instruments import Instrument, Series, Stock
from legato_engine.core.state.members import Member, Trader
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import DOLLAR
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.settings import Settings
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import Route, Ticket
from legato_engine.core.state.timers import Timer, Timers
from legato_internal.stored import editions, settings

if TYPE_CHECKING:
    from legato_engine.core.state.witness import Witness


class Floor:
    """What all the classes of a partition have in common."""

    def __init__(self, witness: Witness | None) -> None:
        self.now = 0
        self.stamp: Any = 0  # `now` as a Python object, made once for all the events that carry it
        self.output: list[Any] = []  # events and notices; checking each one's class would cost more than making it
        self.timers = Timers()
        self.agenda = Agenda()  # of whichever class is at work
        self.members: dict[str, Member] = {}
        self.edition: int = editions.FIRST
        self.switches = editions.switches_of(editions.FIRST)
        self.broker_mode = "fill"
        self.broker_delay_ms = 0
        self.witness = witness

    def adopt(self, edition: int) -> None:
        """The one place where an edition's number becomes rules. Raises `UnknownEdition`."""
        self.switches = editions.switches_of(edition)
        self.edition = edition

    def set_time(self, time_us: int) -> None:
        self.now = self.stamp = time_us


class OptionClass:
    def __init__(self, name: str, floor: Floor) -> None:
        self.name = name
        self.floor = floor
        self.settings = Settings(settings.profile("cboe"))
        self.nms = True
        self.halted = False
        self.short_sale_restricted = False

        self.series: dict[str, Series] = {}
        self.stocks = {name: Stock(name, DOLLAR)}
        self.strategies: dict[str, Strategy] = {}
        self.traders: dict[str, Trader] = {}
        self.auctions: dict[str, Auction] = {}
        self.groups: dict[Side, Auction] = {}
        self.manual: dict[Order, Refusal] = {}
        self.tickets: dict[str, Ticket] = {}
        self.refused_tickets: dict[str, None] = {}  # every other ticket that is no longer open was filled
        self.routes: dict[str, Route] = {}

        self.seq = 0
        self.arrivals = 0
        self.trade_count = 0
        self.auction_count = 0
        self.ticket_count = 0
        self.route_count = 0

        # Work that the current input or timer has left to do.
        self.changed: list[Book] = []
        self.changed_again: list[Book] = []  # since the order of work looked at them
        self.over_quote_risk: dict[Trader, None] = {}
        self.is_taking_quote = False

    def instrument(self, symbol: str) -> Instrument | None:
        return self.series.get(symbol) or self.stocks.get(symbol)

    def trader(self, member: str) -> Trader | None:
        trader = self.traders.get(member)
        if trader is None and member in self.floor.members:
            trader = self.traders[member] = Trader(self.floor.members[member])
        return trader

    def note_change(self, book: Book) -> None:
        if book.unexamined:
            return
        book.unexamined = True
        if book.changed:
            self.changed_again.append(book)
        else:
            book.changed = True
            self.changed.append(book)

    def note_every_book(self) -> None:
        for series in self.series.values():
            self.note_change(series)
        for strategy in self.strategies.values():
            self.note_change(strategy)

    def emit(self, event: object) -> None:
        self.floor.output.append(event)

    def set_timer(self, ms: int, kind: str, owner: object) -> Timer:
        return self.floor.timers.set(self.floor.now + ms * 1000, kind, self.name, owner)

    def next_seq(self) -> int:
        self.seq += 1
        if self.seq % 64 == 0:
            breathe()
        return self.seq

    def next_arrival(self) -> int:
        self.arrivals += 1
        return self.arrivals

    def next_trade(self) -> str:
        self.trade_count += 1
        return f"{self.name}-X{self.trade_count}"
