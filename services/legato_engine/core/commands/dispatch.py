"""Takes each input for one class to its command. An input that has no branch here fails the type check."""

from typing import TYPE_CHECKING, Final, TypeVar, assert_never, get_args

from legato_engine.core.commands import changes, crosses, feeds, manual, operator, orders, quotes, responses, status
from legato_engine.core.rules import halts
from legato_engine.core.rules.complex import stock_leg
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_internal.stored import inputs

if TYPE_CHECKING:
    from typing_extensions import TypeIs

_Kind = TypeVar("_Kind")

_OF_MEMBERS: Final = frozenset(get_args(inputs.MemberInput))
_OF_CLASSES: Final = frozenset(get_args(inputs.ClassInput))

# The most frequent inputs. Compiled code reads a Final without looking its name up.
_NEW_QUOTE: Final = inputs.NewQuote
_NEW_ORDER: Final = inputs.NewOrder
_CANCEL: Final = inputs.Cancel
_VENUE_QUOTE: Final = inputs.VenueQuote


def is_a(sent: object, kind: type[_Kind]) -> "TypeIs[_Kind]":
    """As `isinstance`, which is slow on a Struct."""
    return type(sent) is kind


def is_from_member(sent: inputs.Input) -> "TypeIs[inputs.MemberInput]":
    kind = type(sent)
    return kind is _NEW_QUOTE or kind is _NEW_ORDER or kind is _CANCEL or kind in _OF_MEMBERS


def is_for_class(sent: inputs.Input) -> "TypeIs[inputs.ClassInput]":
    return type(sent) in _OF_CLASSES


def from_member(oc: OptionClass, trader: Trader, sent: inputs.MemberInput) -> None:
    if is_a(sent, _NEW_QUOTE):
        quotes.new_quote(oc, trader, sent)
    elif is_a(sent, _NEW_ORDER):
        orders.new_order(oc, trader, sent)
    elif is_a(sent, _CANCEL):
        changes.cancel(oc, trader, sent.id)
    elif is_a(sent, inputs.NewComplexOrder):
        orders.new_complex_order(oc, trader, sent)
    elif is_a(sent, inputs.NewResponse):
        responses.new_response(oc, trader, sent)
    elif is_a(sent, inputs.Replace):
        changes.replace(oc, trader, sent)
    elif is_a(sent, inputs.NewCross):
        crosses.new_cross(oc, trader, sent)
    elif is_a(sent, inputs.Manual):
        manual.work(oc, trader, sent)
    elif is_a(sent, inputs.CancelAll):
        changes.cancel_all(oc, trader)
    elif is_a(sent, inputs.Status):
        status.report(oc, trader)
    else:
        assert_never(sent)


def from_outside(oc: OptionClass, sent: inputs.ClassInput) -> None:
    """From a feed, a broker or the operator."""
    if is_a(sent, _VENUE_QUOTE):
        feeds.venue_quote(oc, sent)
    elif is_a(sent, inputs.TicketAnswer):
        stock_leg.take_answer(oc, sent)
    elif is_a(sent, inputs.RouteAnswer):
        feeds.route_answer(oc, sent)
    elif is_a(sent, inputs.TicketAlert):
        stock_leg.alert(oc, sent.ticket, sent.text)
    elif is_a(sent, inputs.Halt):
        halts.set_halted(oc, sent.halted)
    elif is_a(sent, inputs.ShortSaleRestriction):
        halts.set_short_sale_restriction(oc, sent.active)
    elif is_a(sent, inputs.ListSeries):
        operator.list_series(oc, sent)
    elif is_a(sent, inputs.Configure):
        operator.configure(oc, sent)
    else:
        assert_never(sent)
