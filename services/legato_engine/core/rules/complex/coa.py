"""Rulebook 6.1 to 6.3: the complex order auction."""

from legato_engine.core.rules.checks import guards, market_width, stock_option_tests
from legato_engine.core.rules.complex import cob, leftovers
from legato_engine.core.rules.lifecycle import auctions, manual_handling
from legato_engine.core.rules.pricing import acceptable_market, dnm
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import ABSENT, EXACT, round_down
from legato_engine.core.state.settings import OFF, Settings
from legato_engine.core.state.strategy import Strategy


def failed_test(settings: Settings, strategy: Strategy, order: Order) -> str:
    """Rulebook 6.1: the setting that makes an order ineligible, or "own_side". Empty if it is eligible."""
    if order.open < settings.coa_min_size:
        return "coa_min_size"
    if order.open > settings.coa_max_size:
        return "coa_max_size"
    if order.capacity not in settings.coa_capacities:
        return "coa_capacities"
    if ("complex" if strategy.stock is None else "stock_option") not in settings.coa_kinds:
        return "coa_kinds"
    if (
        settings.coa_ticks != OFF
        and not order.is_market()
        and not is_within(settings.coa_ticks, settings, strategy, order)
    ):
        return "coa_ticks"
    return "" if order.price > order.side.best else "own_side"


def is_within(ticks: int, settings: Settings, strategy: Strategy, order: Order) -> bool:
    return (order.price + ticks * settings.tick) * EXACT >= dnm.far_side(strategy, order.side.buy)


def start_price(oc: OptionClass, strategy: Strategy, order: Order) -> int:
    """Rulebook 6.2."""
    far = dnm.far_side(strategy, order.side.buy)
    at_far = ABSENT if far == ABSENT else round_down(far // EXACT, oc.settings.tick)
    return min(order.price, at_far, -order.side.opposite().best)


def start(oc: OptionClass, strategy: Strategy, kind: str, orders: list[Order], price: int) -> None:
    buy = orders[0].side.buy
    auction = auctions.start(oc, kind, orders, price, oc.settings.coa_ms, acceptable_market.band_now(oc, strategy, buy))
    if strategy.stock is None:
        auction.far_side = dnm.far_side_for_checks(strategy, buy)


def end(oc: OptionClass, strategy: Strategy, auction: Auction, early: bool, behind: Order | None = None) -> None:
    """Rulebook 6.3. `behind` is a same-side order that ends the auction, and whose remainder is not dealt with."""
    if oc.floor.witness is not None:
        oc.floor.witness.auction_ending(oc, auction)
    for order in auctions.stop(oc, auction):
        if may_trade(oc, strategy, order) and cob.trade(oc, strategy, order, auction):
            leftovers.dispose(oc, strategy, order, auction)
        guards.withdraw_quotes_over_risk(oc)
    if behind is not None and may_trade(oc, strategy, behind):
        cob.trade(oc, strategy, behind, auction)
    auctions.close(oc, auction, early)


def may_trade(oc: OptionClass, strategy: Strategy, order: Order) -> bool:
    """On arrival and at the end of an auction. An order that may not has been dealt with."""
    if strategy.stock is not None and not strategy.stock.is_usable():
        manual_handling.route_or_rest(oc, order, stock_option_tests.no_stock_quote(strategy.stock))
        return False
    return not market_width.stops(oc, strategy, order)
