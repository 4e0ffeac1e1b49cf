"""The lines of a replay file: commands that also say who sends them and when."""

import operator
from decimal import Decimal
from functools import reduce
from typing import Any, Final, get_args

import msgspec
from msgspec import Struct

from legato import commands
from legato.events import Event
from legato.queries import Answer, Query
from legato_internal.intake.decoding import UNREADABLE, kinds_in, syntax_fault

_FEED_TYPES: Final = tuple(kinds_in(commands.FeedCommand))
_FIELDS: Final = msgspec.json.Decoder(dict[str, msgspec.Raw])
_VALUE: Final = msgspec.json.Decoder(float_hook=Decimal)


class BadLine(Exception):
    """Why a line stops the run."""


class Answered(Event, frozen=True, tag="answer"):
    """What a replay prints for a query. On the bus the answer is the request's reply."""

    answer: Answer
    member: str | None = None


class Line(Struct, frozen=True):
    """A line taken apart. `command` is None for a line that only moves time."""

    at: object
    sender: str | None
    command: bytes | None


class _Typed(Struct):
    type: str = ""


def _as_line(command: type[commands.Command]) -> type[Struct]:
    envelope = [("at", Any, None), ("sender", str, msgspec.field(default="", name="from"))]
    tag = command.__struct_config__.tag
    return msgspec.defstruct(command.__name__, envelope, bases=(command,), tag=tag, frozen=True, gc=False)


# Nearly every line is a member's or a feed's command with nothing wrong, and this reads one in a single pass.
OF_MEMBERS: Final = [_as_line(each) for each in get_args(commands.MemberCommand) if each is not commands.Resend]
OF_FEEDS: Final = [_as_line(each) for each in get_args(commands.FeedCommand)]
TRAFFIC: Final[msgspec.json.Decoder[Any]] = msgspec.json.Decoder(
    reduce(operator.or_, OF_MEMBERS + OF_FEEDS), float_hook=Decimal
)
_TYPED: Final = msgspec.json.Decoder(_Typed | list[_Typed])


def take_apart(line: bytes) -> Line:
    """Raises `BadLine` if the line is no JSON object, or its `at` or `from` cannot be read."""
    try:
        fields = _FIELDS.decode(line)
        at, sender = (_VALUE.decode(fields.pop(name, b"null")) for name in ("at", "from"))
    except msgspec.ValidationError:
        raise BadLine('not a JSON object: each line holds one command, such as {"type": "wait"}') from None
    except RecursionError:
        raise BadLine("not a JSON object that can be read: it is nested too deeply") from None
    except ArithmeticError:
        raise BadLine("`at` or `from` holds a number too large to read") from None
    except ValueError as error:
        raise BadLine(f"not a JSON object: {syntax_fault(error, line)}") from None
    if sender is not None and not isinstance(sender, str):
        raise BadLine("`from` must be a member's or a venue's name, in quotes")
    command = msgspec.json.encode(fields)
    if type_of(command) != "wait":
        return Line(at, sender, command)
    if len(fields) > 1:
        raise BadLine("`wait` takes only `at`, the time to wait until")
    return Line(at, sender, None)


def type_of(message: bytes) -> str:
    """The type of a message's first command, or nothing if that is not legible."""
    try:
        typed = _TYPED.decode(message)
    except UNREADABLE:
        return ""
    return typed.type if isinstance(typed, _Typed) else next((each.type for each in typed), "")


def is_from_feed(message: bytes) -> bool:
    return type_of(message) in _FEED_TYPES


def is_query(message: bytes) -> bool:
    return type_of(message) == Query.__struct_config__.tag
