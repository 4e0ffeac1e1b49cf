"""Reconciles each trade: its buyers with its sellers, both with the tape, and its options with its stock."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from legato import events, prices, symbols
from legato.audit._findings import Faults


class _Line(NamedTuple):
    trade: str
    symbol: str
    price: int

    def __str__(self) -> str:
        return f"{self.symbol} at {prices.show(self.price)} in {self.trade}"


@dataclass(slots=True)
class _Ticket:
    sent: events.StockSent | None = None
    match: events.Matched | None = None
    outcome: str = "open"


class Trades:
    """With `partial`, tickets may have been sent before the stream begins, and those are passed over."""

    def __init__(self, partial: bool) -> None:
        self._partial = partial
        self._tickets: dict[str, _Ticket] = {}
        self._ticket_of: dict[str, _Ticket] = {}  # by trade
        # All that follows concerns one moment: a trade is reported whole, under one time stamp.
        self._answered: list[str] = []
        self._bought: Counter[_Line] = Counter()
        self._sold: Counter[_Line] = Counter()
        self._printed: Counter[_Line] = Counter()
        self._matched: Counter[_Line] = Counter()
        self._printed_as_complex: Counter[_Line] = Counter()

    def match(self, event: events.Matched) -> None:
        if event.ticket is None:
            self._expect_prints(event)
        else:
            ticket = self._ticket_of[event.trade] = self._tickets.setdefault(event.ticket, _Ticket())
            ticket.match = event

    def send(self, event: events.StockSent) -> None:
        self._tickets.setdefault(event.ticket, _Ticket()).sent = event

    def answer(self, name: str, outcome: str) -> Faults:
        ticket = self._tickets.get(name)
        if ticket is not None and ticket.outcome == "open":
            ticket.outcome = outcome
            self._answered.append(name)
            if outcome == "filled" and ticket.match is not None:
                self._expect_prints(ticket.match)
        elif ticket is not None or not self._partial:
            yield "stock", f"{name} was {outcome}, but was not open"

    def fill(self, event: events.Fill) -> Faults:
        if event.away:
            return
        for leg in event.legs or [events.LegFill(event.symbol or "", event.side or "", event.qty, event.price)]:
            if not symbols.is_option(leg.symbol):
                yield from self._as_on_ticket(event, leg)
                if event.legs is None:  # unpaired: its other side is not on this exchange
                    continue
            side = self._bought if leg.side == "buy" else self._sold
            side[_Line(event.trade, leg.symbol, prices.read(leg.price))] += leg.qty

    def print(self, event: events.Trade) -> Faults:
        line = _Line(event.trade, event.symbol, prices.read(event.price))
        self._printed[line] += event.qty
        ticket = self._ticket_of.get(event.trade)
        if ticket is not None and ticket.outcome != "filled":
            yield "stock", f"{line} printed while its stock was {ticket.outcome}"
        elif event.complex:
            self._printed_as_complex[line] += event.qty

    def end_moment(self) -> Faults:
        for line in self._bought | self._sold | self._printed:
            bought, sold, printed = self._bought[line], self._sold[line], self._printed[line]
            if bought != sold or printed != (sold if symbols.is_option(line.symbol) else 0):
                yield "balance", f"{line}: {bought} bought, {sold} sold, {printed} printed"
        for line in self._matched if self._partial else self._matched | self._printed_as_complex:
            if self._matched[line] != self._printed_as_complex[line]:
                yield "balance", f"{line}: {self._matched[line]} matched, {self._printed_as_complex[line]} printed"
        for counter in (self._bought, self._sold, self._printed, self._matched, self._printed_as_complex):
            counter.clear()
        while self._answered:
            if match := self._tickets.pop(self._answered.pop()).match:
                self._ticket_of.pop(match.trade, None)

    def _expect_prints(self, match: events.Matched) -> None:
        for leg in match.legs:
            if symbols.is_option(leg.symbol):
                self._matched[_Line(match.trade, leg.symbol, prices.read(leg.price))] += leg.qty

    def _as_on_ticket(self, fill: events.Fill, leg: events.LegFill) -> Faults:
        ticket = self._tickets.get(fill.ticket or "")
        if self._partial and fill.ticket and (ticket is None or ticket.sent is None):
            return
        if ticket is None or ticket.sent is None or ticket.outcome != "filled":
            yield "stock", f"{fill.trade} reports stock that no broker-dealer has filled"
            return
        sent = ticket.sent
        if (sent.symbol, sent.shares) != (leg.symbol, leg.qty) or (
            sent.price is not None and prices.read(sent.price) != prices.read(leg.price)
        ):
            yield "stock", f"{fill.trade} reports {leg.qty} {leg.symbol} at {leg.price}, unlike {sent.ticket}"
