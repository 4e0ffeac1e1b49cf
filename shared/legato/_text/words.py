"""Events in a trader's words: one line each, safe to print whatever text the members sent."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import msgspec

from legato import events as ev
from legato._text.strategy_names import AnyLeg, series, strategy

AUCTIONS = {"coa": "auction", "marketable": "auction of a marketable order", "recoa": "re-auction"}
DESKS = {"par": "PAR", "booth": "the booth"}


def describe(event: ev.Event) -> str:
    """One line without the time. A report begins with its order's id."""
    order_id = getattr(event, "id", None)
    line = _report(event) or _market_data(event) or _operator_event(event) or msgspec.json.encode(event).decode()
    return printable(line if order_id is None else f"{order_id}: {line}")


def printable(text: str) -> str:
    """Escapes what a terminal would obey instead of showing: control codes, line breaks and direction marks."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def moment(time_us: int) -> datetime:
    """In UTC, without passing through a float. Raises ValueError past the calendar's ends."""
    try:
        return datetime.fromtimestamp(0, UTC) + timedelta(microseconds=time_us)
    except OverflowError:
        raise ValueError(f"the time {time_us} is beyond the calendar") from None


def clock(time_us: int) -> str:
    """The time of day in UTC, to the millisecond."""
    return f"{moment(time_us):%H:%M:%S.%f}"[:-3]


def cost(price: str) -> str:
    """A signed net price: "pay 9.13", "receive 9.13", "even money" or "at market"."""
    if price == "market":
        return "at market"
    if not price.strip("-0."):
        return "even money"
    return f"receive {price[1:]}" if price.startswith("-") else f"pay {price}"


def simple_order(side: str, qty: int, symbol: str, price: str) -> str:
    return f"{side} {qty:,} {series(symbol)} at {price}"


def complex_order(qty: int, legs: Sequence[AnyLeg], price: str | None) -> str:
    side, name = strategy(legs)
    return f"{side} {qty:,} {name}, {cost(price or 'market')}"


def open_order(order: ev.OpenOrder) -> str:
    reserved = f", {order.reserved:,} waiting for stock" if order.reserved else ""
    return printable(f"{order.id}: {_terms(order, order.leaves)} ({order.tif}, {order.state}{reserved})")


def _terms(order: ev.Accepted | ev.OpenOrder, qty: int) -> str:
    if order.legs:
        return complex_order(qty, order.legs, order.price)
    if order.symbol and order.side:
        return simple_order(order.side, qty, order.symbol, order.price)
    return f"{qty:,}, {cost(order.price)}"


def _why(event: ev.Rejected | ev.Held | ev.Routed | ev.Cancelled | ev.CancelRejected) -> str:
    return f"({event.reason}{f', rule {event.rule}' if event.rule else ''}): {event.text}"


def _net(price: str) -> str:
    """For reports that do not say whether the order is simple, where only a credit is certain to be a net price."""
    return f"at a credit of {price[1:]}" if price.startswith("-") else f"at {price}"


def _fill(fill: ev.Fill) -> str:
    left = f"{fill.leaves:,} left" if fill.leaves else "none left"
    if fill.legs is None:
        return f"filled: {simple_order(fill.side or '', fill.qty, fill.symbol or '', fill.price)}; {left}"
    legs = ", ".join(simple_order(leg.side, leg.qty, leg.symbol, leg.price) for leg in fill.legs)
    return f"filled {fill.qty:,}, {cost(fill.price)} ({legs}); {left}"


def _report(event: ev.Event) -> str | None:
    match event:
        case ev.Accepted():
            return f"accepted: {_terms(event, event.qty)}" + (f" in auction {event.auction}" if event.auction else "")
        case ev.Rejected():
            return f"rejected {_why(event)}"
        case ev.Duplicate():
            return "this id was seen before; nothing changed"
        case ev.Rested():
            return f"{event.qty:,} resting {_net(event.price)}"
        case ev.Held():
            return f"{event.qty:,} held {_why(event)}"
        case ev.StockPending():
            return f"matched {event.qty:,}, {cost(event.price)}; stock sent to the broker-dealer as {event.ticket}"
        case ev.Fill():
            return _fill(event)
        case ev.Routed():
            return f"{event.qty:,} routed to {DESKS.get(event.to, event.to)} {_why(event)}"
        case ev.Legged():
            return f"{event.qty:,} legged: each leg goes on as a market order"
        case ev.Cancelled():
            return f"{event.qty:,} cancelled{f', {event.leaves:,} left' if event.leaves else ''} {_why(event)}"
        case ev.Replaced():
            return f"replaced by {event.new_id}: {event.qty:,} {_net(event.price)}"
        case ev.CancelRejected():
            return f"not {'replaced' if event.new_id else 'cancelled'} {_why(event)}"
        case ev.Resumed():
            return f"{event.qty:,} back from manual handling {_net(event.price)}"
        case ev.OpenOrders():
            return f"open in {event.class_}: " + ("; ".join(map(open_order, event.orders)) or "nothing")
    return None


def _market(quote: ev.Bbo | ev.Nbbo | ev.Cob) -> str:
    bid, bid_size, ask, ask_size = quote.bid, quote.bid_size, quote.ask, quote.ask_size
    if isinstance(quote, ev.Cob) and strategy(quote.legs).side == "sell":
        # The exchange turns the legs its own way; a trader quotes the named strategy, which here is their mirror.
        bid, bid_size, ask, ask_size = _negated(ask), ask_size, _negated(bid), bid_size
    bought = "no bid" if bid is None else f"{bid} bid for {bid_size or 0:,}"
    return f"{bought}, {'no offer' if ask is None else f'{ask_size or 0:,} offered at {ask}'}"


def _negated(price: str | None) -> str | None:
    if price is None or not price.strip("0."):
        return price
    return price[1:] if price.startswith("-") else f"-{price}"


def _market_data(event: ev.Event) -> str | None:
    match event:
        case ev.Bbo() | ev.Nbbo():
            return f"{'BBO' if isinstance(event, ev.Bbo) else 'NBBO'} {series(event.symbol)}: {_market(event)}"
        case ev.Cob():
            return f"COB {strategy(event.legs).name}: {_market(event)}"
        case ev.Trade():
            return f"trade {event.qty:,} {series(event.symbol)} at {event.price}{' (spread)' if event.complex else ''}"
        case ev.AuctionStarted():
            order = complex_order(event.qty, event.legs, event.price)
            kind = AUCTIONS.get(event.kind, f"{event.kind.upper()} auction")
            return f"{kind} {event.auction} starts, for {(event.ends - event.time) // 1000:,} ms: {order}"
        case ev.AuctionEnded():
            matched = f"{event.filled:,} matched" if event.filled else "nothing matched"
            return f"auction {event.auction} ends{' early' if event.early else ''}: {matched}"
        case ev.RecoaArmed():
            return f"{strategy(event.legs).name} can be re-auctioned again"
        case ev.ClassStatus():
            return f"{event.class_} is {'halted' if event.halted else 'trading'}"
        case ev.Settings():
            scope = strategy(event.legs).name if event.legs else event.class_
            return f"settings of {scope} changed (profile {event.settings.get('profile', 'unknown')})"
        case ev.DayClosed():
            return f"{event.class_} closed for {event.date}"
    return None


def _operator_event(event: ev.Event) -> str | None:
    match event:
        case ev.Matched():
            taker, maker = f"{event.taker} {event.taker_id}", f"{event.maker} {event.maker_id}"
            return f"match {event.trade}: {taker} takes {event.qty:,} from {maker}, {cost(event.price)}"
        case ev.StockSent():
            parties = ", ".join(
                f"{member} {verb}" for member, verb in ((event.buyer, "buys"), (event.seller, "sells")) if member
            )
            shares = f"{event.shares:,} {event.symbol} at {event.price or 'market'}"
            return f"ticket {event.ticket} sent to the broker-dealer {event.broker}: {shares} ({parties})"
        case ev.StockFilled():
            return f"ticket {event.ticket} filled by the broker-dealer"
        case ev.StockRefused():
            return f"ticket {event.ticket} refused by the broker-dealer: {event.text}"
        case ev.StockOverdue():
            return f"ticket {event.ticket} is overdue: the broker-dealer has not answered"
        case ev.StockConflict():
            return f"ticket {event.ticket} has conflicting answers: {event.text}"
    return None
