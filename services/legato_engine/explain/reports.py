"""An order's own reports, and what its brokers did, as steps of its story."""

from legato import events as ev
from legato._text import words
from legato.prices import show
from legato_engine.explain.story import Note, Reader, sentence
from legato_internal.stored import notices


def of_order(report: ev.OrderReport | ev.Rejected) -> Note:
    text = sentence(words.describe(report).removeprefix(f"{report.id}: "))
    rule = getattr(report, "rule", None)
    if isinstance(report, ev.Fill) and report.away:
        text, rule = f"{text}. Another exchange filled it", "4.4"
    elif isinstance(report, ev.Legged):
        rule = "7.5"
    elif isinstance(report, ev.StockPending):
        rule = "7.1"
    elif isinstance(report, ev.Replaced):
        rule = "3.3"
    elif rule is not None:
        text = text.replace(f", rule {rule})", ")", 1)
    return Note("report", text.removesuffix(".") + ".", rule)


def of_ticket(event: object, reader: Reader) -> Note | None:
    match event:
        case ev.StockSent():
            shares = f"{event.shares:,} {event.symbol} at {event.price or 'market'}"
            parties = [f"{name} {verb}" for name, verb in ((event.buyer, "buys"), (event.seller, "sells")) if name]
            who = f" ({', '.join(parties)})" if reader.is_operator else ""
            text = f"Ticket {event.ticket} asks the broker-dealer {event.broker} for {shares}{who}."
            return Note("broker", text + (" No option prints until it answers." if event.qct else ""), "7.1")
        case ev.StockFilled():
            return Note("broker", f"Ticket {event.ticket} is filled.", "7.2")
        case ev.StockRefused():
            return Note("broker", f"Ticket {event.ticket} is refused, so nothing in it trades.", "7.3")
        case ev.StockOverdue():
            text = f"Ticket {event.ticket} is overdue. The stock may have traded, so the quantity stays reserved."
            return Note("broker", text, "7.4")
        case notices.TicketClosed(by_operator=True):
            return Note("broker", f"The operator gave the answer to {event.ticket}.", "7.4")
        case ev.StockConflict() if reader.is_operator:
            return Note("broker", event.text, "7.4")
    return None


def of_route(route: notices.RouteOpened) -> Note:
    there = f"{route.venue}, which {'offers' if route.buy else 'bids for'} {route.shown:,} at {show(route.price)}"
    return Note("broker", f"It may not trade through another exchange, so {route.qty:,} go to {there}.", "4.4")
