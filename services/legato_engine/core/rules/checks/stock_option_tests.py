"""Rulebook 2: what makes a stock-option order a qualified contingent trade."""

from legato.reasons import Reason
from legato_engine.core.state.instruments import Stock
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.prices import DOLLAR, NOTHING, show, show_number
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def failed(oc: OptionClass, trader: Trader, strategy: Strategy, stock: Stock) -> Refusal | None:
    why = no_stock_agreement(oc, trader)
    if why is not None:
        return why
    if not oc.nms:
        return Refusal(Reason.NOT_NMS_STOCK, "2", f"{oc.name} is not listed as an NMS stock.")

    # In standard form the stock is bought, so sold calls and bought puts are on the other side of the market.
    hedged = sum([leg.ratio * leg.series.deliverable for leg in strategy.options if leg.buy != leg.series.is_call])
    if not hedged:
        text = f"All {len(strategy.shown_legs)} legs gain from the same move in {oc.name}, so none is a hedge."
        return Refusal(Reason.SAME_SIDE, "2", text)

    shares = strategy.shares * stock.shares_per_unit  # in ten-thousandths
    most = oc.settings.max_stock_ratio
    for leg in strategy.options:
        if leg.ratio * leg.series.deliverable * DOLLAR * DOLLAR > most * shares:
            text = (
                f"{leg.ratio} contracts of {leg.series.name} against {show_number(shares)} shares is more than"
                f" {show_number(most)} contracts to {leg.series.deliverable} shares."
            )
            return Refusal(Reason.STOCK_RATIO, "2", text)
    if shares > hedged * DOLLAR:
        text = f"The stock leg is {show_number(shares)} shares, and the options on the other side cover {hedged}."
        return Refusal(Reason.NOT_HEDGED, "2", text)
    return None


def no_stock_agreement(oc: OptionClass, trader: Trader) -> Refusal | None:
    broker = oc.settings.broker
    if trader.member.has_agreement_with(broker):
        return None
    text = f"{trader.name} has no agreement with {broker}, the designated broker-dealer of {oc.name}."
    return Refusal(Reason.NO_STOCK_AGREEMENT, "2", text)


def no_stock_quote(stock: Stock) -> Refusal:
    bid = "no bid" if stock.bids.best == NOTHING else f"a bid of {show(stock.bids.best)}"
    ask = "no offer" if stock.asks.best == NOTHING else f"an offer of {show(-stock.asks.best)}"
    return Refusal(Reason.NO_STOCK_QUOTE, "11", f"{stock.name} has no usable NBBO: it has {bid} and {ask}.")
