"""Order entry: one message from a member or the operator, turned into receipts and the journal's inputs.

Nothing here changes the directory. It follows the journals, so it never holds what was not stored.
"""

from typing import Final

from legato import commands
from legato.queries import Answer, Query
from legato_internal.directory import Directory
from legato_internal.intake import numbering
from legato_internal.intake.decoding import Decoder, Unreadable
from legato_internal.intake.intake import Busy, Intake, bad_sender, refuse_all
from legato_internal.intake.refused import Refused, malformed, with_suggestion
from legato_internal.stored import inputs
from legato_order_entry.core import admin, members, queries
from legato_order_entry.core.sweeps import Sweeps

_MEMBER: Final = Decoder(commands.MemberCommand)
_OPERATOR: Final = Decoder(commands.OperatorCommand | Query)
_QUERY: Final = Decoder(Query)


def from_member(
    directory: Directory,
    member: str,
    data: bytes,
    time_us: int,
    busy: Busy | None = None,
    no_status: Refused | None = None,
    header: bytes = b"",
) -> Intake:
    """A message on legato.order.<member>. `time_us` stamps the rejections.

    Commands for the `busy` partitions are refused, and so is `status` if there is a refusal for it.
    """
    if not directory.is_admitted(member) and (bad_name := bad_sender(member)) is not None:
        return refuse_all(_MEMBER, data, time_us, None, bad_name)
    try:
        number = numbering.read(header)
    except Refused as refused:
        return refuse_all(_MEMBER, data, time_us, member, refused)
    intake, sweeps = Intake(busy), Sweeps(no_status)
    for command in intake.decode(_MEMBER, data, time_us, member):
        try:
            if isinstance(command, Unreadable):
                intake.refuse(command.refused, time_us, member, command)
            elif type(command) is commands.Resend:
                class_ = members.class_for(directory, member, command.class_)
                intake.take_resend(directory, commands.Resend(class_, command.after))
            else:
                input_ = members.to_input(directory, member, command)
                if type(input_) is inputs.Status or type(input_) is inputs.CancelAll:
                    sweeps.count(input_)
                intake.take(directory, input_)
        except Refused as refused:
            intake.refuse(refused, time_us, member, command)
    sweeps.merge_and_weigh(directory, intake)
    intake.number_as(member, number)
    return intake


def from_operator(directory: Directory, data: bytes, time_us: int, header: bytes = b"") -> Intake:
    """A message on legato.admin. Each command sees what those before it have listed and admitted.

    Clashes between listings are judged against `directory`, which should therefore be up to date.
    """
    try:
        number = numbering.read(header)
    except Refused as refused:
        return refuse_all(_OPERATOR, data, time_us, None, refused)
    intake = Intake()
    sent = intake.decode(_OPERATOR, data, time_us, None)
    if len(sent) == 1 and _is_query(sent[0]):
        return _ask(directory, None, sent[0])
    draft = directory.draft()
    for command in sent:
        try:
            if isinstance(command, Unreadable):
                raise command.refused
            if isinstance(command, Query):
                raise malformed("a query goes alone in its message")
            input_ = admin.to_input(draft, command)
        except Refused as refused:
            intake.refuse(refused, time_us, None, command)
            continue
        intake.take(draft, input_)
        draft.apply(draft.partition_of(input_.class_) if isinstance(input_, inputs.ListSeries) else 0, input_)
    intake.number_as(numbering.OPERATOR, number)
    return intake


def query_from(directory: Directory, member: str, data: bytes) -> Intake:
    """A message on legato.query.<member>. The result has either a `query` or an `answer`."""
    try:
        sent = _QUERY.decode(data)
    except Refused as refused:
        return _ask(directory, member, Unreadable(refused, {}))
    if len(sent) != 1:
        return _ask(directory, member, Unreadable(malformed("a query goes alone in its message"), {}))
    return _ask(directory, member, sent[0])


def turn_away(member: str | None, data: bytes, time_us: int, refused: Refused) -> Intake:
    """Refuses every command of a message for one reason, such as `rate_limit` or `busy`. None is the operator."""
    if member is None:
        return refuse_all(_OPERATOR, data, time_us, None, refused)
    return refuse_all(_MEMBER, data, time_us, member if bad_sender(member) is None else None, refused)


def _is_query(command: object) -> bool:
    return isinstance(command, Query) or (isinstance(command, Unreadable) and command.texts.get("type") == "query")


def _ask(directory: Directory, member: str | None, query: object) -> Intake:
    intake = Intake()
    try:
        if isinstance(query, Unreadable):
            raise query.refused
        assert isinstance(query, Query)
        intake.query = queries.checked(directory, member, query)
    except Refused as refused:
        intake.answer = Answer("rejected", reason=refused.reason, text=with_suggestion(refused))
        intake.missed = refused.missed
    return intake
