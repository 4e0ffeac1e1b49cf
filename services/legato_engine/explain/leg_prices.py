"""How a net price became a price for each leg."""

from collections.abc import Iterator
from typing import Final

from legato._text.strategy_names import series
from legato_engine.core.rules.pricing import ebook_priority
from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.state.auction import Band
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import DOLLAR, EXACT, show, show_exact
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import LegPrice, Match
from legato_engine.explain import markets
from legato_engine.explain.story import Note

_UNBOUNDED: Final = 1_000_000 * DOLLAR  # a leg with no offer has no highest price


def of_match(match: Match, band: Band | None, order: Order) -> Note:
    """In the terms of `order`, which is either party."""
    strategy = order.side.book
    assert isinstance(strategy, Strategy)
    price = match.price if order is match.taker else -match.price
    details = [*_options(strategy, match), *_priority(strategy, order)]
    if match.stock is not None:
        details.append(_stock(strategy, match.stock, band))
    details += _moved(Pricing(strategy, match.taker.side.buy, band), match, order)
    text = f"The legs are priced to make {show(price)}: {_sum(match, order)}."
    return Note("leg_prices", text, "5.4", details)


def _sum(match: Match, order: Order) -> str:
    terms = []
    for leg in order.legs:
        for part in match.legs():
            if part.symbol == leg.symbol:
                weight = show_exact(part.qty * DOLLAR * (1 if part is match.stock else EXACT)).rstrip("0").rstrip(".")
                terms.append(
                    f"{'+' if leg.side == 'buy' else '-'} {'' if weight == '1' else f'{weight} x '}{show(part.price)}"
                )
    first, *rest = terms
    return " ".join([first.removeprefix("+").replace(" ", "", 1), *rest])


def _options(strategy: Strategy, match: Match) -> Iterator[str]:
    for leg in strategy.options:
        parts = [part for part in match.options if part.symbol == leg.series.name]
        at = " and ".join(f"{part.qty} at {show(part.price)}" for part in parts)
        how = f"is split to make the sum, {at}," if parts[1:] else f"is {show(parts[0].price)},"
        yield f"{series(leg.series.name)} {how} within this exchange's market of {markets.quoted(leg.series)}."


def _priority(strategy: Strategy, order: Order) -> Iterator[str]:
    which = "at least one leg" if strategy.stock is None else "every option leg"
    for buy, party in ((order.side.buy, "this order"), (not order.side.buy, "the other party")):
        if ebook_priority.applies(strategy, buy):
            yield f"5.5 EBook priority: customers rest at each price that {party} would get, so {which} betters it."


def _stock(strategy: Strategy, stock: LegPrice, band: Band | None) -> str:
    assert strategy.stock is not None
    is_inside = strategy.stock.bids.best <= stock.price <= -strategy.stock.asks.best
    where = "within" if is_inside else "as near as the options allow to"
    bound = "" if is_inside or band is None else f" Its bounds are {show(band.stock_bid)} to {show(band.stock_ask)}."
    nbbo = markets.quoted(strategy.stock)
    return f"5.6 stock: {stock.symbol} makes up the rest at {show(stock.price)}, {where} its NBBO of {nbbo}.{bound}"


def _moved(pricing: Pricing, match: Match, order: Order) -> Iterator[str]:
    if order is match.maker and -order.price < pricing.lowest <= match.price:
        yield f"No leg prices exist for its limit of {show(order.price)}, so it trades at a better price."
    low, high = (pricing.lowest, pricing.highest) if order is match.taker else (-pricing.highest, -pricing.lowest)
    if max(abs(low), abs(high)) < _UNBOUNDED:
        yield f"Net prices from {show(low)} to {show(high)} could have been given leg prices."
