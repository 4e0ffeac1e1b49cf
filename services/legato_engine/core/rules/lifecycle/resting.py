"""Rulebook 3.3: how quantity enters a book, shrinks there and leaves, and when that costs an order its time."""

from legato_engine.core.rules.lifecycle import reports
from legato_engine.core.state import order_life
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def admit(order: Order) -> None:
    """The order exists from now until `retire_if_done`."""
    order.trader.live[order.id] = order
    order.side.book.live_orders += 1


def retire_if_done(oc: OptionClass, order: Order) -> None:
    if order.open or order.reserved or order.role == QUOTE:
        return
    order.move(order_life.RETIRE)
    del order.trader.live[order.id]
    order.side.book.live_orders -= 1
    if order.legs:
        oc.note_change(order.side.book)  # a strategy is dropped with its last order


def rest(oc: OptionClass, order: Order) -> None:
    """Books an order with the time that it has. One that is there already stays as it is."""
    if order.level is None:
        book_arrival(oc, order)
        reports.rested(oc, order, order.open)


def book_arrival(oc: OptionClass, order: Order) -> None:
    """An incoming order that betters the best price turns the market."""
    order.turner = order.price > order.side.best
    book(oc, order)


def book(oc: OptionClass, order: Order) -> None:
    display = order.instructions.display
    order.hidden = order.open - display if 0 < display < order.open else 0
    order.has_rested = True
    order.move(order_life.BOOK)
    order.side.add(order)
    oc.note_change(order.side.book)


def unbook(oc: OptionClass, order: Order) -> None:
    level = order.level
    if level is None:
        return
    if order.is_held():
        set_held(order, False)
    order.move(order_life.UNBOOK)
    order.side.remove(order, level)
    order.hidden = 0
    oc.note_change(order.side.book)


def set_held(order: Order, held: bool) -> None:
    side, level, strategy = order.side, order.level, order.side.book
    assert isinstance(strategy, Strategy) and level is not None
    order.move(order_life.HOLD if held else order_life.RELEASE)
    orders = strategy.held or {}
    if held:
        orders[order] = None
        side.park(order, level)
    else:
        del orders[order]
        side.unpark(order, level)
    strategy.held = orders or None


def consume(oc: OptionClass, order: Order, qty: int) -> None:
    """Takes traded quantity, the display first. A display that is used up refills with a new time."""
    level = order.level
    if level is not None and qty < order.open - order.hidden:
        level.resize(order, order.open - qty, order.hidden)
        oc.note_change(order.side.book)
        return
    unbook(oc, order)
    order.open -= qty
    if level is not None and order.open:
        order.time = oc.next_arrival()
        order.turner = False
        book(oc, order)


def resize(oc: OptionClass, order: Order, open_: int) -> None:
    """Changes the open quantity, the hidden part first. The order keeps its time."""
    level = order.level
    if level is None:
        order.open = open_
        return
    displayed = order.open - order.hidden if order.instructions.display else open_
    level.resize(order, open_, max(0, open_ - displayed))
    oc.note_change(order.side.book)


def reserve(oc: OptionClass, order: Order, qty: int) -> None:
    consume(oc, order, qty)
    order.reserved += qty


def give_back(oc: OptionClass, order: Order, qty: int) -> None:
    """Reserved quantity becomes open again, wherever the rest of the order is, or else in the book."""
    order.reserved -= qty
    was_placed = order.open > 0
    resize(oc, order, order.open + qty)
    if not was_placed:
        book(oc, order)


def cancel_reserved(oc: OptionClass, order: Order, qty: int, why: Refusal) -> None:
    order.reserved -= qty
    reports.cancelled(oc, order, qty, why)
    retire_if_done(oc, order)


def cancel_open(oc: OptionClass, order: Order, why: Refusal) -> None:
    """For an order that is in no book, auction or queue. `withdrawal.cancel` takes any other."""
    order.withdrawn_for = order.withdrawn_for or why
    qty, order.open = order.open, 0
    if qty:
        reports.cancelled(oc, order, qty, why)
        retire_if_done(oc, order)
