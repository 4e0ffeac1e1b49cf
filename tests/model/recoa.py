"""Rulebook 6.6."""

from dataclasses import dataclass

from tests.model import auctions
from tests.model.orders import BUY, SELL, by_time, mirror, show_legs


@dataclass(eq=False)
class Timers:
    count: int = 0
    in_interval: bool = False
    asleep: bool = False


def clear(m, strategy):
    if timers := m.recoa.pop(strategy, None):
        m.exchange.drop_timers(timers)


def _is_on(m):
    return m.settings["coa"] and m.settings["recoa_ticks"] is not None


def examine(m, were_in_auction, resumed):
    if m.halted or not _is_on(m):
        return
    chosen = []
    for strategy in m.strategies():
        timers = m.recoa.get(strategy, Timers())
        if strategy in were_in_auction or m.auction_in(strategy) or timers.in_interval or timers.asleep:
            continue
        if resumed or _market_moved(m, strategy):
            tops = [order for side in (BUY, SELL) for order in m.tradable(strategy, side)[:1]]
            chosen += by_time(order for order in tops if _qualifies(m, order))[:1]
    for order in by_time(chosen):
        _start(m, order)


def _market_moved(m, strategy):
    def before(symbol, side):
        return m.prices_before.get((symbol, side))

    if all(m.price(leg.symbol, side) == before(leg.symbol, side) for leg in strategy for side in (BUY, SELL)):
        return False
    return any(m.far(legs) != m.far(legs, before) for legs in (strategy, mirror(strategy)))


def _qualifies(m, order):
    far = m.far(order.legs)
    at_top = order.price == m.resting(order.book, order.side)[0].price
    if not at_top or m.stock_is_unusable(order) or far is None:
        return False
    return 0 < far - order.price <= m.settings["recoa_ticks"] * m.tick


def _start(m, order):
    strategy = order.book
    timers = m.recoa.setdefault(strategy, Timers())

    def setting(name):
        return m.strategy_settings.get(strategy, {}).get(name, m.settings[name])

    def spent():
        return timers.count >= setting("recoa_attempts")

    def announce():
        in_last_attempt = (auction := m.auction_in(strategy)) and auction.kind == "recoa" and spent()
        if _is_on(m) and not (timers.in_interval or timers.asleep or in_last_attempt):
            m.emit("recoa_armed", legs=show_legs(strategy))

    def end_interval():
        timers.in_interval = False
        announce()

    def wake():
        timers.asleep, timers.count = False, 0
        announce()

    def sleep():
        if m.recoa.get(strategy) is timers and spent():
            timers.asleep = True
            m.exchange.set_timer(m, setting("recoa_sleep_ms"), wake, timers)

    auction = auctions.start(m, order, "recoa")
    timers.count += 1
    timers.in_interval = True
    m.exchange.set_timer(m, setting("recoa_interval_ms"), end_interval, timers)
    auction.when_ended = sleep
