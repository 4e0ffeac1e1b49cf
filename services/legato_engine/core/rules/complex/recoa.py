"""Rulebook 6.5 to 6.7: auctions of orders that already rest in the complex order book."""

from legato_engine.core.rules.checks import market_width
from legato_engine.core.rules.complex import coa, leftovers
from legato_engine.core.rules.lifecycle import recoa_timers
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.state.auction import MARKETABLE, RECOA
from legato_engine.core.state.book import Side
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.strategy import Strategy


def marketable_order(oc: OptionClass, strategy: Strategy) -> Order | None:
    """Rulebook 6.5: the stock-option order that the far side has come down to, unless it must wait its turn."""
    if strategy.stock is None or not strategy.can_trade() or (oc.settings.coa and strategy.auction is not None):
        return None
    return older(_if_marketable(strategy, strategy.bids), _if_marketable(strategy, strategy.asks))


def auction_marketable(oc: OptionClass, strategy: Strategy, order: Order) -> None:
    if market_width.stops(oc, strategy, order):
        return
    if oc.settings.coa:
        _start(oc, strategy, MARKETABLE, order)
    else:
        leftovers.dispose(oc, strategy, order)


def order_near_the_market(oc: OptionClass, strategy: Strategy) -> Order | None:
    """Rulebook 6.6: the order to auction again if a price of the derived net market has changed."""
    if strategy.auction is not None or strategy.had_auction or not recoa_timers.is_armed(oc, strategy):
        return None
    if not strategy.can_trade():
        return None
    return older(_if_near(oc, strategy, strategy.bids), _if_near(oc, strategy, strategy.asks))


def auction_again(oc: OptionClass, strategy: Strategy, order: Order) -> None:
    _start(oc, strategy, RECOA, order)
    recoa_timers.auction_started(oc, strategy)


def older(one: Order | None, other: Order | None) -> Order | None:
    return one if other is None or (one is not None and one.time < other.time) else other


def _if_marketable(strategy: Strategy, side: Side) -> Order | None:
    order = side.best_free()
    return order if order is not None and dnm.is_marketable(strategy, order) else None


def _if_near(oc: OptionClass, strategy: Strategy, side: Side) -> Order | None:
    order = side.best_free()
    if order is None or order.price != side.best or dnm.is_marketable(strategy, order):
        return None
    return order if coa.is_within(oc.settings.recoa_ticks, oc.settings, strategy, order) else None


def _start(oc: OptionClass, strategy: Strategy, kind: str, order: Order) -> None:
    """Rulebook 6.7."""
    price = coa.start_price(oc, strategy, order)
    coa.start(oc, strategy, kind, order.side.free_down_to(price), price)
