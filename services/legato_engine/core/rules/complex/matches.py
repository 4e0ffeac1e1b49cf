"""A trade between two strategies: priced, recorded for audit, then filled or sent to the broker-dealer."""

from legato import events
from legato_engine.core.rules.complex import stock_leg
from legato_engine.core.rules.lifecycle import fills, resting
from legato_engine.core.rules.pricing import ebook_priority, leg_prices
from legato_engine.core.rules.pricing.leg_prices import Pricing
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import NOTHING, show
from legato_engine.core.state.tickets import LegPrice, Match


def execute(
    oc: OptionClass, pricing: Pricing, taker: Order, claims: list[Claim], price: int, auction: Auction | None
) -> None:
    """One trade with each claim's order, all at the same leg prices."""
    strategy = pricing.strategy
    options, value = pricing.choose(price)
    markets = tuple([_market_in(leg.series) for leg in strategy.options])
    for claim in claims:
        maker = claim.order
        match = Match(oc.next_trade(), taker, maker, claim.share, price, options)
        if strategy.stock is not None:
            favoured = taker if taker.customer and not maker.customer else maker
            rounded = leg_prices.stock_price(value, strategy.shares, favoured.side.buy)
            match.stock = LegPrice(strategy.stock.name, strategy.shares, rounded)
        if oc.floor.witness is not None:
            oc.floor.witness.priced(oc, match, pricing.band)
        _record(oc, match, markets, auction)
        for order, pays in ((taker, price), (maker, -price)):
            resting.reserve(oc, order, match.qty)
            order.note_execution(pays)
        if match.stock is None:
            fills.of_match(oc, match)
        else:
            stock_leg.send_paired(oc, match, match.stock)
        if auction is not None:
            auction.filled += match.qty


def _record(oc: OptionClass, match: Match, markets: tuple[events.LegMarket, ...], auction: Auction | None) -> None:
    taker, maker = match.taker, match.maker
    oc.emit(
        events.Matched(
            time=oc.floor.now,
            class_=oc.name,
            seq=oc.next_seq(),
            trade=match.trade,
            qty=match.qty,
            price=show(match.price),
            taker=taker.trader.name,
            taker_id=taker.id,
            maker=maker.trader.name,
            maker_id=maker.id,
            legs=fills.leg_fills(taker, match.qty, match.legs()),
            markets=markets,
            ticket=None if match.stock is None else stock_leg.next_ticket_id(oc),
            auction=None if auction is None else auction.id,
        )
    )


def _market_in(series: Series) -> events.LegMarket:
    bids, asks = series.bids, series.asks
    bid = None if bids.best == NOTHING else show(bids.best)
    ask = None if asks.best == NOTHING else show(-asks.best)
    return events.LegMarket(
        series.name, bid, ask, ebook_priority.customer_size(bids), ebook_priority.customer_size(asks)
    )
