"""Takes each input for one class to its command. An input that has no branch here fails the type check.

Types are compared with `is`, because `isinstance` is slow on a Struct. The most frequent come first.
"""

from typing import assert_never

from legato_engine.core.commands import changes, crosses, feeds, manual, operator, orders, quotes, responses, status
from legato_engine.core.rules import halts
from legato_engine.core.rules.complex import stock_leg
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_internal.stored.inputs import (
    Cancel,
    CancelAll,
    ClassInput,
    Configure,
    Halt,
    ListSeries,
    Manual,
    MemberInput,
    NewComplexOrder,
    NewCross,
    NewOrder,
    NewQuote,
    NewResponse,
    Replace,
    RouteAnswer,
    ShortSaleRestriction,
    Status,
    TicketAlert,
    TicketAnswer,
    VenueQuote,
)


def from_member(oc: OptionClass, trader: Trader, sent: MemberInput) -> None:
    if type(sent) is NewQuote:
        quotes.new_quote(oc, trader, sent)
    elif type(sent) is NewOrder:
        orders.new_order(oc, trader, sent)
    elif type(sent) is Cancel:
        changes.cancel(oc, trader, sent.id)
    elif type(sent) is NewComplexOrder:
        orders.new_complex_order(oc, trader, sent)
    elif type(sent) is NewResponse:
        responses.new_response(oc, trader, sent)
    elif type(sent) is Replace:
        changes.replace(oc, trader, sent)
    elif type(sent) is NewCross:
        crosses.new_cross(oc, trader, sent)
    elif type(sent) is Manual:
        manual.work(oc, trader, sent)
    elif type(sent) is CancelAll:
        changes.cancel_all(oc, trader)
    elif type(sent) is Status:
        status.report(oc, trader)
    else:
        assert_never(sent)


def from_outside(oc: OptionClass, sent: ClassInput) -> None:
    """From a feed, a broker or the operator."""
    if type(sent) is VenueQuote:
        feeds.venue_quote(oc, sent)
    elif type(sent) is TicketAnswer:
        stock_leg.take_answer(oc, sent)
    elif type(sent) is RouteAnswer:
        feeds.route_answer(oc, sent)
    elif type(sent) is TicketAlert:
        stock_leg.alert(oc, sent.ticket, sent.text)
    elif type(sent) is Halt:
        halts.set_halted(oc, sent.halted)
    elif type(sent) is ShortSaleRestriction:
        halts.set_short_sale_restriction(oc, sent.active)
    elif type(sent) is ListSeries:
        operator.list_series(oc, sent)
    elif type(sent) is Configure:
        operator.configure(oc, sent)
    else:
        assert_never(sent)
