"""What must hold of an engine's whole state between two inputs.

The check reads everything, so a trading engine does not run it. The tests do, after each input.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, pairwise

from legato_engine.core.engine import Engine
from legato_engine.core.rules import watch_list
from legato_engine.core.state import order_life
from legato_engine.core.state.auction import GROUP, SAL
from legato_engine.core.state.book import Book, Side
from legato_engine.core.state.crowd import Crowd
from legato_engine.core.state.level import Level
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import QUOTE, Order
from legato_engine.core.state.pool import Participant, Pool
from legato_engine.core.state.prices import ABSENT, NOTHING
from legato_engine.core.state.ranked import largest_then_oldest
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.timers import Timer
from legato_engine.core.state.triggers import Watch


class Broken(AssertionError):
    """Its message says what should have held, and of what."""


def check(engine: Engine) -> None:
    """Raises `Broken` at the first thing that does not hold."""
    owned: list[tuple[object, Timer | None]] = []
    agenda = engine.floor.agenda
    _require(not (agenda.stirred or agenda.awake or agenda.has_steps()), "no work is left over", "the partition")
    for oc in engine.classes.values():
        is_settled = not (oc.changed or oc.changed_again or oc.over_quote_risk or oc.is_taking_quote)
        _require(is_settled, "no work is left over", oc.name)
        books: list[Book] = [*oc.series.values(), *oc.strategies.values()]
        for book in books:
            _check_side(book.bids)
            _check_side(book.asks)
        _check_orders(oc, books)
        _check_auctions(oc, books)
        _check_listings(oc)
        _check_watches(oc)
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
        _check_indexes(level, name)
    _require(side.free_levels() == [level for level in side.levels if level.free], "free levels are listed", name)
    sizes = list(accumulate(level.size for level in reversed(side.levels)))
    is_summed = side.depth is None or sizes == [side.depth.down_to(price) for price in reversed(prices)]
    _require(is_summed and all(level.depth is side.depth for level in side.levels), "depth sums the levels", name)
    shown = side.levels[-1].size - side.levels[-1].hidden if side.levels else 0
    _require((side.published_price, side.published_size) == (side.best, shown), "the best price is published", name)


def _check_indexes(level: Level, name: str) -> None:
    free = [order for order in level.orders() if order.is_free()]
    _require(level.free_orders() == free and level.free == len(free), "the free orders are linked, and no other", name)
    _require(level.by_time is None or level.by_time == free, "a level's index by time has its free orders", name)
    crowd = level.crowd
    if crowd is not None:
        seated = {order: (seat.size, seat.hidden, seat.time) for order, seat in crowd.seats.items()}
        resting = [order for each in crowd.levels for order in each.free_orders()]
        due = {order: (order.open - order.hidden, order.hidden, order.time) for order in resting}
        is_current = seated == due and level in crowd.levels and crowd.covers(list(crowd.levels))
        _require(is_current, "a crowd seats its levels' free orders", name)
        _require(_is_counted(crowd), "a crowd's counts and queues follow its seats", name)
        _require(
            all(_is_ranked(crowd, pool) for pool in (crowd.during, crowd.leads, crowd.others)),
            "a pool ranks its own seats",
            name,
        )


def _is_counted(crowd: Crowd) -> bool:
    orders = list(crowd.seats)
    own = {trader: [order for order in orders if order.trader is trader] for trader in crowd.own}
    return (
        crowd.open == sum(order.open for order in orders) == sum(each.open for each in crowd.own.values())
        and crowd.quotes == sum(order.role == QUOTE for order in orders)
        and crowd.non_customers == Counter(order.trader.name for order in orders if not order.customer)
        and crowd.customers.items == {order.time: crowd.seats[order] for order in orders if order.customer}
        and {order for order in orders if order.turner} <= set(crowd.turners.items.values()) <= set(orders)
        and all(crowd.own[each].orders.items == {order.time: order for order in own[each]} for each in own)
    )


def _is_ranked(crowd: Crowd, pool: Pool) -> bool:
    seats = {seat.time: seat for seat in crowd.seats.values() if crowd.pool_of(seat) is pool}
    holds = pool.seats.items == seats and set(pool.parties) == {seat.order.trader for seat in seats.values()}
    for trader, party in pool.parties.items():
        own = {time: seat for time, seat in seats.items() if seat.order.trader is trader}
        size = sum(seat.size for seat in own.values())
        holds = holds and (party.seats.items, party.size, party.time) == (own, size, min(own))
    for ranking in pool.rankings:
        ranked: list[Participant] = [*pool.parties.values()] if ranking.by_member else [*seats.values()]
        sizes = {each: min(each.size, ranking.cap) for each in ranked}
        ranks = {largest_then_oldest(sizes[each] * ranking.by_size, each.time): each for each in ranked}
        holds = holds and (ranking.queue.items, ranking.total) == (ranks, sum(sizes.values()))
    return holds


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
        is_joined = all(order.auction is auction for order in [*auction.orders, *auction.other_side()])
        _require(bool(auction.orders) and is_joined, "an auction has orders, which know of it", auction.id)
        _require(auction.timer is not None, "an auction has an end", auction.id)
        is_ranked = auction.by_limit is None or set(auction.by_limit.items.values()) == set(auction.orders)
        _require(is_ranked, "an auction ranks its own orders", auction.id)
    _require(oc.groups == {each.side: each for each in auctions if each.kind == GROUP}, "groups are known", oc.name)
    for side in [side for book in books for side in (book.bids, book.asks)]:
        sals = [each for each in auctions if each.kind == SAL and each.side is side]
        is_known = side.sals == (sals or None) and _rises(-each.price for each in sals)
        _require(is_known, "each side knows its SALs, whose prices fall", side.book.name)
    for strategy in oc.strategies.values():
        running = [each for each in auctions if each.side.book is strategy and each.kind != GROUP]
        is_known = running == ([] if strategy.auction is None else [strategy.auction])
        _require(is_known, "a strategy has at most one auction, and knows of it", strategy.name)


def _check_listings(oc: OptionClass) -> None:
    for series in oc.series.values():
        _require(oc.halted or not series.is_crossed(), "the EBook is not crossed", series.name)
        is_current = all(oc.strategies.get(strategy.name) is strategy for strategy in series.strategies)
        _require(is_current, "a series lists only strategies that exist", series.name)
    for name, strategy in oc.strategies.items():
        _require(bool(strategy.live_orders or strategy.own_settings), "an unused strategy is forgotten", name)
        is_attached = all(leg.series.strategies[leg.place : leg.place + 1] == [strategy] for leg in strategy.options)
        _require(is_attached, "each leg wakes its strategy", name)
        orders = strategy.bids.orders_down_to(NOTHING) + strategy.asks.orders_down_to(NOTHING)
        held = {order for order in orders if order.is_held()}
        _require(set(strategy.held or ()) == held, "held orders are listed", name)


def _check_watches(oc: OptionClass) -> None:
    """In a halt nothing is woken, and the resumption looks at every strategy."""
    kept: set[Watch] = set()
    for instrument in [*oc.series.values(), *oc.stocks.values()]:
        for triggers in instrument.triggers:
            watches = triggers.watches
            is_heap = all(each.at <= watches[at // 2].at for at, each in enumerate(watches[1:]))
            is_heap = is_heap and [each.place for each in watches] == list(range(len(watches)))
            is_heap = is_heap and bool(watches) and triggers.highest == watches[0].at
            _require(is_heap, "the watches on a gauge are in order", instrument.name)
            is_asleep = watch_list.reading_of(oc, triggers) > triggers.highest
            _require(oc.halted or is_asleep, "a watch that is due has woken its strategy", instrument.name)
            kept.update(watches)
    chains = {strategy: _watches_of(strategy) for strategy in oc.strategies.values()}
    _require(kept == {each for chain in chains.values() for each in chain}, "each watch is its strategy's", oc.name)
    for strategy, chain in chains.items():
        is_waiting = strategy.held or (strategy.auction is None and strategy.bids.levels + strategy.asks.levels)
        _require(oc.halted or bool(chain) or not is_waiting, "a strategy with resting orders is watched", strategy.name)


def _watches_of(strategy: Strategy) -> list[Watch]:
    found, watch = [], strategy.watches
    while watch is not None:
        found.append(watch)
        watch = watch.next
    return found


def _check_timers(engine: Engine, owners: dict[Timer, object]) -> None:
    timers, running = engine.floor.timers, engine.floor.timers.running()
    _require({timer: timer.owner for timer in running} == owners, "each timer is its owner's", "the partition")
    awaited = sum(timer.kind != "recoa" for timer in running)
    _require(timers.awaited == awaited, "the timers of auctions and tickets are counted", "the partition")
    soonest = min((timer.due for timer in running), default=ABSENT)
    _require(engine.floor.now <= timers.next_due == soonest, "the next timer is known, and not past", "the partition")
