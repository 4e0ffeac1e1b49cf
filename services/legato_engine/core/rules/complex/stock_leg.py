"""Rulebook 7.1 to 7.4: the stock goes to the broker-dealer, and the options print only when it has traded."""

from legato import events
from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import fills, manual_handling, reports, resting
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import AGENCY, CONTRA, ORDER, RESPONSE, Order
from legato_engine.core.state.prices import show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.tickets import LegPrice, Match, Ticket
from legato_internal.stored import inputs, notices


def next_ticket_id(oc: OptionClass) -> str:
    return f"{oc.name}-T{oc.ticket_count + 1}"


def send_paired(oc: OptionClass, match: Match, stock: LegPrice) -> None:
    ticket = Ticket(next_ticket_id(oc), match.taker, match, stock.qty * match.qty, stock.price, oc.floor.now)
    # The stock leg is a buy in a strategy's standard form.
    buyer, seller = (match.taker, match.maker) if match.taker.side.buy else (match.maker, match.taker)
    sale = next(leg.side for leg in seller.legs if leg.symbol == stock.symbol)
    _report_pending(oc, match.taker, match.qty, match.price, ticket)
    _report_pending(oc, match.maker, match.qty, -match.price, ticket)
    _send(oc, ticket, stock.symbol, buyer.trader.name, seller.trader.name, sale)


def send_unpaired(oc: OptionClass, order: Order, side: str) -> None:
    """Rulebook 7.5. `side` is the leg's, with its short-sale mark."""
    ticket = Ticket(next_ticket_id(oc), order, None, order.open, abs(order.side.opposite().best), oc.floor.now)
    resting.reserve(oc, order, ticket.shares)
    _report_pending(oc, order, ticket.shares, order.price, ticket)
    if side == "buy":
        _send(oc, ticket, order.side.book.name, order.trader.name, None, "sell")
    else:
        _send(oc, ticket, order.side.book.name, None, order.trader.name, side)


def time_out(oc: OptionClass, ticket: Ticket) -> None:
    """Silence is never a refusal, so the quantity stays reserved."""
    ticket.timer = None
    oc.emit(events.StockOverdue(oc.floor.now, oc.name, oc.next_seq(), ticket.id))
    oc.emit(notices.TicketOverdue(oc.floor.now, oc.name, ticket.id))


def take_answer(oc: OptionClass, answer: inputs.TicketAnswer) -> None:
    ticket = oc.tickets.pop(answer.ticket, None)
    if ticket is None and not _was_sent(oc, answer.ticket):
        text = f"Class {oc.name} has sent {oc.ticket_count:,} tickets, and {answer.ticket!a} is not one of them."
        reports.rejected_to_operator(oc, Refusal(Reason.UNKNOWN_TICKET, "7.4", text))
        return
    if ticket is None:
        _compare_with_outcome(oc, answer)
    elif answer.filled:
        _fill(oc, ticket, answer.price)
    else:
        _refuse(oc, ticket, answer)
    oc.emit(notices.TicketClosed(oc.floor.now, oc.name, answer.ticket, answer.filled, answer.by_operator))


def alert(oc: OptionClass, ticket: str, text: str) -> None:
    oc.emit(events.StockConflict(oc.floor.now, oc.name, oc.next_seq(), ticket, text))


def _report_pending(oc: OptionClass, order: Order, qty: int, price: int, ticket: Ticket) -> None:
    oc.emit(events.StockPending(*reports.heading(oc, order.trader), order.id, qty, show(price), ticket.id))


def _send(oc: OptionClass, ticket: Ticket, symbol: str, buyer: str | None, seller: str | None, sale: str) -> None:
    oc.ticket_count += 1
    oc.tickets[ticket.id] = ticket
    ticket.timer = oc.set_timer(oc.settings.stock_timeout_ms, "ticket", ticket)
    floor, broker, paired = oc.floor, oc.settings.broker, ticket.match is not None
    oc.emit(
        events.StockSent(
            time=floor.now,
            class_=oc.name,
            seq=oc.next_seq(),
            ticket=ticket.id,
            symbol=symbol,
            shares=ticket.shares,
            price=show(ticket.price) if paired else None,
            buyer=buyer,
            seller=seller,
            qct=paired,
            broker=broker,
            short=None if sale == "sell" else sale,
        )
    )
    oc.emit(
        notices.TicketOpened(
            time=floor.now,
            class_=oc.name,
            ticket=ticket.id,
            broker=broker,
            symbol=symbol,
            shares=ticket.shares,
            price=ticket.price if paired else None,
            buyer=buyer,
            seller=seller,
            sale=sale,
            mode=floor.broker_mode,
            delay_ms=floor.broker_delay_ms,
        )
    )


def _was_sent(oc: OptionClass, ticket: str) -> bool:
    number = ticket.removeprefix(f"{oc.name}-T")
    is_ours = number != ticket and number.isascii() and number.isdigit() and not number.startswith("0")
    return is_ours and int(number) <= oc.ticket_count


def _compare_with_outcome(oc: OptionClass, answer: inputs.TicketAnswer) -> None:
    if answer.filled == (answer.ticket in oc.refused_tickets):
        who = "operator" if answer.by_operator else "broker-dealer"
        says, was = ("filled", "refused") if answer.filled else ("refused", "filled")
        alert(oc, answer.ticket, f"The {who} now says that {answer.ticket} was {says}, but it was settled as {was}.")


def _fill(oc: OptionClass, ticket: Ticket, price: int) -> None:
    oc.floor.timers.cancel(ticket.timer)
    oc.emit(events.StockFilled(oc.floor.now, oc.name, oc.next_seq(), ticket.id))
    if ticket.match is not None:
        fills.of_match(oc, ticket.match, ticket.id)
        return
    order = ticket.taker
    order.reserved -= ticket.shares
    order.filled += ticket.shares
    reports.fill(oc, order, oc.next_trade(), ticket.shares, price or ticket.price, ticket=ticket.id)
    resting.retire_if_done(oc, order)


def _refuse(oc: OptionClass, ticket: Ticket, answer: inputs.TicketAnswer) -> None:
    oc.floor.timers.cancel(ticket.timer)
    oc.refused_tickets[ticket.id] = None
    cause = answer.text.rstrip(".") or "no cause was given"
    text = f"Ticket {ticket.id} for {ticket.shares:,} shares was refused: {cause}."
    oc.emit(events.StockRefused(oc.floor.now, oc.name, oc.next_seq(), ticket.id, text))
    match = ticket.match
    if match is None:
        resting.cancel_reserved(oc, ticket.taker, ticket.shares, Refusal(Reason.STOCK_REFUSED, "7.5", text))
        return
    why = Refusal(Reason.STOCK_REFUSED, "7.3", text)
    maker_is_named = answer.cause == ("buyer" if match.maker.side.buy else "seller")
    named, other = (match.maker, match.taker) if maker_is_named else (match.taker, match.maker)
    _route_named(oc, named, match.qty, why)
    _return_to_other(oc, other, match.qty, why)


def _route_named(oc: OptionClass, order: Order, qty: int, why: Refusal) -> None:
    if order.withdrawn_for or order.role == RESPONSE or order.role == CONTRA:
        resting.cancel_reserved(oc, order, qty, why)
        return
    if order.role == AGENCY:
        order.role = ORDER
    order.reserved -= qty
    resting.resize(oc, order, order.open + qty)
    manual_handling.route(oc, order, why)


def _return_to_other(oc: OptionClass, order: Order, qty: int, why: Refusal) -> None:
    can_rest = order.role == ORDER and order.tif != "ioc" and not order.is_market()
    if not can_rest or order.withdrawn_for or order.is_in_manual_handling():
        resting.cancel_reserved(oc, order, qty, why)
    else:
        if not order.open and not order.has_rested:
            order.turner = order.price > order.side.best
        resting.give_back(oc, order, qty)
        reports.rested(oc, order, qty)
