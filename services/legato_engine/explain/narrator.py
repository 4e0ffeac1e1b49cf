"""Follows one order through a replay: its replacements too, and the legs that Rulebook 7.5 makes of it."""

from collections.abc import Sequence
from typing import Any

from legato import events as ev
from legato_engine.core.engine import Engine
from legato_engine.core.state.auction import GROUP, SAL, Auction, Band
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import CONTRA, QUOTE, RESPONSE, Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import Match
from legato_engine.explain import auctions, checks, leg_prices, markets, reports, shares
from legato_engine.explain.index import Span, order_of_leg
from legato_engine.explain.story import MAX_STEPS, Note, Reader, Step, terms
from legato_internal.stored import inputs, notices
from legato_runtime.bus.records import JournalRecord


class Narrator:
    """The witness of `engine`, which is at a record before the span's first. Give it each record from there on."""

    def __init__(self, engine: Engine, span: Span, reader: Reader) -> None:
        self._engine = engine
        self._span = span
        self._reader = reader
        self._seq = 0
        self._steps: list[Step] = []
        self._omitted = 0

        self._ids = {span.id}
        self._tickets: dict[str, str] = {}  # and the id of the order that each is for
        self._auction_of: dict[Order, Auction | None] = {}  # every order of the story, as last told
        self._markets: dict[Order, Note] = {}  # likewise

        # Within one input or timer
        self._sent: object = None
        self._read = 0  # how much of its output has been told
        self._unchecked: set[str] = set()
        self._arrived: Order | None = None
        self._has_met_market: set[Order] = set()
        self._ending: Auction | None = None
        self._leg_prices: Note | None = None
        self._insists_on_auction = False

    def follow(self, record: JournalRecord) -> None:
        engine, self._seq = self._engine, record.seq
        if record.seq < self._span.first_seq:
            engine.apply(record.time_us, record.inputs)
            return
        engine.floor.witness = self
        # One timer or input at a time, so that the books are still as its events left them when those are told.
        for sent in record.inputs:
            while (timer := engine.next_timer()) is not None and timer[0] <= record.time_us:
                self._apply(timer[0], None)
            self._apply(record.time_us, sent)

    def is_finished(self) -> bool:
        return self._seq >= self._span.last_seq and not any(order.leaves() for order in self._auction_of)

    def steps(self) -> list[Step]:
        """A long story keeps its beginning and its end."""
        if not self._omitted:
            return list(self._steps)
        head, tail = self._steps[: MAX_STEPS // 2], self._steps[MAX_STEPS // 2 :]
        text = f"{self._omitted:,} steps are left out here."
        return [*head, Step(head[-1].time, head[-1].id, "omitted", text, None, []), *tail]

    # As the engine's witness

    def arriving(self, oc: OptionClass, order: Order) -> None:
        self._catch_up(self._engine.floor.output)
        self._arrived = order
        if not self._is_ours(oc, order):
            return
        if order.role != QUOTE:
            self._auction_of[order] = None
        self._meet_market(order)
        if order.id in self._unchecked:
            self._unchecked.remove(order.id)
            self._tell(order, checks.on_arrival(oc, order, _price_as_sent(self._sent, order)))
        book = order.side.book
        if isinstance(book, Strategy) and (book.auction is not None or not self._insists_on_auction):
            self._tell(order, auctions.eligibility(oc, book, order))

    def rejecting(self, oc: OptionClass, order: Order) -> None:
        self._catch_up(self._engine.floor.output)
        if self._is_ours(oc, order):
            self._tell(order, Note("report", f"Sent: {terms(order)}."))
            self._tell(order, markets.met_by(order))

    def auction_ending(self, oc: OptionClass, auction: Auction) -> None:
        self._catch_up(self._engine.floor.output)
        self._ending = None if auction.kind == GROUP else auction
        for order in self._auction_of:
            is_ending_it = order is self._arrived and order.side.book is auction.side.book and auction.kind != GROUP
            if order.auction is auction or is_ending_it:
                self._tell(order, auctions.ending(oc, auction, order, self._reader))

    def grouped(self, oc: OptionClass, group: Auction, claims: list[Claim]) -> None:
        for claim in claims:
            if self._is_ours(oc, claim.order):
                self._tell(claim.order, shares.in_group(oc.settings, claim.order, claims, self._reader))

    def allocated(self, oc: OptionClass, taker: Order, price: int, claims: list[Claim]) -> None:
        self._catch_up(self._engine.floor.output)
        auction = self._ending if self._ending is not None and self._ending.side is taker.side else None
        parties = [order for order in (taker, *(claim.order for claim in claims)) if self._is_ours(oc, order)]
        outbid = [
            order
            for order in self._auction_of
            if auction is not None and order.auction is auction and order.role in (RESPONSE, CONTRA)
            if order not in parties and order.open and -order.price > price and claims[0].order.side is order.side
        ]
        is_stopped = auction is not None and auction.kind == SAL  # so the market that matters is the one it first met
        if taker in parties and taker not in self._has_met_market and not is_stopped:
            self._meet_market(taker)
        for order in parties + outbid:
            note = shares.at_one_price(oc.settings, order, taker, price, claims, auction, self._reader)
            if order is taker and not order.legs and order.first_price == ABSENT:
                note = note._replace(details=[*note.details, *checks.drill_through(oc.settings, order, price)])
            self._tell(order, note)

    def priced(self, oc: OptionClass, match: Match, band: Band | None) -> None:
        self._catch_up(self._engine.floor.output)
        for order in (match.taker, match.maker):
            if self._is_ours(oc, order):
                note = leg_prices.of_match(match, band, order)
                if note != self._leg_prices:  # the trades at one net price mostly share them
                    self._tell(order, note)
                self._leg_prices = note

    # Between those calls

    def _apply(self, time_us: int, sent: inputs.Input | None) -> None:
        self._sent, self._read, self._arrived, self._leg_prices = sent, 0, None, None
        self._insists_on_auction = isinstance(sent, inputs.Manual) and sent.action == "auction"
        self._has_met_market.clear()
        self._unchecked.clear()
        if isinstance(sent, inputs.Replace) and self._is_followed(sent.class_, sent.member, sent.id):
            trader = self._engine.classes[sent.class_].traders.get(sent.member)
            if trader is not None and sent.new_id not in trader.used_ids:
                self._ids.add(sent.new_id)
        self._catch_up(self._engine.apply(time_us, [] if sent is None else [sent]))

    def _catch_up(self, output: Sequence[Any]) -> None:
        """Tells the events since the last call, and the auctions that orders have entered, which is not always one."""
        oc = self._engine.classes.get(self._span.class_)
        events, self._read = output[self._read :], len(output)
        if oc is None:
            return
        for event in events:
            if getattr(event, "class_", None) == oc.name:
                self._take_note_of(oc, event)
        for order, told in self._auction_of.items():
            self._auction_of[order] = order.auction
            if order.auction is not None and order.auction is not told:
                self._meet_market(order)
                self._tell(order, auctions.entered(oc, order.auction, order))

    def _take_note_of(self, oc: OptionClass, event: Any) -> None:
        if isinstance(event, ev.OrderReport | ev.Rejected):
            if event.id is not None and self._is_followed(oc.name, event.member, event.id):
                self._report(oc, event.id, event)
        elif isinstance(event, ev.AuctionEnded):
            self._ending = None if self._ending is None or self._ending.id == event.auction else self._ending
        elif isinstance(event, notices.RouteOpened):
            order = oc.routes[event.route].order
            if self._is_ours(oc, order):
                self._tell(order, reports.of_route(event))
        elif (id_ := self._tickets.get(getattr(event, "ticket", None) or "")) is not None:
            self._add(id_, reports.of_ticket(event, self._reader))

    def _report(self, oc: OptionClass, id_: str, report: ev.OrderReport | ev.Rejected) -> None:
        self._add(id_, reports.of_order(report))
        if isinstance(report, ev.Accepted | ev.Resumed) and order_of_leg(id_) is None:
            self._unchecked.add(id_)
        elif isinstance(report, ev.Replaced):
            self._unchecked.add(report.new_id)
        elif isinstance(report, ev.StockPending):
            self._tickets[report.ticket] = id_
        order = oc.traders[self._span.member].live.get(id_)
        if order is not None and order.role != RESPONSE:
            self._auction_of.setdefault(order, None)
            if isinstance(report, ev.Rested) and order.level is not None:
                self._tell(order, markets.place_in_book(order, self._reader))

    def _meet_market(self, order: Order) -> None:
        """A market that has not changed is not told again."""
        self._has_met_market.add(order)
        market = markets.met_by(order)
        if self._markets.get(order) != market:
            self._markets[order] = market
            self._tell(order, market)

    def _is_ours(self, oc: OptionClass, order: Order) -> bool:
        return self._is_followed(oc.name, order.trader.name, order.id)

    def _is_followed(self, class_: str, member: str | None, id_: str) -> bool:
        is_same_trader = member == self._span.member and class_ == self._span.class_
        return is_same_trader and (id_ in self._ids or order_of_leg(id_) in self._ids)

    def _tell(self, order: Order, note: Note | None) -> None:
        self._add(order.id, note)

    def _add(self, id_: str, note: Note | None) -> None:
        if note is None:
            return
        self._steps.append(Step(self._engine.floor.now, id_, note.kind, note.text, note.rule, list(note.details)))
        if len(self._steps) >= MAX_STEPS:
            del self._steps[MAX_STEPS // 2]
            self._omitted += 1


def _price_as_sent(sent: Any, order: Order) -> int | None:
    price: int | None = sent.contra.price if order.role == CONTRA else getattr(sent, "price", None)
    return price
