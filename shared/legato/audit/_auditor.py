"""Puts each class's events in order, and takes each through the checks."""

from collections import defaultdict
from collections.abc import Iterable

import msgspec

from legato import events, prices
from legato.audit import _leg_prices
from legato.audit._ebook import EBook
from legato.audit._findings import Faults, Finding
from legato.audit._orders import Orders
from legato.audit._sequence import Numbered, Sequence
from legato.audit._trades import Trades


class _ClassAudit:
    """One class's events, in order and without a gap. With `partial`, they begin anywhere."""

    def __init__(self, partial: bool) -> None:
        self._partial = partial
        self._ebook = EBook()
        self._orders = Orders(self._ebook, partial)
        self._trades = Trades(partial)
        self._auctions: set[str] = set()
        self._report_seqs: dict[str, int] = {}
        self._time: int | None = None
        self._moment_is_whole = not partial

    def reach(self, time: int) -> Faults:
        if self._time is not None and time != self._time:
            yield from self.end_moment()
            if time < self._time:
                yield "sequence", f"time goes back after this, from {self._time} to {time}"
        self._time = time

    def end_moment(self) -> Faults:
        self._ebook.end_moment()
        unbalanced = list(self._trades.end_moment())
        if self._moment_is_whole:
            yield from unbalanced
        self._moment_is_whole = True

    def lost(self, running: bool) -> Faults:
        return self._orders.lost(in_auction=bool(self._auctions) or self._partial, may_be_away=running)

    def check(self, event: Numbered) -> Faults:
        if isinstance(event, events.Report | events.Rejected) and event.member and event.report_seq is not None:
            last = self._report_seqs.get(event.member, event.report_seq - 1 if self._partial else 0)
            self._report_seqs[event.member] = event.report_seq
            if event.report_seq != last + 1:
                yield "sequence", f"{event.member}'s report {event.report_seq} follows its report {last}"
        try:
            yield from self._check(event)
        except ValueError as error:
            yield "net_price", f"a price is unreadable: {error}"

    def _check(self, event: Numbered) -> Faults:
        match event:
            case events.Accepted():
                yield from self._orders.accept(event)
            case events.Fill():
                yield from self._orders.follow(event)
                yield from self._trades.fill(event)
                if event.legs is not None:
                    yield from _leg_prices.add_up(event.trade, event.qty, event.price, event.legs)
            case events.Duplicate() | events.CancelRejected():
                pass
            case events.OrderReport():
                yield from self._orders.follow(event)
            case events.OpenOrders():
                yield from self._orders.compare(event)
            case events.Trade():
                yield from self._trades.print(event)
                if not event.complex:  # the legs of a match are judged when it is made, not when they print
                    yield from self._ebook.traded_through(event.symbol, prices.read(event.price))
            case events.Matched():
                self._trades.match(event)
                yield from _leg_prices.within_bbo(event, self._ebook)
                yield from _leg_prices.ebook_priority(event, self._ebook)
            case events.StockSent():
                self._trades.send(event)
            case events.StockFilled() | events.StockRefused():
                filled = isinstance(event, events.StockFilled)
                self._orders.release(event.ticket, filled)
                yield from self._trades.answer(event.ticket, "filled" if filled else "refused")
            case events.AuctionStarted():
                self._auctions.add(event.auction)
                if event.kind == "sal" and event.legs:
                    self._ebook.stop(event.auction, event.legs[0].symbol)
            case events.AuctionEnded():
                self._auctions.discard(event.auction)
                self._ebook.release(event.auction)
            case events.ClassStatus(halted=False):
                self._ebook.reopen()


class Auditor:
    """Takes all of each class's events, in any order. With `partial` they need not begin at the first."""

    def __init__(self, partial: bool = False) -> None:
        self.findings: list[Finding] = []
        self.checked = 0
        self.repeats = 0  # harmless: a subscriber may see an event twice after a service restarts
        self._partial = partial
        self._sequences: defaultdict[str, Sequence] = defaultdict(Sequence)
        self._audits: dict[str, _ClassAudit] = {}
        self._last_seqs: dict[str, int] = {}

    def observe(self, event: object) -> None:
        """An event or its JSON object. Anything without a `seq` is passed over."""
        if isinstance(event, dict):
            event = msgspec.convert(event, events.AnyEvent)
        if not isinstance(event, Numbered) or not event.seq or not event.class_:
            return
        sequence = self._sequences[event.class_]
        copy = sequence.earlier_copy(event.seq)
        if copy is not None and copy != event:
            self.findings.append(Finding("sequence", event.class_, event.seq, "two different events have this number"))
        elif copy is not None or sequence.has_passed(event.seq):
            self.repeats += 1
        else:
            sequence.add(event.seq, event)
            self._advance(event.class_, at_end=False)

    def finish(self, running: bool = False) -> list[Finding]:
        """All findings. `running` says that the exchange goes on, so that an order may be at another exchange."""
        for class_ in self._sequences:
            self._advance(class_, at_end=True)
        for class_, audit in self._audits.items():
            self._record(class_, audit.end_moment())
            self._record(class_, audit.lost(running))
        return self.findings

    def _advance(self, class_: str, at_end: bool) -> None:
        for seq, event in self._sequences[class_].ready(at_end):
            last = self._last_seqs.get(class_, 0)
            if seq != last + 1 and (last or not self._partial):
                missing = f"event {last + 1} is" if seq == last + 2 else f"events {last + 1} to {seq - 1} are"
                self.findings.append(Finding("sequence", class_, last, f"{missing} missing"))
            if seq != last + 1 or not last:
                # Past a gap nothing is known of the open orders. Starting afresh makes one gap one finding.
                self._audits[class_] = _ClassAudit(partial=seq != 1)
            audit = self._audits[class_]
            self._record(class_, audit.reach(event.time))
            self._last_seqs[class_] = seq
            self._record(class_, audit.check(event))
            self.checked += 1

    def _record(self, class_: str, faults: Faults) -> None:
        for check, text in faults:
            self.findings.append(Finding(check, class_, self._last_seqs[class_], text))


def audit(stream: Iterable[object]) -> list[Finding]:
    """What is wrong with a whole run."""
    auditor = Auditor()
    for event in stream:
        auditor.observe(event)
    return auditor.finish()
