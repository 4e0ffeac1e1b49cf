"""From a message's bytes to its commands, so that one bad command does not harm the others."""

import re
from decimal import Decimal
from types import GenericAlias
from typing import Any, Final, get_args

import msgspec
from msgspec import inspect

from legato import commands, limits, symbols
from legato.reasons import Reason
from legato_internal.intake import faults, fields
from legato_internal.intake.refused import Refused, malformed
from legato_internal.quoting import quoted

# What decoding can raise: bad JSON, types or UTF-8; an exponent too large for Decimal; nesting without end.
UNREADABLE: Final = (ValueError, ArithmeticError, RecursionError)

_NAMING: Final = ("id", "new_id", "symbol")
_MAKING_ORDERS: Final = ("order", "complex_order", "response", "cross")
_CHANGING_ORDERS: Final = ("cancel", "replace", "manual")
_ONLY_IN_NEW_ORDERS: Final = ("symbol", "legs", "auction")
_SURROGATE: Final = re.compile(rb"\\u[dD][89a-fA-F]")
_PLACE: Final = re.compile(r"\(byte ([0-9]+)\)$")
_ARRAY: Final = re.compile(rb"[ \t\r\n]*\[")
# Typed as Any because msgspec's stubs call a Raw `bytes`, which compiled code would check and find untrue.
_PIECES: Final[msgspec.json.Decoder[Any]] = msgspec.json.Decoder(list[msgspec.Raw])
_PIECE: Final[msgspec.json.Decoder[Any]] = msgspec.json.Decoder(msgspec.Raw)
_OBJECT: Final[msgspec.json.Decoder[Any]] = msgspec.json.Decoder(dict[str, msgspec.Raw])
_TEXT: Final = msgspec.json.Decoder(str)


def kinds_in(union: Any) -> dict[str, Any]:
    """The commands in a union of them, by their `type`."""
    return {kind.__struct_config__.tag: kind for kind in get_args(union) or (union,)}


_SENDERS: Final = {
    "query": "a query goes alone in its message, on legato.query.<member> or legato.admin",
    **{tag: f"only the operator sends `{tag}`, on legato.admin" for tag in kinds_in(commands.OperatorCommand)},
    **{tag: f"only a feed sends `{tag}`, on legato.feed.<venue>" for tag in kinds_in(commands.FeedCommand)},
    **{tag: f"only a member sends `{tag}`, on legato.order.<member>" for tag in kinds_in(commands.MemberCommand)},
}


class Unreadable:
    """Stands for a command that could not be decoded. `texts` holds what is legible of its type and ids."""

    def __init__(self, refused: Refused, texts: dict[str, str]) -> None:
        self.refused = refused
        self.texts = texts


class Decoder:
    """Decodes the commands of one kind of sender, given as a union."""

    def __init__(self, union: Any) -> None:
        kinds = kinds_in(union)
        self._shapes: dict[str, Any] = {tag: inspect.type_info(kind) for tag, kind in kinds.items()}
        self._one: msgspec.json.Decoder[Any] = msgspec.json.Decoder(union, float_hook=Decimal)
        one_or_many: Any = union | GenericAlias(list, union)
        self._whole: msgspec.json.Decoder[Any] = msgspec.json.Decoder(one_or_many, float_hook=Decimal)

    def decode(self, data: bytes) -> list[object]:
        """A command or an `Unreadable` for each that was sent. Raises `Refused` if there is no telling them apart."""
        if len(data) > limits.MAX_MESSAGE_BYTES:
            raise _too_large(f"the message has {len(data):,} bytes, and the limit is {limits.MAX_MESSAGE_BYTES:,}")
        try:
            whole = self._whole.decode(data)
        except UNREADABLE:
            return [self._decode_one(piece) for piece in _split(data)]
        if not isinstance(whole, list):
            return [whole]
        _check_count(len(whole))
        return whole

    def _decode_one(self, piece: bytes) -> object:
        try:
            return self._one.decode(piece)
        except UNREADABLE as error:
            texts = _texts_in(piece)
            if texts is None:
                return Unreadable(malformed("a command must be a JSON object, in UTF-8"), {})
            return Unreadable(self._why(error, texts.get("type")), texts)

    def _why(self, error: Exception, tag: str | None) -> Refused:
        if tag is None:
            return malformed(f"a command needs the field `type`, one of {', '.join(self._shapes)}")
        if tag not in self._shapes:
            if tag in _SENDERS:
                return malformed(_SENDERS[tag])
            return malformed(f"there is no command {quoted(tag)}", (tag, list(self._shapes)))
        if isinstance(error, msgspec.ValidationError):
            return faults.explain(str(error), self._shapes[tag])
        if isinstance(error, ArithmeticError):
            return malformed(f"a number in this `{tag}` is too large to read")
        if isinstance(error, RecursionError):
            return too_deep()
        return malformed(f"a string in this `{tag}` is not valid UTF-8, or holds half of a surrogate pair")


def ids_of(command: object) -> list[str]:
    """The ids that a command is rejected under: two for a cross, and none where none is legible."""
    texts = _texts_of(command)
    tag = texts.get("type")
    ids = [texts.get("id", "")]
    if tag == "quote":
        ids = [f"quote:{symbols.compact(texts['symbol'])}"] if texts.get("symbol") else []
    elif tag == "cross" and texts.get("contra", "") not in ids:
        ids.append(texts.get("contra", ""))
    elif tag in _SENDERS and tag not in _MAKING_ORDERS and tag != "manual":
        ids = []
    return [id_ for id_ in ids if fields.is_known_id(id_)]


def change_in(command: object) -> tuple[str, str | None] | None:
    """The `id` and any `new_id` of a command that only refers to an order, which may well be working.

    Where the `type` is mistyped or missing, that is any command that does not describe a new order.
    """
    texts = _texts_of(command)
    tag, id_, new_id = texts.get("type"), texts.get("id", ""), texts.get("new_id", "")
    may_be_one = tag not in _SENDERS and not any(field in texts for field in _ONLY_IN_NEW_ORDERS)
    if (tag in _CHANGING_ORDERS or may_be_one) and fields.is_known_id(id_):
        return id_, new_id if fields.is_known_id(new_id) else None
    return None


def syntax_fault(error: ValueError, data: bytes) -> str:
    """Why bytes are not JSON, with what stands at that place."""
    cause = str(error).removeprefix("JSON is malformed: ").lower()
    place = _PLACE.search(cause)
    if place is None:
        return cause
    start = max(int(place[1]) - 10, 0)
    return f"{cause}, near {quoted(data[start : start + 30].decode(errors='replace'))}"


def too_deep() -> Refused:
    return malformed(f"arrays and objects are nested more than {limits.MAX_DEPTH} deep")


def _texts_of(command: object) -> dict[str, str]:
    if not isinstance(command, commands.Command):
        return command.texts if isinstance(command, Unreadable) else {}
    texts: dict[str, str] = {field: getattr(command, field, None) or "" for field in _NAMING}
    texts["type"] = str(command.__struct_config__.tag)
    if isinstance(command, commands.Cross):
        texts["contra"] = command.contra.id
    return texts


def _split(data: bytes) -> list[bytes]:
    # Half a surrogate pair is one command's fault, but msgspec would not even skip over it.
    masked: bytes = _SURROGATE.sub(rb"\\u00", data)
    try:
        pieces = _PIECES.decode(masked) if _ARRAY.match(masked) else [_PIECE.decode(masked)]
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        raise malformed(f"the message is not JSON: {syntax_fault(error, data)}") from None
    _check_count(len(pieces))
    originals: list[bytes] = []
    end = 0
    for piece in pieces:
        start = masked.index(bytes(piece), end)
        end = start + len(piece)
        originals.append(data[start:end])
    return originals


def _texts_in(piece: bytes) -> dict[str, str] | None:
    """The fields that identify a command, as far as they are legible. None if it is no object."""
    try:
        values = _OBJECT.decode(_SURROGATE.sub(rb"\\u01", piece))
    except UNREADABLE:
        return None
    texts = {field: "" for field in _ONLY_IN_NEW_ORDERS if field in values}
    for field in ("type", "contra", *_NAMING):
        try:
            value = values.get(field, b"")
            texts[field] = _TEXT.decode(_OBJECT.decode(value).get("id", b"") if field == "contra" else value)
        except UNREADABLE:
            continue
    return texts


def _check_count(count: int) -> None:
    if count > limits.MAX_COMMANDS:
        raise _too_large(f"the message has {count:,} commands, and the limit is {limits.MAX_COMMANDS:,}")


def _too_large(text: str) -> Refused:
    return Refused(Reason.TOO_LARGE.value, text)
