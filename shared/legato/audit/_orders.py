"""Follows every accepted unit until it is filled or cancelled, and holds each order to its limit."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from legato import events, prices
from legato.audit._ebook import EBook
from legato.audit._findings import Faults


@dataclass(eq=False, slots=True)
class _Order:
    accepted: events.Accepted
    id: str
    limit: int | None
    open: int
    reserved: int = 0
    filled: int = 0
    returned: int = 0  # by the latest refusal
    stops: tuple[int | None, ...] = ()  # its former limits, at which SAL may have set some of it aside
    place: Literal["book", "manual"] | None = None  # None: arriving, in an auction, or at another exchange

    def __str__(self) -> str:
        return f"{self.accepted.member}'s {self.id}"


def _limit(price: str) -> int | None:
    return None if price == "market" else prices.read(price)


class Orders:
    """With `partial`, orders may have been accepted before the stream begins, and those are passed over."""

    def __init__(self, ebook: EBook, partial: bool) -> None:
        self._ebook, self._partial = ebook, partial
        self._orders: dict[tuple[str, str], _Order] = {}
        self._reservations: dict[str, list[tuple[_Order, int]]] = {}  # by ticket

    def accept(self, event: events.Accepted) -> Faults:
        if same := self._orders.get((event.member, event.id)):
            yield "quantity", f"{same} was accepted again while it was open"
        self._orders[event.member, event.id] = _Order(event, event.id, _limit(event.price), event.qty)

    def follow(self, event: events.OrderReport) -> Faults:
        order = self._orders.pop((event.member, event.id), None)
        if order is None:
            if not self._partial and not event.id.startswith("quote:"):
                yield "quantity", f"{event.member}'s {event.id} is reported on, but is not open"
            return
        self._show_in_ebook(order, -1)
        yield from self._apply(order, event)
        if order.open < 0 or order.reserved < 0:
            yield "quantity", f"{order} has used {-min(order.open, order.reserved)} more than it had"
        elif order.open or order.reserved:
            order.place = order.place if order.open else None
            self._orders[event.member, order.id] = order
            self._show_in_ebook(order, 1)

    def release(self, ticket: str, filled: bool) -> None:
        for order, qty in self._reservations.pop(ticket, ()):
            if not filled:
                order.reserved, order.open, order.returned = order.reserved - qty, order.open + qty, qty

    def compare(self, event: events.OpenOrders) -> Faults:
        for listed in event.orders:
            order = self._orders.get((event.member, listed.id))
            if order is not None:
                yield from _same(order, "leaves", listed.leaves, order.open + order.reserved)
            elif not self._partial:
                yield "quantity", f"{event.member}'s {listed.id} is listed, but is not open"

    def lost(self, in_auction: bool, may_be_away: bool) -> Faults:
        """The units that are nowhere, now that all trading is done."""
        for order in self._orders.values():
            excused = in_auction or (may_be_away and order.accepted.legs is None)
            if order.open and order.place is None and not excused:
                yield "quantity", f"{order.open} of {order} were not filled, booked, reserved, routed or cancelled"

    def _apply(self, order: _Order, event: events.OrderReport) -> Faults:
        match event:
            case events.Fill():
                if event.ticket is None:
                    order.open -= event.qty
                    yield from _within_limit(order, event.price)
                else:
                    order.reserved -= event.qty
                order.filled += event.qty
                yield from _same(order, "leaves", event.leaves, order.open + order.reserved)
                yield from _as_ordered(order, event)
            case events.StockPending():
                order.open, order.reserved = order.open - event.qty, order.reserved + event.qty
                self._reservations.setdefault(event.ticket, []).append((order, event.qty))
                yield from _within_limit(order, event.price)
            case events.Cancelled():
                order.open -= event.qty
                yield from _same(order, "leaves", event.leaves, order.open + order.reserved)
            case events.Legged():
                order.open -= event.qty
            case events.Replaced():
                limit, still_open = _limit(event.price), event.qty - order.filled - order.reserved
                if order.place == "book" and (limit != order.limit or still_open > order.open):
                    order.place = None
                if self._ebook.is_stopped(order.accepted.symbol):
                    order.stops += (order.limit,)
                order.id, order.limit, order.open = event.new_id, limit, still_open
            case events.Rested() | events.Held():
                order.place = "book"
                if event.qty != order.returned:
                    yield from self._is_all(order, "booked", event.qty)
            case events.Routed():
                order.place = "manual"
                yield from self._is_all(order, "routed", event.qty)
            case events.Resumed():
                order.place, order.limit = None, _limit(event.price)
                yield from self._is_all(order, "resumed", event.qty)

    def _is_all(self, order: _Order, what: str, qty: int) -> Faults:
        if not (qty < order.open and (order.stops or self._ebook.is_stopped(order.accepted.symbol))):
            yield from _same(order, what, qty, order.open)

    def _show_in_ebook(self, order: _Order, sign: int) -> None:
        terms = order.accepted
        if order.place == "book" and terms.symbol and terms.side and order.limit is not None:
            self._ebook.add(terms.symbol, terms.side, order.limit, sign * order.open, terms.capacity == "customer")


def _same(order: _Order, what: str, reported: int, counted: int) -> Faults:
    if reported != counted:
        yield "quantity", f"{order} is reported with {reported} {what}, but its reports add up to {counted}"


def _within_limit(order: _Order, price: str) -> Faults:
    # An auto-matching contra order has agreed to any better price (rulebook 9.3).
    if order.limit is not None and price != "market" and not order.accepted.auto_match:
        paid = 1 if order.accepted.side in (None, "buy") else -1
        if paid * prices.read(price) > paid * order.limit and prices.read(price) not in order.stops:
            yield "limit", f"{order} traded at {price}, through its limit of {prices.show(order.limit)}"


def _as_ordered(order: _Order, fill: events.Fill) -> Faults:
    """A strategy trades in whole units, and nothing trades on the wrong side."""
    terms = order.accepted
    traded: Counter[tuple[str, bool]] = Counter()
    for leg in fill.legs or ():
        traded[leg.symbol, leg.side == "buy"] += leg.qty
    ordered = {(leg.symbol, leg.side == "buy"): leg.ratio * fill.qty for leg in terms.legs or ()}
    if traded != ordered or (fill.symbol, fill.side == "buy") != (terms.symbol, terms.side == "buy"):
        yield "quantity", f"what {order} got in {fill.trade} is not {fill.qty} of what it ordered"
