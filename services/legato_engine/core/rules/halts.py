"""Rulebook 11: halts and the close."""

from typing import Final

from legato import events
from legato.reasons import Reason
from legato_engine.core.rules import order_of_work
from legato_engine.core.rules.lifecycle import auctions, manual_handling, resting, withdrawal
from legato_engine.core.state.book import Book
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import AGENCY
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_internal.stored import notices

_SYMBOLS_A_NOTICE: Final = 2_000  # far below the limit on a message


def set_halted(oc: OptionClass, halted: bool) -> None:
    if halted == oc.halted:
        return
    oc.halted = halted
    oc.emit(events.ClassStatus(oc.floor.now, oc.name, oc.next_seq(), halted))
    _announce_state(oc)
    if halted:
        _interrupt(oc, Refusal(Reason.HALTED, "11", f"Class {oc.name} was halted."))
    else:
        oc.note_every_book()
        order_of_work.settle(oc, as_if_prices_moved=True)


def set_short_sale_restriction(oc: OptionClass, active: bool) -> None:
    oc.short_sale_restricted = active
    _announce_state(oc)


def _announce_state(oc: OptionClass) -> None:
    oc.emit(notices.TradingState(oc.floor.now, oc.name, oc.halted, oc.short_sale_restricted))


def close_day(oc: OptionClass, date: str) -> None:
    closed = Refusal(Reason.DAY_CLOSED, "11", f"The trading day of {date} has closed.")
    expired = Refusal(Reason.EXPIRED, "11", f"A series of this order expired on or before {date}.")
    _interrupt(oc, closed)
    for trader in oc.traders.values():
        for order in list(trader.live.values()):
            if order.tif != "gtc":
                withdrawal.cancel(oc, order, closed)
            elif _has_expired(order.side.book, date):
                withdrawal.cancel(oc, order, expired)
        # While a leg of Rulebook 7.5 lives, its order's id stays used, or a new order could give a leg the same id.
        legged = [id_.rpartition("/")[0] for id_ in trader.live if "/" in id_ and id_.rpartition("/")[2].isdigit()]
        trader.used_ids, trader.void_ids = set(legged + list(trader.live)), set()
    for strategy in oc.strategies.values():
        if strategy.own_settings and _has_expired(strategy, date):
            strategy.own_settings = {}
            oc.note_change(strategy)
    order_of_work.settle(oc)  # the emptied books are published while they are still listed

    delisted = tuple([symbol for symbol, series in oc.series.items() if _has_expired(series, date)])
    for symbol in delisted:
        for strategy in list(oc.series.pop(symbol).strategies):
            oc.strategies.pop(strategy.name).detach()  # only open tickets still refer to it
    for start in range(0, len(delisted), _SYMBOLS_A_NOTICE):
        oc.emit(notices.Delisted(oc.floor.now, oc.name, delisted[start : start + _SYMBOLS_A_NOTICE]))
    oc.emit(events.DayClosed(oc.floor.now, oc.name, oc.next_seq(), date))


def _interrupt(oc: OptionClass, why: Refusal) -> None:
    for auction in list(oc.auctions.values()):
        for order in auctions.stop(oc, auction):
            if order.role == AGENCY:
                resting.cancel_open(oc, order, why)
            else:
                manual_handling.route_or_rest(oc, order, why)
        auctions.close(oc, auction, True, why)
    for trader in oc.traders.values():
        withdrawal.cancel_quotes(oc, trader, why)


def _has_expired(book: Book, date: str) -> bool:
    if isinstance(book, Strategy):
        return any(leg.series.expiry <= date for leg in book.options)
    return isinstance(book, Series) and book.expiry <= date
