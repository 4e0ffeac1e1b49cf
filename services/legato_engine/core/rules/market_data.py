"""The best prices of each book that has changed, sent once when an input or a timer is done."""

from typing import Any, Final

from legato import events
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import NOTHING, show
from legato_engine.core.state.strategy import Strategy

_BBO: Final = events.Bbo
_COB: Final = events.Cob


def publish(oc: OptionClass) -> None:
    for book in oc.changed:
        book.changed = book.unexamined = False
        bids_differ, asks_differ = take_note(book.bids), take_note(book.asks)
        if isinstance(book, Series):
            if bids_differ or asks_differ:
                _send(oc, _BBO, book.name, book)
        elif isinstance(book, Strategy):
            if bids_differ or asks_differ:
                _send(oc, _COB, book.shown_legs, book)
            _tidy(oc, book)
    oc.changed.clear()


def take_note(side: Side) -> bool:
    """Returns whether the side differs from what was last published."""
    best, size = side.best, side.displayed()
    if best != side.published_price:
        side.published_price = best
        side.published_text = None if best == NOTHING else show(best if side.buy else -best)
    elif size == side.published_size:
        return False
    side.published_size = size
    return True


def _send(oc: OptionClass, event: Any, of: object, book: Book) -> None:
    bid, bid_size = book.bids.published_text, book.bids.published_size or None
    ask, ask_size = book.asks.published_text, book.asks.published_size or None
    oc.emit(event(oc.floor.stamp, oc.name, oc.next_seq(), of, bid, bid_size, ask, ask_size))


def _tidy(oc: OptionClass, strategy: Strategy) -> None:
    """A strategy that nothing refers to any more is forgotten."""
    strategy.had_auction = False
    if not strategy.live_orders and not strategy.own_settings and oc.strategies.get(strategy.name) is strategy:
        del oc.strategies[strategy.name]
        strategy.detach()
