"""The one way that an auction starts and closes, whatever its mechanism. How it trades is the mechanism's own."""

from bisect import bisect_left

from legato import events
from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import recoa_timers, reports, resting
from legato_engine.core.state.auction import GROUP, RECOA, SAL, Auction, Band
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.prices import MARKET, show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def start(oc: OptionClass, kind: str, orders: list[Order], price: int, ms: int, band: Band | None = None) -> Auction:
    first = orders[0]
    began = oc.next_arrival()
    if kind != GROUP:
        oc.auction_count += 1
    auction = Auction(f"{oc.name}-{oc.auction_count}" if kind != GROUP else f"{began}", kind, first.side, price, began)
    auction.legs = _public_legs(first)
    auction.first_limit = first.price
    auction.band = band
    timer = auction.timer = oc.set_timer(ms, "auction", auction)
    for order in orders:
        join(auction, order)
    register(oc, auction)
    if kind != GROUP:
        qty = sum([order.open for order in orders])
        shown = None if price == MARKET else show(price)
        oc.emit(
            events.AuctionStarted(
                oc.floor.now, oc.name, oc.next_seq(), auction.id, kind, auction.legs, shown, qty, timer.due
            )
        )
    return auction


def register(oc: OptionClass, auction: Auction) -> None:
    oc.auctions[auction.id] = auction
    book = auction.side.book
    if auction.kind == GROUP:
        oc.groups[auction.side] = auction
    elif auction.kind == SAL:
        sals = auction.side.sals = auction.side.sals or []
        sals.append(auction)
    elif isinstance(book, Strategy):
        book.auction = auction


def first_within(sals: list[Auction], price: int) -> int:
    """Where the stop prices come down to this one. They fall, since an order that reaches a stop ends its SAL."""
    return bisect_left(sals, -price, key=_cheapness)


def _cheapness(auction: Auction) -> int:
    return -auction.price


def join(auction: Auction, order: Order) -> None:
    auction.add(order)
    order.join(auction)


def stop(oc: OptionClass, auction: Auction) -> list[Order]:
    """The first half of every ending: nothing more joins or responds, and its orders are free to trade."""
    del oc.auctions[auction.id]
    oc.floor.timers.cancel(auction.timer)
    book = auction.side.book
    if auction.kind == GROUP:
        del oc.groups[auction.side]
    elif auction.kind == SAL:
        sals = auction.side.sals or []
        del sals[first_within(sals, auction.price)]
        auction.side.sals = sals or None
    elif isinstance(book, Strategy):
        book.auction = None
        book.had_auction = True
    oc.note_change(book)
    for order in auction.orders:
        order.leave_auction()
    return list(auction.orders)


def close(oc: OptionClass, auction: Auction, early: bool, why: Refusal | None = None) -> None:
    """The second half: what responses, a contra order and a stop have left goes, and the market is told."""
    if auction.kind == GROUP:
        return
    auction.unseat()
    if auction.responses or auction.contra is not None or auction.stops:
        text = f"Auction {auction.id} has ended with {auction.filled} filled."
        _release_others(oc, auction, why or Refusal(Reason.AUCTION_ENDED, "9.6" if auction.contra else "6.2", text))
    oc.emit(events.AuctionEnded(oc.floor.now, oc.name, oc.next_seq(), auction.id, auction.filled, early))
    book = auction.side.book
    if auction.kind == RECOA and isinstance(book, Strategy):
        recoa_timers.auction_ended(oc, book)


def leave(oc: OptionClass, auction: Auction, order: Order) -> None:
    """An auction with no order left ends at once."""
    order.leave_auction()
    if order in auction.responses:
        del auction.responses[order]
        return
    auction.remove(order)
    oc.note_change(order.side.book)  # it may have been keeping others from legging
    if not auction.orders:
        stop(oc, auction)
        close(oc, auction, early=True)


def _release_others(oc: OptionClass, auction: Auction, why: Refusal) -> None:
    for order in auction.other_side():
        order.leave_auction()
        resting.cancel_open(oc, order, why)
    for order, qty in auction.stops:
        if order.withdrawn_for is None and not order.is_market():
            resting.give_back(oc, order, qty)
        elif order.role == QUOTE:
            order.reserved -= qty
        else:
            resting.cancel_reserved(oc, order, qty, why)


def _public_legs(order: Order) -> tuple[events.Leg, ...]:
    """A short sale is shown as a sale."""
    if not order.legs:
        return (events.Leg(order.side.book.name, reports.side_of(order), 1),)
    return tuple([events.Leg(leg.symbol, "buy" if leg.side == "buy" else "sell", leg.ratio) for leg in order.legs])
