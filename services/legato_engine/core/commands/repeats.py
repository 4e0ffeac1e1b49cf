"""The commands of a numbered message that has come again, or has come after a later one. They change nothing."""

from legato import events
from legato_engine.core.commands import set_aside
from legato_engine.core.rules.lifecycle import reports
from legato_engine.core.state.option_class import Floor, OptionClass
from legato_internal.stored import inputs


def is_taken_anyway(floor: Floor, sent: inputs.Input) -> bool:
    """`status` can be refused alone, and so be sent again alone, and it only asks.

    Order entry goes by every listing and admission in the journal, so the engine must not lack one.
    """
    if isinstance(sent, inputs.Skipped):
        return is_taken_anyway(floor, sent.sent)
    if isinstance(sent, inputs.Admit):
        return sent.member not in floor.members
    return isinstance(sent, inputs.Status | inputs.ListSeries)


def answer(floor: Floor, classes: dict[str, OptionClass], sent: inputs.Input, message: inputs.Numbered) -> None:
    """Each id that the command would have given an order is a `duplicate`. It is not used up."""
    if isinstance(sent, inputs.Skipped):
        # Without this event the set-aside would be void.
        set_aside.tell_operator(floor, sent.name, f"The repeated {set_aside.described(sent.sent)}")
        return
    if isinstance(sent, inputs.NewOrder | inputs.NewComplexOrder | inputs.NewResponse):
        ids = [sent.id]
    elif isinstance(sent, inputs.NewCross):
        ids = [sent.id, sent.contra.id]
    elif isinstance(sent, inputs.Replace):
        ids = [sent.new_id]
    else:
        return
    oc = classes.get(sent.class_)
    if oc is not None and (trader := oc.trader(sent.member)) is not None:
        for id_ in ids:
            oc.emit(events.Duplicate(*reports.heading(oc, trader), id_, message.session, message.number))
