"""One partition's engine. The same inputs at the same times always give the same events."""

from collections.abc import Sequence
from typing import Final, assert_never

from legato import events
from legato.reasons import Reason
from legato_engine.core.commands import dispatch, feeds, operator, repeats, set_aside
from legato_engine.core.rules import halts, order_of_work
from legato_engine.core.rules.complex import complex_orders, stock_leg
from legato_engine.core.rules.lifecycle import recoa_timers
from legato_engine.core.rules.simple import simple_orders
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.breath import breathe
from legato_engine.core.state.option_class import Floor, OptionClass
from legato_engine.core.state.sessions import Sessions
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import Ticket
from legato_engine.core.state.timers import Timer
from legato_engine.core.state.witness import Witness
from legato_internal.stored import inputs
from legato_internal.stored.notices import Notice

_SKIPPED_TIMERS: Final = inputs.SkippedTimers


class Engine:
    def __init__(self, witness: Witness | None = None) -> None:
        self.floor = Floor(witness)
        self.classes: dict[str, OptionClass] = {}
        self.working_on: object = None  # the input or the `Timer`, by which to name one that raises
        self.skipped_timers: dict[int, str] | None = None  # those of the record that is being applied
        self.sessions = Sessions()
        self._latest: OptionClass | None = None
        self._repeat: inputs.Numbered | None = None  # the message that is being passed over,
        self._left_of_repeat = 0  # and how many of its inputs are still to come

    @property
    def edition(self) -> int:
        return self.floor.edition

    def apply(self, time_us: int, batch: Sequence[inputs.Input]) -> list[events.Event | Notice]:
        """One journal record. Timers that are due fire first, each stamped with its own time.

        Raises `UnknownEdition` or `BadSetting` at an input that only a later release can have journaled.
        """
        floor = self.floor
        time_us = max(time_us, floor.now)
        listed = list(batch)
        if listed and dispatch.is_a(first := listed[0], _SKIPPED_TIMERS):
            self.skipped_timers = first.names
            del listed[0]
        self._run_to(time_us)
        for sent in listed:
            if floor.timers.next_due <= time_us:
                self._run_to(time_us)
            self.working_on = sent
            self._take(sent)
            breathe()
        if batch:
            self.skipped_timers = None
        output, floor.output = floor.output, []
        return output

    def next_timer(self) -> tuple[int, str] | None:
        timer = self.floor.timers.first()
        return None if timer is None else (timer.due, timer.kind)

    def busy(self) -> bool:
        """Whether an auction is open, or a ticket is neither answered nor overdue."""
        return self.floor.timers.awaited > 0

    def _run_to(self, time_us: int) -> None:
        floor = self.floor
        while (timer := floor.timers.first()) is not None and timer.due <= time_us:
            floor.set_time(timer.due)
            self.working_on = timer
            self._fire(timer)
            breathe()
        floor.set_time(time_us)

    def _fire(self, timer: Timer) -> None:
        oc, owner = self.classes[timer.class_], timer.owner
        self.floor.timers.cancel(timer)
        if self.skipped_timers is not None and (name := self.skipped_timers.get(timer.number)) is not None:
            set_aside.tell_operator(self.floor, name, f"The {timer.kind} timer in class {oc.name}")
            set_aside.end_without_firing(oc, timer, owner)
        elif isinstance(owner, Ticket):
            stock_leg.time_out(oc, owner)
        elif isinstance(owner, Strategy):
            recoa_timers.run_out(oc, owner, timer)
        elif isinstance(owner, Auction):
            book = owner.side.book
            if isinstance(book, Strategy):
                complex_orders.end_auction(oc, book, owner)
            else:
                simple_orders.end_auction(oc, owner, early=False)
        else:
            raise AssertionError(f"no rule takes a timer of {owner!r}")
        order_of_work.settle(oc)

    def _take(self, sent: inputs.Input) -> None:
        if self._left_of_repeat and self._passes_over(sent):
            return
        if dispatch.is_from_member(sent):
            self._take_from_member(sent)
        elif dispatch.is_for_class(sent):
            self._take_for_class(sent)
        else:
            self._take_for_partition(sent)

    def _passes_over(self, sent: inputs.Input) -> bool:
        assert self._repeat is not None
        self._left_of_repeat -= 1
        if repeats.is_taken_anyway(self.floor, sent):
            return False
        repeats.answer(self.floor, self.classes, sent, self._repeat)
        return True

    def _take_from_member(self, sent: inputs.MemberInput) -> None:
        class_, member = sent.class_, sent.member
        if class_ is None:
            for each in self.classes.values():
                if (trader := each.trader(member)) is not None:
                    dispatch.from_member(each, trader, sent)
                    order_of_work.settle(each)
        elif (oc := self._find(class_)) is None:
            self._turn_away(sent, Reason.UNKNOWN_SYMBOL, f"Class {class_} is not listed.")
        elif (trader := oc.trader(member)) is None:
            self._turn_away(sent, Reason.UNKNOWN_MEMBER, f"{member} has not been admitted.")
        else:
            dispatch.from_member(oc, trader, sent)
            order_of_work.settle(oc)

    def _take_for_class(self, sent: inputs.ClassInput) -> None:
        class_ = sent.class_
        oc = self._find(class_)
        if oc is None and dispatch.is_a(sent, inputs.ListSeries):
            oc = self.classes[class_] = OptionClass(class_, self.floor)
        if oc is None:
            self._turn_away(sent, Reason.UNKNOWN_SYMBOL, f"Class {class_} is not listed.")
        else:
            dispatch.from_outside(oc, sent)
            order_of_work.settle(oc)

    def _take_for_partition(self, sent: inputs.PartitionInput) -> None:
        floor = self.floor
        if dispatch.is_a(sent, inputs.Tick):
            message = sent.ahead_of
            if message is not None and not self.sessions.take(message.sender, message.session, message.number):
                self._repeat, self._left_of_repeat = message, message.count
        elif dispatch.is_a(sent, inputs.Admit):
            operator.admit(floor, sent)
        elif dispatch.is_a(sent, inputs.SimulateBroker):
            floor.broker_mode, floor.broker_delay_ms = sent.mode, sent.delay_ms
        elif dispatch.is_a(sent, inputs.AdoptRules):
            floor.adopt(max(floor.edition, sent.edition))
        elif dispatch.is_a(sent, inputs.CloseDay):
            for oc in self.classes.values():
                halts.close_day(oc, sent.date)
                order_of_work.settle(oc)
        elif dispatch.is_a(sent, inputs.VenueSilent):
            for oc in self.classes.values():
                feeds.venue_silent(oc, sent.venue)
                order_of_work.settle(oc)
        elif dispatch.is_a(sent, inputs.Skipped):
            self._skip(sent.name, sent.sent)
        elif dispatch.is_a(sent, inputs.SetAsideVerdict):
            set_aside.tell_if_void(floor, sent)
        elif dispatch.is_a(sent, inputs.SetAside) or dispatch.is_a(sent, inputs.SkippedTimers):
            pass  # the journal's reader acts on the first, and `apply` on the second
        else:
            assert_never(sent)

    def _skip(self, name: str, sent: inputs.Input) -> None:
        set_aside.tell_operator(self.floor, name, f"The {set_aside.described(sent)}")
        if dispatch.is_from_member(sent):
            for oc in self.classes.values():
                if sent.class_ in (None, oc.name) and (trader := oc.trader(sent.member)) is not None:
                    set_aside.tell_member(oc, trader, sent)

    def _find(self, class_: str) -> OptionClass | None:
        """Inputs come in runs of one class, and comparing its name costs less than looking it up."""
        if self._latest is None or self._latest.name != class_:
            self._latest = self.classes.get(class_)
        return self._latest

    def _turn_away(self, sent: object, reason: Reason, text: str) -> None:
        """Order entry refuses these first, unless it ran ahead of this partition's journal.

        Even a `cancel` gets `rejected`, as stored journals have it. The member can have no order in that class.
        """
        member, id_ = getattr(sent, "member", None), getattr(sent, "id", None)
        self.floor.output.append(events.Rejected(self.floor.now, reason.value, text, "2", member=member, id=id_))
