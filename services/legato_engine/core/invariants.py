"""What must hold of an engine's whole state between two inputs.

The check reads everything, so a trading engine does not run it. The tests do, after each input.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from legato_engine.core.engine import Engine
from legato_engine.core.state import order_life
from legato_engine.core.state.auction import GROUP, SAL
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.prices import ABSENT, NOTHING
from legato_engine.core.state.timers import Timer


class Broken(AssertionError):
    """Its message says what should have held, and of what."""


def check(engine: Engine) -> None:
    """Raises `Broken` at the first thing that does not hold."""
    owned: list[tuple[object, Timer | None]] = []
    for oc in engine.classes.values():
        is_settled = not (oc.changed or oc.stirred or oc.over_quote_risk or oc.is_taking_quote)
        _require(is_settled, "no work is left over", oc.name)
        books: list[Book] = [*oc.series.values(), *oc.strategies.values()]
        for book in books:
            _check_side(book.bids)
            _check_side(book.asks)
        _check_orders(oc, books)
        _check_auctions(oc, books)
        _check_listings(oc)
        owned += [(each, each.timer) for each in oc.auctions.values()]
        owned += [(each, each.timer) for each in oc.tickets.values()]
        owned += [(each, timer) for each in oc.strategies.values() for timer in (each.recoa_interval, each.recoa_sleep)]
    _check_timers(engine, {timer: owner for owner, timer in owned if timer is not None})


def _require(holds: bool, what: str, of: str) -> None:
    if not holds:
        raise Broken(f"{of}: it should hold that {what}")


def _check_side(side: Side) -> None:
    name, prices = side.book.name, [level.price for level in side.levels]
    _require(_rises(prices) and side.best == (prices[-1] if prices else NOTHING), "levels are in order of price", name)
    for level in side.levels:
        orders = level.orders()
        _require(bool(orders) and _rises(order.time for order in orders), "a level has orders, oldest first", name)
        belong = all(order.level is level and order.side is side and order.price == level.price for order in orders)
        _require(belong, "an order rests on its own side, at its own price", name)
        totals = (
            sum(order.open for order in orders),
            sum(order.hidden for order in orders),
            sum(order.open for order in orders if order.customer),
        )
        _require(totals == (level.size, level.hidden, level.customer_size), "a level's sizes are its orders'", name)
    shown = side.levels[-1].size - side.levels[-1].hidden if side.levels else 0
    _require((side.published_price, side.published_size) == (side.best, shown), "the best price is published", name)


def _rises(values: Iterable[int]) -> bool:
    return all(one < other for one, other in pairwise(values))


def _check_orders(oc: OptionClass, books: list[Book]) -> None:
    """Looks from both ends: each order that a member has, and each that a book, an auction or a desk holds."""
    places: dict[Order, int] = {}
    for side in [side for book in books for side in (book.bids, book.asks)]:
        for order in side.orders_down_to(NOTHING):
            places[order] = order_life.HELD if order.is_held() else order_life.RESTING
    for auction in oc.auctions.values():
        for order in auction.orders:
            places[order] = order_life.AUCTIONED_IN_BOOK if order in places else order_life.AUCTIONED
        places |= dict.fromkeys(auction.other_side(), order_life.RESPONDING)
    places |= {order: order_life.ON_PAR if order.desk() == "par" else order_life.IN_BOOTH for order in oc.manual}

    reserved, owned = _reservations(oc), _owned(oc)
    for order in {**owned, **places, **reserved}:
        name, place = f"{oc.name} {order.trader.name} {order.id}", places.get(order, order_life.UNPLACED)
        _require(order.state == place, f"an order is {order_life.name_of(order.state)} only if found there", name)
        _require((order.open > 0) == (order in places), "open quantity has a place, and nothing else has", name)
        _require(order.reserved == reserved[order], "what is reserved is in a ticket, a route or a stop", name)
        _require(0 <= order.hidden < max(order.open, 1), "some of an open order is displayed", name)
        _require(order.filled + order.leaves() <= order.qty, "no order trades more than its size", name)
        _require(order.role == QUOTE or order.leaves() > 0, "an order with nothing left is retired", name)
        is_replaced_stop = order.role == QUOTE and not order.open
        _require(order in owned or is_replaced_stop, "its member can reach it", name)

    live = Counter(order.side.book for order in owned if order.role != QUOTE)
    _require(all(book.live_orders == live[book] for book in books), "each book counts its live orders", oc.name)


def _owned(oc: OptionClass) -> dict[Order, None]:
    owned: dict[Order, None] = {}
    for trader in oc.traders.values():
        for id_, order in trader.live.items():
            is_named = order.id == id_ and id_ in trader.used_ids and id_ not in trader.void_ids
            _require(is_named, "a live order's id is its own", f"{oc.name} {trader.name} {id_}")
            owned[order] = None
        sides = [side for quote in trader.quotes.values() for side in (quote.bid, quote.ask)]
        owned |= dict.fromkeys(side for side in sides if side is not None)
        counted = sum(qty for _, qty in trader.quote_fills)
        _require(trader.quote_contracts == counted, "quote risk counts its fills", f"{oc.name} {trader.name}")
    return owned


def _reservations(oc: OptionClass) -> Counter[Order]:
    reserved: Counter[Order] = Counter()
    for ticket in oc.tickets.values():
        if ticket.match is None:
            reserved[ticket.taker] += ticket.shares
        else:
            reserved[ticket.match.taker] += ticket.match.qty
            reserved[ticket.match.maker] += ticket.match.qty
    for route in oc.routes.values():
        reserved[route.order] += route.qty
    for auction in oc.auctions.values():
        for order, qty in auction.stops:
            reserved[order] += qty
    return reserved


def _check_auctions(oc: OptionClass, books: list[Book]) -> None:
    auctions = list(oc.auctions.values())
    _require(not (oc.halted and auctions), "no auction runs in a halt", oc.name)
    for auction in auctions:
        is_joined = all(order.auction is auction for order in auction.orders + auction.other_side())
        _require(bool(auction.orders) and is_joined, "an auction has orders, which know of it", auction.id)
        _require(auction.timer is not None, "an auction has an end", auction.id)
    _require(oc.groups == {each.side: each for each in auctions if each.kind == GROUP}, "groups are known", oc.name)
    stopped = Counter(each.side for each in auctions if each.kind == SAL)
    sides = [side for book in books for side in (book.bids, book.asks)]
    _require(all(side.stopped_orders == stopped[side] for side in sides), "each side counts its SALs", oc.name)
    for strategy in oc.strategies.values():
        running = [each for each in auctions if each.side.book is strategy and each.kind != GROUP]
        is_known = running == ([] if strategy.auction is None else [strategy.auction])
        _require(is_known, "a strategy has at most one auction, and knows of it", strategy.name)


def _check_listings(oc: OptionClass) -> None:
    for series in oc.series.values():
        _require(oc.halted or not series.is_crossed(), "the EBook is not crossed", series.name)
        is_current = all(oc.strategies.get(strategy.name) is strategy for strategy in series.strategies)
        _require(is_current, "a series wakes only strategies that exist", series.name)
    for name, strategy in oc.strategies.items():
        _require(bool(strategy.live_orders or strategy.own_settings), "an unused strategy is forgotten", name)
        is_attached = all(leg.series.strategies[leg.place : leg.place + 1] == [strategy] for leg in strategy.options)
        _require(is_attached, "each leg wakes its strategy", name)
        orders = strategy.bids.orders_down_to(NOTHING) + strategy.asks.orders_down_to(NOTHING)
        _require(strategy.held_orders == sum(order.is_held() for order in orders), "held orders are counted", name)


def _check_timers(engine: Engine, owners: dict[Timer, object]) -> None:
    timers, running = engine.floor.timers, engine.floor.timers.running()
    _require({timer: timer.owner for timer in running} == owners, "each timer is its owner's", "the partition")
    soonest = min((timer.due for timer in running), default=ABSENT)
    _require(engine.floor.now <= timers.next_due == soonest, "the next timer is known, and not past", "the partition")
