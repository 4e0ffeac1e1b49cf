"""Each check that an order is put to, with its numbers. One that stops the order says so in its own report."""

from collections.abc import Iterator

from legato._text.strategy_names import series
from legato_engine.core.rules.checks import market_width, price_checks
from legato_engine.core.rules.checks.shapes import shape_of
from legato_engine.core.rules.pricing import acceptable_market, dnm
from legato_engine.core.rules.simple import simple_checks
from legato_engine.core.state.auction import Band
from legato_engine.core.state.book import Book
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import CONTRA, ORDER, QUOTE, RESPONSE, Order
from legato_engine.core.state.prices import ABSENT, EXACT, NOTHING, show, show_exact, show_number
from legato_engine.core.state.settings import OFF, Settings
from legato_engine.core.state.strategy import Strategy
from legato_engine.explain.story import Note


def on_arrival(oc: OptionClass, order: Order, sent_price: int | None) -> Note:
    """For an order that has been accepted. `sent_price` is its price before any cap."""
    book = order.side.book
    lines: list[str] = []
    if order.role != RESPONSE:
        lines += _of_strategy(oc, book, order) if isinstance(book, Strategy) else _of_series(oc.settings, book, order)
    elif order.auction is not None and order.auction.band is not None:
        lines.append(_acceptable(order.auction.band, mirrored=True))
    if order.role in (RESPONSE, CONTRA) and sent_price is not None and sent_price != order.price:
        lines.append(f"8.5 cap: {show(sent_price)} is at or through an edge, so it is moved to {show(order.price)}.")
    if most := order.trader.member.max_qty:
        lines.append(f"8.9 size: {order.qty:,} is within the member's limit of {most:,}.")
    if order.instructions.self_trade:
        lines.append(f"8.9 self-trade: {order.instructions.self_trade} if it reaches one of its member's own orders.")
    others = "These checks apply to it:" if lines else "No price check applies to it."
    return Note("checks", f"It meets the terms for acceptance. {others}", "2", lines)


def _acceptable(band: Band, mirrored: bool) -> str:
    stock = f"{show(band.stock_bid)} to {show(band.stock_ask)}"
    return f"8.5 acceptable market: it may trade from {edges(band, mirrored)}, with the stock from {stock}."


def edges(band: Band, mirrored: bool) -> str:
    """A band is in the taker's terms. It is `mirrored` for whoever trades with the taker."""
    return acceptable_market.edges(Band(-band.far, -band.near, 0, 0) if mirrored else band)


def percent_distance(settings: Settings, far_side: int) -> Iterator[str]:
    if settings.percent_distance and far_side != ABSENT:
        ceiling = show_exact(price_checks.percent_ceiling(settings, far_side))
        percent = show_number(settings.percent_distance)
        yield f"8.4 percentage distance: it may pay up to {ceiling}, {percent}% past {show_exact(far_side)}."


def drill_through(settings: Settings, order: Order, first_price: int) -> Iterator[str]:
    limit = simple_checks.drill_limit(settings, order, first_price)
    if limit != ABSENT:
        yield f"4.3 drill-through: it may go on to {order.show(limit)}, {settings.drill_ticks} increments from here."


def market_legging(oc: OptionClass, order: Order) -> Iterator[str]:
    settings = oc.settings
    if not settings.market_legging or not order.is_market():
        return
    hours = settings.shown["legging_hours"]
    yield (
        f"7.5 legging: what is left is legged if it is at most {settings.legging_max_size:,} units, every leg shows"
        f" {settings.legging_min_quote_size:,} or more, and sold legs are bid {show(settings.legging_min_bid)} or more"
        + (f", from {hours[0]} to {hours[1]} in New York." if hours else ".")
    )
    for leg in order.legs:
        instrument = oc.instrument(leg.symbol)
        assert instrument is not None
        taken = instrument.side(leg.side != "buy")
        best = taken.national_best()
        shown = "nothing" if best == NOTHING else f"{instrument.national_size(taken):,} at {show(abs(best))}"
        yield f"7.5 legging: {series(leg.symbol)} shows {shown}, and a unit takes {leg.ratio:,}."


def _of_strategy(oc: OptionClass, strategy: Strategy, order: Order) -> Iterator[str]:
    settings, buy = oc.settings, order.side.buy
    yield from (
        _of_market_order(settings, strategy, order) if order.is_market() else _of_limit(settings, strategy, order)
    )
    if order.role == ORDER and (settings.width_check_market if order.is_market() else settings.width_check_limit):
        for leg in strategy.options:
            yield _width(settings, "8.3", leg.series.name, leg.series.bids.best, leg.series.asks.best)
    if strategy.can_trade():
        is_contra = order.role == CONTRA
        band = acceptable_market.band_now(oc, strategy, buy != is_contra)
        if band is not None:
            yield _acceptable(band, mirrored=is_contra)


def _of_limit(settings: Settings, strategy: Strategy, order: Order) -> Iterator[str]:
    buy, price, shape = order.side.buy, show(order.price), shape_of(strategy)
    if least := price_checks.buy_buy_minimum(settings, strategy):
        side, effect = ("buy", "debit") if buy else ("sell", "credit")
        yield f"8.1 buy-buy: every leg is a {side}, so it needs a {effect} of {show(least)} or more. {price} passes."
    if shape is not None and price_checks.same_expiration(settings, shape, buy, -1 if shape.is_debit == buy else 1):
        nature = "debit" if shape.is_debit == buy else "credit"
        yield f"8.2 same expiration: this {shape.name} is by nature a {nature}. {price} passes."
    yield from _fat_finger(settings, order, dnm.far_side(strategy, buy))
    if shape is not None and settings.max_value_buffer != OFF:
        worth, buffer = show(shape.strike_distance), show(settings.max_value_buffer)
        yield f"8.8 maximum value: this {shape.name} is worth {worth} at most, plus a {buffer} buffer. {price} passes."


def _of_market_order(settings: Settings, strategy: Strategy, order: Order) -> Iterator[str]:
    if price_checks.market_credit_at_a_debit(settings, strategy, order, 1):
        yield "8.2 same expiration: it is by nature a credit, so it will not trade at a debit."
    if settings.credit_to_debit_check:
        yield "8.6 credit to debit: once it has traded at a credit, it will not trade at a debit."


def _of_series(settings: Settings, book: Book, order: Order) -> Iterator[str]:
    if order.role == QUOTE:
        return
    opposite = order.side.opposite().national_best()
    if not order.is_market():
        yield from _fat_finger(settings, order, ABSENT if opposite == NOTHING else -opposite * EXACT)
        if order.price < -opposite:
            return
    if most := settings.shown["auto_ex_max_size"]:
        yield f"4.2 automatic execution: it is for {order.open:,}, and up to {most:,} execute automatically."
    if settings.simple_width_check and settings.hal == "hal":
        yield _width(settings, "4.3", book.name, book.bids.best, book.asks.best)
    elif settings.simple_width_check:
        yield _width(settings, "4.3", book.name, book.bids.national_best(), book.asks.national_best())


def _fat_finger(settings: Settings, order: Order, far_side: int) -> Iterator[str]:
    if settings.fat_finger_check and far_side != ABSENT:
        through = order.price * EXACT - far_side
        where = f"{show_exact(abs(through))} {'through' if through > 0 else 'short of'} the market"
        allowed = show_exact(price_checks.fat_finger_amount(order.price))
        yield f"8.7 fat finger: its limit is {where}, and may be {allowed} through it. It passes."


def _width(settings: Settings, rule: str, symbol: str, best_bid: int, best_ask: int) -> str:
    if best_ask == NOTHING:
        return f"{rule} width: {series(symbol)} has no offer. That is too wide."
    bid = max(best_bid, 0)
    verdict = "That is too wide" if market_width.too_wide(settings, symbol, best_bid, best_ask, rule) else "It passes"
    allowed = show(market_width.allowed_width(settings, bid))
    return f"{rule} width: {series(symbol)} is {show(-best_ask - bid)} wide, and {allowed} is allowed. {verdict}."
