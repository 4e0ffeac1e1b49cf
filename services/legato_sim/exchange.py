"""The services' cores wired to one engine. Where the bus would carry a message, this makes a call."""

from collections.abc import Callable, Sequence
from typing import Any, Final, TypeAlias

import msgspec

from legato import commands, events
from legato.queries import Answer, Query
from legato.reasons import Reason
from legato_engine.core import queries
from legato_engine.core.engine import Engine
from legato_internal.directory import Directory
from legato_internal.intake.intake import Intake
from legato_internal.intake.refused import Refused
from legato_internal.stored import editions, inputs
from legato_internal.stored.notices import Notice
from legato_internal.stored.outputs import NOTICES, REPORTS
from legato_market_data.core import feeds
from legato_market_data.core.tape import Tape
from legato_order_entry.core import entry, members
from legato_scheduler.core.scheduler import Scheduler
from legato_sim import lines
from legato_stock_executor.core.executor import Executor

_REPORTS_KEPT: Final = 500_000  # the latest, for `resend`

_PARTITION: Final = 0
_NOTHING_TO_SET_ASIDE: Final = "in a replay every earlier command has its events: take its line out instead"
_FEED_LINES: Final = frozenset(lines.OF_FEEDS)
_JSON: Final = msgspec.json.Encoder(decimal_format="number")

OnRecord: TypeAlias = Callable[[int, Sequence[inputs.Input], list[events.Event | Notice]], None]


class Simulation:
    """`send`, `advance` and `finish` return every public event that they cause, the broker-dealer's answers included.

    `on_record` is given the time, the inputs and the engine's outputs of each journal record. Without
    `resends`, no report is kept for `resend`, which is a tenth faster.
    """

    def __init__(self, engine: Engine | None = None, on_record: OnRecord | None = None, resends: bool = True) -> None:
        self.time_us = 0
        self.engine = Engine() if engine is None else engine
        self.engine.apply(0, [inputs.AdoptRules(editions.LATEST)])  # as a new exchange's journal begins
        self._on_record = on_record
        self._directory = Directory()
        self._tape = Tape()
        self._scheduler = Scheduler()
        self._executor = Executor()
        self._resends = resends
        self._reports: list[Any] = []

    def send(self, sender: str | None, command: object) -> list[events.Event]:
        """A command, a dict or a message's JSON, from a member, a venue or the operator (None)."""
        intake = self._read(sender, command if isinstance(command, bytes) else _JSON.encode(command))
        if intake.query is not None or intake.answer is not None:
            return [lines.Answered(self.time_us, self._answer(sender, intake), sender)]
        caused: list[events.Event] = list(intake.rejections)
        for batch in intake.inputs.values():
            for input_ in batch:
                self._directory.apply(_PARTITION, input_)
                if type(input_) is inputs.SetAside:
                    caused.append(events.Rejected(self.time_us, Reason.TOO_LATE.value, _NOTHING_TO_SET_ASIDE))
            self._journal(batch, caused)
        for resend in intake.resends:
            caused += self._reports_after(sender, resend)
        return caused

    def send_decoded(self, sender: str, command: object, caused: list[events.Event]) -> bool:
        """A shortcut for a member's or a feed's command. If it is not in order, does nothing: `send` will say why."""
        try:
            if type(command) in _FEED_LINES:
                if sender not in self._tape.venues:
                    return False
                input_ = feeds.to_input(self._directory, self._tape.venues, sender, command)
            else:
                input_ = members.to_input(self._directory, sender, command)
        except Refused:
            return False
        self._journal([input_], caused)
        return True

    def ask(self, sender: str | None, query: Query) -> Answer:
        return self._answer(sender, self._read(sender, _JSON.encode(query)))

    def advance(self, time_us: int) -> list[events.Event]:
        """Moves the clock on, stopping wherever a timer or the broker-dealer is due."""
        if time_us < self.time_us:
            raise ValueError(f"time cannot go back from {self.time_us} to {time_us}")
        caused: list[events.Event] = []
        while (wake_us := self._next_wake()) is not None and wake_us <= time_us:
            self._wake(wake_us, caused)
        self.time_us = time_us
        return caused

    def finish(self) -> list[events.Event]:
        """Runs on until no auction is open and every ticket is answered or overdue."""
        caused: list[events.Event] = []
        while self.engine.busy() and (wake_us := self._next_wake()) is not None:
            self._wake(wake_us, caused)
        return caused

    def _read(self, sender: str | None, message: bytes) -> Intake:
        if sender is None:
            return entry.from_operator(self._directory, message, self.time_us)
        if lines.is_from_feed(message):
            return feeds.from_feed(self._directory, self._tape.venues, sender, message, self.time_us)
        if lines.is_query(message):
            return entry.query_from(self._directory, sender, message)
        return entry.from_member(self._directory, sender, message, self.time_us)

    def _next_wake(self) -> int | None:
        timer_us, broker_us = self._scheduler.next_wake(), self._executor.next_wake()
        if timer_us is None or broker_us is None:
            return broker_us if timer_us is None else timer_us
        return min(timer_us, broker_us)

    def _wake(self, wake_us: int, caused: list[events.Event]) -> None:
        self.time_us = max(self.time_us, wake_us)
        if self._scheduler.due(self.time_us):
            self._record([inputs.Tick()], caused)
        self._hear_broker(caused)

    def _journal(self, batch: list[inputs.Input], caused: list[events.Event]) -> None:
        self._record(batch, caused)
        self._hear_broker(caused)

    def _hear_broker(self, caused: list[events.Event]) -> None:
        while self._executor.next_wake() is not None and (answers := self._executor.due(self.time_us)):
            self._record(answers, caused)

    def _record(self, batch: list[inputs.Input], caused: list[events.Event]) -> None:
        outputs: list[Any] = self.engine.apply(self.time_us, batch)
        if self._on_record is not None:
            self._on_record(self.time_us, batch, outputs)
        for output in outputs:
            kind = type(output)
            if kind in NOTICES:
                self._executor.apply(output)
            else:
                caused.append(output)
                if self._resends and kind in REPORTS:
                    self._reports.append(output)
            nbbo = self._tape.apply(output)
            if nbbo is not None:
                caused.append(nbbo)
        if len(self._reports) > 2 * _REPORTS_KEPT:
            del self._reports[:-_REPORTS_KEPT]
        self._executor.reach(self.time_us)
        self._scheduler.follow(_PARTITION, self.time_us, self.engine.next_timer())

    def _reports_after(self, member: str | None, resend: commands.Resend) -> list[events.Event]:
        return [
            report
            for report in self._reports[-_REPORTS_KEPT:]
            if report.member == member and report.class_ == resend.class_ and (report.report_seq or 0) > resend.after
        ]

    def _answer(self, sender: str | None, intake: Intake) -> Answer:
        query = intake.query
        if query is None:
            assert intake.answer is not None
            return intake.answer
        if query.of == "snapshot":
            return self._tape.snapshot(query)
        if query.of == "explain":
            text = "a replay keeps no journal to explain an order from: give the file to `legato explain`"
            return Answer("rejected", reason=Reason.MALFORMED.value, text=text)
        return queries.answer(self.engine, query, sender)
