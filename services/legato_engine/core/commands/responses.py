"""Rulebook 6.2: responses to an auction of any kind."""

from legato.reasons import Reason
from legato_engine.core.commands import entry
from legato_engine.core.rules.checks import acceptance, guards, increments, stock_option_tests
from legato_engine.core.rules.lifecycle import reports, resting
from legato_engine.core.rules.pricing import acceptable_market
from legato_engine.core.state.auction import GROUP, Auction
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import RESPONSE, Order, instructions
from legato_engine.core.state.prices import CENT, show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_internal.stored import inputs


def new_response(oc: OptionClass, trader: Trader, sent: inputs.NewResponse) -> None:
    id_ = sent.id
    if not entry.is_new(oc, trader, id_):
        return
    auction = oc.auctions.get(sent.auction)
    if auction is None or auction.kind == GROUP:
        text = f"No auction {sent.auction!a} is running in {oc.name}: it has ended, or never began."
        entry.reject(oc, trader, id_, Refusal(Reason.UNKNOWN_AUCTION, "6.2", text))
        return
    why = refusal(oc, trader, auction, sent.qty, sent.price) or acceptance.too_many_orders(trader)
    if why is not None:
        entry.reject(oc, trader, id_, why)
        return
    price, capacity = capped(oc, auction, sent.price), sent.capacity or trader.member.capacity
    order = Order(trader, id_, auction.side.opposite(), sent.qty, price, capacity, "day", instructions(sent.terms))
    order.role = RESPONSE
    order.legs = entry.mirror(oc, auction.legs, sent.stock_sale)
    resting.admit(order)
    reports.accepted(oc, order, auction=auction.id)
    enter(oc, auction, order)


def enter(oc: OptionClass, auction: Auction, response: Order) -> None:
    response.time = oc.next_arrival()
    response.respond_to(auction)
    auction.responses[response] = None
    if oc.floor.witness is not None:
        oc.floor.witness.arriving(oc, response)


def refusal(oc: OptionClass, trader: Trader, auction: Auction, qty: int, price: int) -> Refusal | None:
    book, band = auction.side.book, auction.band
    if not isinstance(book, Strategy):
        why = increments.off_increment(price, CENT) or _wrong_sign(auction, price)
    else:
        why = increments.off_increment(price, oc.settings.tick)
        if why is None and book.stock is not None:
            why = stock_option_tests.no_stock_agreement(oc, trader)
    if why is None and band is not None and acceptable_market.is_beyond(band, -price):
        why = acceptable_market.outside(band, "The asking price of", -price)
    return why or guards.above_max_qty(trader, qty)


def capped(oc: OptionClass, auction: Auction, price: int) -> int:
    return price if auction.band is None else -acceptable_market.capped(auction.band, -price, oc.settings.tick)


def _wrong_sign(auction: Auction, price: int) -> Refusal | None:
    """In one series a responder who sells is paid, and one who buys pays."""
    if price < 0 if auction.side.buy else price > 0:
        return None
    wanted = "sells, so its price is below" if auction.side.buy else "buys, so its price is above"
    return Refusal(Reason.MALFORMED, "2", f"A response to {auction.id} {wanted} zero, not {show(price)}.")
