"""What a session must remember, and the changes to it that are yet to be stored.

Sequence numbers, the messages that may have to be resent and the application's own notes change together, in one
record. That is why a message is never sent without its cause being marked as done, nor the other way round.
"""

from typing import Final

from msgspec import Struct

KEPT_MESSAGES: Final = 20_000
_RESTATED_AT_ONCE: Final = 4  # so that a change fits in a record, however large its messages


class Sent(Struct, frozen=True, gc=False, array_like=True):
    type: str
    sending_time: str
    body: bytes


class Change(Struct, array_like=True):
    """A stored format: a new field goes last, with a default. A note of None is deleted."""

    next_in: int = 1
    next_out: int = 1
    reset: bool = False
    sent: dict[int, Sent] = {}
    notes: dict[str, bytes | None] = {}


class SessionState:
    def __init__(self) -> None:
        self.next_in = 1
        self.next_out = 1
        self.sent: dict[int, Sent] = {}
        self.notes: dict[str, bytes] = {}
        self._open = Change()
        self._sealed: list[Change] = []

    def number(self, kept: Sent | None) -> int:
        """Uses up the next outgoing number. A message that is `kept` can be resent."""
        number = self.next_out
        self.next_out += 1
        if kept is not None:
            self._open.sent[number] = kept
            self._keep(number, kept)
        return number

    def note(self, key: str, value: bytes | None) -> None:
        self._open.notes[key] = value
        self._write(key, value)

    def noted(self, prefix: str) -> list[bytes]:
        """The notes whose keys begin with `prefix`, in the order of their keys."""
        return [self.notes[key] for key in sorted(self.notes) if key.startswith(prefix)]

    def reset(self) -> None:
        """Numbering starts again. The notes stay."""
        self.next_in = self.next_out = 1
        self.sent.clear()
        self._open.sent.clear()
        self._open.reset = True

    def seal(self) -> None:
        """Marks a point at which the state is whole. The store may split what it writes only at these."""
        change = self._open
        moved = (change.next_in, change.next_out) != (self.next_in, self.next_out)
        if moved or change.reset or change.notes:
            change.next_in, change.next_out = self.next_in, self.next_out
            self._sealed.append(change)
            self._open = Change(self.next_in, self.next_out)

    @property
    def unsaved(self) -> int:
        return len(self._sealed)

    def take_changes(self) -> list[Change]:
        self.seal()
        changes, self._sealed = self._sealed, []
        return changes

    def apply(self, change: Change) -> None:
        """Replays a stored change."""
        self.next_in, self.next_out = change.next_in, change.next_out
        self._open = Change(self.next_in, self.next_out)
        if change.reset:
            self.sent.clear()
        for number, sent in change.sent.items():
            self._keep(number, sent)
        for key, value in change.notes.items():
            self._write(key, value)

    def restated(self) -> list[Change]:
        """Changes that build this state from nothing, and do no harm on top of it."""
        changes = [Change(self.next_in, self.next_out)]
        sent, notes = list(self.sent.items()), list(self.notes.items())
        for start in range(0, max(len(sent), len(notes)), _RESTATED_AT_ONCE):
            part = slice(start, start + _RESTATED_AT_ONCE)
            changes.append(Change(self.next_in, self.next_out, False, dict(sent[part]), dict(notes[part])))
        return changes

    def _keep(self, number: int, sent: Sent) -> None:
        self.sent[number] = sent
        if len(self.sent) > KEPT_MESSAGES:
            del self.sent[next(iter(self.sent))]

    def _write(self, key: str, value: bytes | None) -> None:
        if value is None:
            self.notes.pop(key, None)
        else:
            self.notes[key] = value
