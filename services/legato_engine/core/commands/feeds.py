"""What other markets say: their quotes, and what they filled of a routed order."""

from legato_engine.core.rules.checks import acceptance
from legato_engine.core.rules.lifecycle import manual_handling
from legato_engine.core.rules.simple import away_markets, simple_orders
from legato_engine.core.state.instruments import Instrument, Stock
from legato_engine.core.state.option_class import OptionClass
from legato_internal.stored import inputs, notices


def venue_quote(oc: OptionClass, sent: inputs.VenueQuote) -> None:
    instrument = oc.instrument(sent.symbol)
    if instrument is not None:  # a series can expire while its quote is on the way
        _take(oc, instrument, sent.venue, sent.bid, sent.bid_size, sent.ask, sent.ask_size)


def venue_silent(oc: OptionClass, venue: str) -> None:
    instruments: list[Instrument] = [*oc.stocks.values(), *oc.series.values()]
    for instrument in instruments:
        if instrument.venues is not None and venue in instrument.venues.quotes:
            _take(oc, instrument, venue, 0, 0, 0, 0)


def route_answer(oc: OptionClass, sent: inputs.RouteAnswer) -> None:
    order = away_markets.take_answer(oc, sent.route, sent.qty)
    if order is None:
        return
    halted = acceptance.halted(oc)
    if halted is None:
        simple_orders.arrive(oc, order)
    else:
        manual_handling.route_or_rest(oc, order, halted)


def _take(oc: OptionClass, instrument: Instrument, venue: str, bid: int, bids: int, ask: int, asks: int) -> None:
    instrument.take_venue_quote(venue, bid, bids, ask, asks)
    oc.emit(notices.VenueQuoted(oc.floor.now, oc.name, venue, instrument.name, bid, bids, ask, asks))
    if isinstance(instrument, Stock) and instrument.best_price_moved():
        oc.note_change(instrument)
