"""The market that an order meets, and its place in the book."""

from legato._text.strategy_names import series
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, NOTHING, show, show_exact
from legato_engine.core.state.strategy import Strategy
from legato_engine.explain.story import Note, Reader, price_in


def met_by(order: Order) -> Note:
    book = order.side.book
    return _derived(book, order) if isinstance(book, Strategy) else _of_series(book, order)


def place_in_book(order: Order, reader: Reader) -> Note:
    queue = order.side.orders_down_to(order.price)
    ahead = queue[: queue.index(order)]
    where = "the complex order book" if order.legs else "the EBook"
    if not ahead:
        return Note("allocation", f"It is first on its side of {where}.", "3")
    text = f"Ahead of it in {where}, by a better price or an earlier time:"
    return Note("allocation", text, "3", reader.listed(ahead, order))


def quoted(book: Book) -> str:
    return _two_sides(book.bids.best, book.asks.best)


def _derived(strategy: Strategy, order: Order) -> Note:
    buy = order.side.buy
    far, mirrors_far = dnm.far_side(strategy, buy), dnm.far_side(strategy, not buy)
    near_text = "no near side" if mirrors_far == ABSENT else f"{show_exact(-mirrors_far)} on the near side"
    far_text = "no far side" if far == ABSENT else f"{show_exact(far)} on the far side"
    text = f"The derived net market has {near_text} and {far_text}. {_standing(order, far, strategy)}"
    books: dict[str, Book] = {leg.series.name: leg.series for leg in strategy.options}
    if strategy.stock is not None:
        books[strategy.stock.name] = strategy.stock
    details = [
        f"{leg.side.capitalize().replace('_', ' ')} {leg.ratio:,} {series(leg.symbol)}: {quoted(books[leg.symbol])}."
        for leg in order.legs
    ]
    opposite = order.side.opposite()
    if opposite.levels:
        details.append(f"The complex order book offers it {opposite.displayed():,} at {show(-opposite.best)}.")
    return Note("market", text, "1.4", details)


def _standing(order: Order, far: int, strategy: Strategy) -> str:
    if order.is_market():
        return "It is a market order."
    if dnm.is_marketable(strategy, order):
        return f"Its limit of {show(order.price)} is marketable."
    return f"Its limit of {show(order.price)} is {'not marketable' if far == ABSENT else 'short of the far side'}."


def _of_series(book: Book, order: Order) -> Note:
    if order.is_market():
        standing = "It is a market order."
    else:
        reaches = order.price >= -order.side.opposite().national_best()
        standing = f"Its limit of {price_in(order, order.price)} is {'' if reaches else 'not '}marketable."
    details = [f"Here: {_with_size(book.bids, 'bid')}, {_with_size(book.asks, 'offer')}."]
    if book.bids.away != NOTHING or book.asks.away != NOTHING:
        details.append(f"Other exchanges: {_two_sides(book.bids.away, book.asks.away)}.")
    national = _two_sides(book.bids.national_best(), book.asks.national_best())
    return Note("market", f"The NBBO in {series(book.name)} is {national}. {standing}", "4.1", details)


def _two_sides(bid: int, ask: int) -> str:
    bought = "no bid" if bid == NOTHING else f"{show(bid)} bid"
    return f"{bought}, {'no offer' if ask == NOTHING else f'{show(-ask)} offered'}"


def _with_size(side: Side, name: str) -> str:
    return f"{name} {show(abs(side.best))} for {side.displayed():,}" if side.levels else f"no {name}"
