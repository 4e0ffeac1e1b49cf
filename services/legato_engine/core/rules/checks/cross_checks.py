"""Rulebook 9.1, 9.2, 9.4 and 9.5: when a cross is rejected."""

from legato.reasons import Reason
from legato_engine.core.rules.checks import stock_option_tests
from legato_engine.core.rules.pricing import acceptable_market
from legato_engine.core.rules.pricing.leg_prices import Pricing, unpriceable
from legato_engine.core.state.auction import SAM, Band
from legato_engine.core.state.book import Side
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def of_mechanism(oc: OptionClass, strategy: Strategy, mechanism: str, agency: Order, contra: Order) -> Refusal | None:
    contracts, least = agency.qty * min([leg.ratio for leg in strategy.options]), oc.settings.sam_min_size
    if strategy.stock is not None and not strategy.stock.is_usable():
        return stock_option_tests.no_stock_quote(strategy.stock)
    if mechanism == SAM and contracts < least:
        text = f"SAM needs {least:,} contracts in the smallest option leg, and this has {contracts:,}."
        return Refusal(Reason.SAM_SIZE, "9.4", text)
    if mechanism == "ctc" and not (agency.customer and contra.customer):
        text = f"A customer cross needs two customers, not {agency.capacity} and {contra.capacity}."
        return Refusal(Reason.NOT_CUSTOMERS, "9.5", text)
    return None


def of_agency_limit(band: Band, agency: Order) -> Refusal | None:
    price = agency.price
    if agency.is_market() or not (
        acceptable_market.is_beyond(band, price) or acceptable_market.is_short_of(band, price)
    ):
        return None
    return acceptable_market.outside(band, "The agency order's limit of", price)


def of_stop_price(pricing: Pricing, mechanism: str, agency: Order, stop: int) -> Refusal | None:
    own, opposite = agency.side, agency.side.opposite()
    running = pricing.strategy.auction
    if stop > agency.price:
        text = f"The stop price of {show(stop)} is above the agency order's limit of {show(agency.price)}."
        return Refusal(Reason.CROSS_PRICES, "9.1", text)
    if not pricing.allows(stop):
        return unpriceable(pricing, "the stop price of", stop)
    if not own.best <= stop <= -opposite.best:
        best = own.best if stop < own.best else -opposite.best
        text = f"The stop price of {show(stop)} is outside the complex order book's best price of {show(best)}."
        return Refusal(Reason.COB_PRIORITY, "9.1", text)
    if _customer_rests(own, stop) or (mechanism == "ctc" and _customer_rests(opposite, -stop)):
        text = f"A customer's order rests in the complex order book at the stop price of {show(stop)}."
        return Refusal(Reason.COB_PRIORITY, "9.5" if mechanism == "ctc" else "9.1", text)
    if running is not None:
        return Refusal(Reason.AUCTION_RUNNING, "9.1", f"Auction {running.id} is running in this strategy.")
    return None


def _customer_rests(side: Side, price: int) -> bool:
    level = side.level_at(price)
    return level is not None and level.customer_size > 0
