"""One partition's engine. The same inputs at the same times always give the same events."""

from collections.abc import Sequence
from typing import Any, Final

from legato import events
from legato.reasons import Reason
from legato_engine.core.commands import changes, crosses, feeds, manual, operator, orders, quotes, responses, status
from legato_engine.core.rules import halts, order_of_work
from legato_engine.core.rules.complex import complex_orders, stock_leg
from legato_engine.core.rules.lifecycle import recoa_timers
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import Floor, OptionClass
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import Ticket
from legato_engine.core.state.timers import Timer
from legato_engine.core.state.witness import Witness
from legato_internal.stored import inputs
from legato_internal.stored.notices import Notice

# A release that changes a rule raises this, and applies the change only where `floor.edition` has reached it.
LATEST_EDITION: Final = 1

# The most frequent inputs. Compiled code reads a Final without looking its name up.
_NEW_QUOTE: Final = inputs.NewQuote
_NEW_ORDER: Final = inputs.NewOrder
_CANCEL: Final = inputs.Cancel
_VENUE_QUOTE: Final = inputs.VenueQuote


class UnknownEdition(Exception):
    """The journal has adopted rules that this release does not have."""


class Engine:
    def __init__(self, witness: Witness | None = None) -> None:
        self.floor = Floor(witness)
        self.classes: dict[str, OptionClass] = {}

    @property
    def edition(self) -> int:
        return self.floor.edition

    def apply(self, time_us: int, batch: Sequence[inputs.Input]) -> list[events.Event | Notice]:
        """One journal record. Timers that are due fire first, each stamped with its own time."""
        floor = self.floor
        time_us = max(time_us, floor.now)
        self._run_to(time_us)
        for sent in list(batch):
            if floor.timers.next_due <= time_us:
                self._run_to(time_us)
            self._take(sent)
        output, floor.output = floor.output, []
        return output

    def next_timer(self) -> tuple[int, str] | None:
        timer = self.floor.timers.first()
        return None if timer is None else (timer.due, timer.kind)

    def busy(self) -> bool:
        """Whether an auction is open, or a ticket is neither answered nor overdue."""
        for oc in self.classes.values():
            if oc.auctions or any(ticket.timer is not None for ticket in oc.tickets.values()):
                return True
        return False

    def _run_to(self, time_us: int) -> None:
        floor = self.floor
        while (timer := floor.timers.first()) is not None and timer.due <= time_us:
            floor.set_time(timer.due)
            self._fire(timer)
        floor.set_time(time_us)

    def _fire(self, timer: Timer) -> None:
        oc, owner = self.classes[timer.class_], timer.owner
        self.floor.timers.cancel(timer)
        if isinstance(owner, Ticket):
            stock_leg.time_out(oc, owner)
        elif isinstance(owner, Strategy):
            recoa_timers.run_out(oc, owner, timer)
        elif isinstance(owner, Auction):
            book = owner.side.book
            if isinstance(book, Strategy):
                complex_orders.end_auction(oc, book, owner)
            else:
                simple_orders.end_auction(oc, owner, early=False)
        order_of_work.settle(oc)

    def _take(self, sent: Any) -> None:
        kind = type(sent)
        class_: str | None = getattr(sent, "class_", None)
        if class_ is None:
            self._take_for_every_class(sent)
            return
        oc = self.classes.get(class_)
        if oc is None and kind is inputs.ListSeries:
            oc = self.classes[class_] = OptionClass(class_, self.floor)
        if oc is None:
            self._turn_away(sent, Reason.UNKNOWN_SYMBOL, f"Class {class_} is not listed.")
            return
        member: str | None = None if kind is _VENUE_QUOTE else getattr(sent, "member", None)
        if member is None:
            _take_from_outside(oc, kind, sent)
        elif (trader := oc.trader(member)) is not None:
            _take_from_member(oc, trader, kind, sent)
        else:
            self._turn_away(sent, Reason.UNKNOWN_MEMBER, f"{member} has not been admitted.")
        order_of_work.settle(oc)

    def _take_for_every_class(self, sent: object) -> None:
        floor = self.floor
        if isinstance(sent, inputs.Admit):
            operator.admit(floor, list(self.classes.values()), sent)
        elif isinstance(sent, inputs.SimulateBroker):
            floor.broker_mode, floor.broker_delay_ms = sent.mode, sent.delay_ms
        elif isinstance(sent, inputs.AdoptRules):
            if sent.edition > LATEST_EDITION:
                raise UnknownEdition(f"the journal adopts edition {sent.edition}; this release has {LATEST_EDITION}")
            floor.edition = max(floor.edition, sent.edition)
        elif not isinstance(sent, inputs.Tick):
            for oc in self.classes.values():
                if isinstance(sent, inputs.CloseDay):
                    halts.close_day(oc, sent.date)
                elif isinstance(sent, inputs.VenueSilent):
                    feeds.venue_silent(oc, sent.venue)
                elif isinstance(sent, inputs.CancelAll | inputs.Status) and (trader := oc.trader(sent.member)):
                    _take_from_member(oc, trader, type(sent), sent)
                order_of_work.settle(oc)

    def _turn_away(self, sent: object, reason: Reason, text: str) -> None:
        """Order entry refuses these first, unless it ran ahead of this partition's journal."""
        member, id_ = getattr(sent, "member", None), getattr(sent, "id", None)
        self.floor.output.append(events.Rejected(self.floor.now, reason.value, text, "2", member=member, id=id_))


def _take_from_member(oc: OptionClass, trader: Trader, kind: type, sent: Any) -> None:
    if kind is _NEW_QUOTE:
        quotes.new_quote(oc, trader, sent)
    elif kind is _NEW_ORDER:
        orders.new_order(oc, trader, sent)
    elif kind is _CANCEL:
        changes.cancel(oc, trader, sent.id)
    elif kind is inputs.NewComplexOrder:
        orders.new_complex_order(oc, trader, sent)
    elif kind is inputs.NewResponse:
        responses.new_response(oc, trader, sent)
    elif kind is inputs.Replace:
        changes.replace(oc, trader, sent)
    elif kind is inputs.NewCross:
        crosses.new_cross(oc, trader, sent)
    elif kind is inputs.Manual:
        manual.work(oc, trader, sent)
    elif kind is inputs.CancelAll:
        changes.cancel_all(oc, trader)
    elif kind is inputs.Status:
        status.report(oc, trader)


def _take_from_outside(oc: OptionClass, kind: type, sent: Any) -> None:
    """From a feed, a broker or the operator."""
    if kind is _VENUE_QUOTE:
        feeds.venue_quote(oc, sent)
    elif kind is inputs.TicketAnswer:
        stock_leg.take_answer(oc, sent)
    elif kind is inputs.RouteAnswer:
        feeds.route_answer(oc, sent)
    elif kind is inputs.TicketAlert:
        stock_leg.alert(oc, sent.ticket, sent.text)
    elif kind is inputs.Halt:
        halts.set_halted(oc, sent.halted)
    elif kind is inputs.ShortSaleRestriction:
        oc.short_sale_restricted = sent.active
        halts.announce_state(oc)
    elif kind is inputs.ListSeries:
        operator.list_series(oc, sent)
    elif kind is inputs.Configure:
        operator.configure(oc, sent)
