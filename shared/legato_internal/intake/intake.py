"""What comes of one message: the same for members, feeds and the operator."""

from collections.abc import Mapping
from typing import Final, TypeAlias

from legato import commands, events, limits
from legato.queries import Answer, Query
from legato.reasons import Reason
from legato_internal.directory import Directory
from legato_internal.intake import decoding, fields
from legato_internal.intake.numbering import Number
from legato_internal.intake.refused import Refused, with_suggestion
from legato_internal.stored import inputs

Busy: TypeAlias = Mapping[int, Refused]  # the partitions that take nothing now, each with what to say

RECEIVED: Final = commands.Receipt("received")
BUSY: Final = Refused(Reason.BUSY.value, "the exchange cannot take this now: send it again shortly")

_SHORT_TEXT: Final = "see the `rejected` event"


class Intake:
    """Journal `inputs`, publish `rejections`, serve `resends`, and answer with `receipts` once the inputs are stored.

    Reading a message changes nothing. So if `missed` is set, the directory can be brought up to the end of the journals
    and the same bytes read again, in place of this.
    """

    def __init__(self, busy: Busy | None = None) -> None:
        self.receipts: list[commands.Receipt] = []  # one a command, or one for a message that is unreadable
        self.inputs: dict[int, list[inputs.Input]] = {}  # by partition, in the order sent
        self.rejections: list[events.Rejected | events.CancelRejected] = []  # for their member, or else the operator
        self.resends: list[commands.Resend] = []  # each with its class as listed
        self.query: Query | None = None  # if set, it is the whole message, and an `Answer` is the reply
        self.answer: Answer | None = None  # the reply to a query that was refused
        self.missed = False
        self.turned_away = False  # refused whole, without being read
        self.extra_weight = 0  # an engine's work beyond one command for each input, counted in commands
        self._busy: Busy = busy or {}

    def decode(self, decoder: decoding.Decoder, data: bytes, time_us: int, member: str | None) -> list[object]:
        """A message's commands. If it is unreadable there are none, and it is refused."""
        try:
            return decoder.decode(data)
        except Refused as refused:
            self.refuse(refused, time_us, member, None)
            return []

    def take(self, directory: Directory, input_: inputs.Input) -> None:
        """Raises `Refused` for a busy partition. An input for all of them still goes to the others."""
        class_: str | None = getattr(input_, "class_", None)
        if class_ is None:
            for partition in range(directory.partitions):
                self._add(partition, input_)
            refused = next(iter(self._busy.values()), None)
        else:
            refused = self._add(directory.partition_of(class_), input_)
        self._receive_unless(refused)

    def take_resend(self, directory: Directory, resend: commands.Resend) -> None:
        """Raises `Refused` for a busy partition."""
        self._receive_unless(self._busy.get(directory.partition_of(resend.class_)))
        self.resends.append(resend)

    def number_as(self, sender: str, number: Number | None) -> None:
        """Once all of the message is read. Each engine judges by itself whether it has had its share before."""
        if number is not None:
            for batch in self.inputs.values():
                batch.insert(0, inputs.Tick(inputs.Numbered(sender, number[0], number[1], len(batch))))

    def refuse(self, refused: Refused, time_us: int, member: str | None, command: object) -> None:
        text = with_suggestion(refused) if len(self.rejections) < limits.MAX_SUGGESTIONS else refused.text
        reason, text, rule = refused.reason, _printable(text), refused.rule
        # The receipts go back in one message, which must fit however many commands were bad.
        in_full = len(self.rejections) < limits.MAX_RECEIPT_TEXTS
        self.receipts.append(commands.Receipt("rejected", reason, text if in_full else _SHORT_TEXT, rule))
        if member is not None and (change := decoding.change_in(command)) is not None:
            id_, new_id = change
            self.rejections.append(events.CancelRejected(time_us, "", 0, member, 0, id_, reason, text, rule, new_id))
        else:
            for id_ in decoding.ids_of(command) or [""]:
                self.rejections.append(events.Rejected(time_us, reason, text, rule, member=member, id=id_ or None))
        self.missed = self.missed or refused.missed

    def _receive_unless(self, refused: Refused | None) -> None:
        if refused is not None:
            raise Refused(refused.reason, refused.text)
        self.receipts.append(RECEIVED)

    def _add(self, partition: int, input_: inputs.Input) -> Refused | None:
        if self._busy and partition in self._busy:
            return self._busy[partition]
        batch = self.inputs.get(partition)
        if batch is None:
            self.inputs[partition] = [input_]
        else:
            batch.append(input_)
        return None


def _printable(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = text[: limits.MAX_TEXT_LENGTH].encode("unicode_escape").decode()
    return text[: limits.MAX_TEXT_LENGTH]


def refuse_all(decoder: decoding.Decoder, data: bytes, time_us: int, member: str | None, refused: Refused) -> Intake:
    """Turns a whole message away, with a receipt for each of its commands."""
    intake = Intake()
    intake.turned_away = True
    try:
        sent = decoder.decode(data)
    except Refused:
        sent = [None]
    for command in sent:
        intake.refuse(refused, time_us, member, command)
    return intake


def bad_sender(name: str) -> Refused | None:
    """The refusal for a sender whose name could not be a member's or a venue's."""
    try:
        fields.name(name, "sender")
    except Refused as refused:
        return refused
    return None
