"""Rulebook 8.5: the acceptable derived net market of a stock-option order."""

from legato.reasons import Reason
from legato_engine.core.rules.pricing import dnm
from legato_engine.core.state.auction import Band
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import ABSENT, CENT, EXACT, NOTHING, round_down, show, show_exact
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def band_now(oc: OptionClass, strategy: Strategy, buy: bool) -> Band | None:
    """For a strategy that can trade. None if the check does not apply."""
    stock = strategy.stock
    if stock is None or not oc.settings.stock_ticks:
        return None
    widening = CENT * _ticks(oc.settings.stock_ticks, dnm.far_side_for_checks(strategy, buy))
    near = -dnm.far_side_for_checks(strategy, not buy, widening)
    far = dnm.far_side_for_checks(strategy, buy, widening)
    return Band(near, far, stock.bids.best - widening, widening - stock.asks.best)


def is_beyond(band: Band, price: int) -> bool:
    return price * EXACT > band.far


def is_short_of(band: Band, price: int) -> bool:
    return price * EXACT < band.near


def capped(band: Band, price: int, tick: int) -> int:
    """What a response or a contra order asks, moved to the first tick inside the near edge if it is not inside."""
    return price if price * EXACT > band.near else round_down(band.near // EXACT, tick) + tick


def outside(band: Band, what: str, price: int) -> Refusal:
    text = f"{what} {show(price)} is outside the acceptable derived net market, {edges(band)}."
    return Refusal(Reason.OUTSIDE_ACCEPTABLE_MARKET, "8.5", text)


def edges(band: Band) -> str:
    near = "any price" if band.near == NOTHING else show_exact(band.near)
    return f"{near} to {'any price' if band.far == ABSENT else show_exact(band.far)}"


def _ticks(tiers: list[tuple[int, int]], far_side: int) -> int:
    ticks = tiers[0][1]
    for start, tier_ticks in tiers:
        if far_side != ABSENT and abs(far_side) >= start * EXACT:
            ticks = tier_ticks
    return ticks
