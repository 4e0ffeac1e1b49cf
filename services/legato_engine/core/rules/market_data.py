"""The best prices of each book that has changed, sent once when an input or a timer is done."""

from legato.events import Bbo, Cob
from legato_engine.core.state.book import Side
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import NOTHING, show
from legato_engine.core.state.strategy import Strategy


def publish(oc: OptionClass) -> None:
    for book in oc.changed:
        book.changed = book.unexamined = False
        bids, asks = book.bids, book.asks
        bids_differ, asks_differ = take_note(bids), take_note(asks)
        if isinstance(book, Strategy):
            if bids_differ or asks_differ:
                _send(oc, Cob, book.shown_legs, bids, asks)
            _tidy(oc, book)
        elif (bids_differ or asks_differ) and isinstance(book, Series):
            _send(oc, Bbo, book.name, bids, asks)
    oc.changed.clear()


def take_note(side: Side) -> bool:
    """Returns whether the side differs from what was last published."""
    size = side.displayed()
    if side.best == side.published_price and size == side.published_size:
        return False
    side.published_price, side.published_size = side.best, size
    return True


def _send(oc: OptionClass, event: type, of: object, bids: Side, asks: Side) -> None:
    bid = None if bids.best == NOTHING else show(bids.best)
    ask = None if asks.best == NOTHING else show(-asks.best)
    bid_size, ask_size = bids.published_size or None, asks.published_size or None
    oc.emit(event(oc.floor.now, oc.name, oc.next_seq(), of, bid, bid_size, ask, ask_size))


def _tidy(oc: OptionClass, strategy: Strategy) -> None:
    """A strategy that nothing refers to any more is forgotten."""
    strategy.had_auction = False
    if not strategy.live_orders and not strategy.own_settings and oc.strategies.get(strategy.name) is strategy:
        del oc.strategies[strategy.name]
        strategy.detach()
