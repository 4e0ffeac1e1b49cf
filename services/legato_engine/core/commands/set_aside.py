"""What is done in place of an input or a timer that the operator has set aside.

It runs as little of the rules as it can, since one of them has raised.
"""

from legato import events
from legato.reasons import Reason
from legato_engine.core.commands import entry
from legato_engine.core.rules.lifecycle import auctions, recoa_timers, reports, withdrawal
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import Floor, OptionClass
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import Ticket
from legato_engine.core.state.timers import Timer
from legato_internal.stored import inputs


def described(sent: inputs.Input) -> str:
    """Such as "NewOrder 'a1' from ALICE in class XYZ"."""
    id_, class_ = getattr(sent, "id", None) or getattr(sent, "ticket", None), getattr(sent, "class_", None)
    return (
        f"{type(sent).__name__}{f' {id_!a}' if id_ else ''} from {_sender(sent)}"
        f"{f' in class {class_}' if class_ else ''}"
    )


def tell_operator(floor: Floor, name: str, what: str) -> None:
    """This event is also how the event stream shows, to every later release, that the set-aside took effect."""
    floor.output.append(events.Rejected(floor.now, Reason.SET_ASIDE.value, f"{what} was set aside.", id=name))


def tell_if_void(floor: Floor, verdict: inputs.SetAsideVerdict) -> None:
    if verdict.void is not None:
        text = f"The set-aside is void: {verdict.void}."
        floor.output.append(events.Rejected(floor.now, Reason.TOO_LATE.value, text, id=verdict.name))


def tell_member(oc: OptionClass, trader: Trader, sent: inputs.MemberInput) -> None:
    """Ids are used up as usual, so that a command which is sent again is a duplicate and cannot raise again."""
    why = Refusal(Reason.SET_ASIDE, None, "The exchange could not process this command, and it changed nothing.")
    if isinstance(sent, inputs.NewOrder | inputs.NewComplexOrder | inputs.NewResponse):
        _reject(oc, trader, sent.id, why)
    elif isinstance(sent, inputs.NewCross):
        _reject(oc, trader, sent.id, why)
        _reject(oc, trader, sent.contra.id, why)
    elif isinstance(sent, inputs.NewQuote):
        reports.rejected(oc, trader, f"quote:{sent.symbol}", why)
    elif isinstance(sent, inputs.Replace):
        if entry.is_new(oc, trader, sent.new_id):
            trader.void_ids.add(sent.new_id)
            _refuse_change(oc, trader, sent.id, why, sent.new_id)
    elif isinstance(sent, inputs.Cancel | inputs.Manual):
        if not (isinstance(sent, inputs.Manual) and sent.by_operator):
            _refuse_change(oc, trader, sent.id, why)
    elif isinstance(sent, inputs.CancelAll) and (working := _working_ids(trader)):
        for id_ in working:
            _refuse_change(oc, trader, id_, why)
    else:
        time, class_, seq, member, number = reports.heading(oc, trader)
        oc.emit(events.Rejected(time, why.reason, why.text, why.rule, class_, seq, member, number))


def end_without_firing(oc: OptionClass, timer: Timer, owner: object) -> None:
    """An auction's orders are cancelled, because in the book they would start the same auction again."""
    if isinstance(owner, Ticket):
        owner.timer = None
    elif isinstance(owner, Strategy):
        recoa_timers.clear(oc, owner)
    elif isinstance(owner, Auction):
        why = Refusal(Reason.SET_ASIDE, None, "The exchange could not process the end of this order's auction.")
        for order in list(auctions.stop(oc, owner)):
            withdrawal.cancel(oc, order, why)
        auctions.close(oc, owner, False, why)
    else:
        raise AssertionError(f"no rule takes timer {timer.number} of {owner!r}")


def _sender(sent: inputs.Input) -> str:
    if getattr(sent, "by_operator", False) or isinstance(sent, inputs.Admit):
        return "the operator"
    if isinstance(sent, inputs.TicketAnswer | inputs.TicketAlert | inputs.RouteAnswer):
        return "the stock executor"
    if isinstance(sent, inputs.Halt | inputs.ShortSaleRestriction):
        return "a feed"
    if isinstance(sent, inputs.VenueSilent):
        return "market data"
    return getattr(sent, "member", None) or getattr(sent, "venue", None) or "the operator"


def _reject(oc: OptionClass, trader: Trader, id_: str, why: Refusal) -> None:
    if entry.is_new(oc, trader, id_):
        entry.reject(oc, trader, id_, why)


def _refuse_change(oc: OptionClass, trader: Trader, id_: str, why: Refusal, new_id: str | None = None) -> None:
    oc.emit(events.CancelRejected(*reports.heading(oc, trader), id_, why.reason, why.text, why.rule, new_id))


def _working_ids(trader: Trader) -> list[str]:
    quoted = [
        quote.series.quote_id
        for quote in trader.quotes.values()
        if (quote.bid is not None and quote.bid.open) or (quote.ask is not None and quote.ask.open)
    ]
    return list(trader.live) + quoted
