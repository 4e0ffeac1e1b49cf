"""Turns msgspec's account of a command that it could not decode into a sentence for the sender."""

import re
from typing import Final

from msgspec import inspect

from legato_internal.intake.refused import Refused, malformed
from legato_internal.quoting import quoted

_PATH: Final = re.compile(r" - at `\$\.?((?:\w+|\.|\[[0-9.]+\])*)`$")
_STEP: Final = re.compile(r"[a-z_]+")
_UNKNOWN: Final = re.compile(r"Object contains unknown field `(.*)`", re.DOTALL)
_MISSING: Final = re.compile(r"Object missing required field `(\w+)`")
_CHOICE: Final = re.compile(r"Invalid enum value ['\"]?(.*?)['\"]?", re.DOTALL)
_EXPECTED: Final = re.compile(r"Expected `([^`]+)`(?:, got `([^`]+)`| (of length )?([<>])= ([0-9]+))")
_WORDS: Final = {
    "int": "a whole number",
    "float": "a number with a point or an exponent",
    "str": "a string",
    "date": "a date",
    "bool": "true or false",
    "array": "an array",
    "object": "an object",
}


def explain(message: str, command: inspect.StructType) -> Refused:
    located = _PATH.search(message)
    path, cause = (str(located[1]), message[: located.start()]) if located else ("", message)
    where = f"`{path}`" if path else f"`{command.tag}`"
    if found := _UNKNOWN.fullmatch(cause):
        return malformed(f"{where} has no field {quoted(found[1])}", (found[1], _names_at(command, path)))
    if found := _MISSING.fullmatch(cause):
        hint = ' (a market order says "market")' if found[1] == "price" and "order" in str(command.tag) else ""
        return malformed(f"{where} needs the field `{found[1]}`{hint}")
    if found := _CHOICE.fullmatch(cause):
        choices = _names_at(command, path)
        return malformed(f"{where} must be one of {', '.join(choices)}, not {quoted(found[1])}", (found[1], choices))
    if found := _EXPECTED.fullmatch(cause):
        if found[2]:
            return malformed(f"{where} must be {_in_words(found[1])}, not {_in_words(found[2])}")
        bound = f"at {'most' if found[4] == '<' else 'least'} {int(found[5]):,}"
        return malformed(f"{where} must have a length of {bound}" if found[3] else f"{where} must be {bound}")
    if "RFC3339" in cause:
        return malformed(f"{where} must be a date such as 2027-01-15")
    return malformed(f"{where} cannot be read: {cause[:100]}")


def _in_words(kinds: str) -> str:
    return " or ".join([_WORDS.get(kind, kind) for kind in kinds.split(" | ") if kind != "null"]) or "null"


def _names_at(command: inspect.StructType, path: str) -> list[str]:
    """The fields of the object at a path, or the choices of the value there."""
    kinds: list[inspect.Type] = [command]
    for step in _STEP.findall(path):
        kinds = [each for field in _fields(kinds) if field.encode_name == step for each in _alternatives(field.type)]
    choices = [str(value) for kind in kinds if isinstance(kind, inspect.LiteralType) for value in kind.values]
    return choices + [field.encode_name for field in _fields(kinds)]


def _fields(kinds: list[inspect.Type]) -> list[inspect.Field]:
    return [field for kind in kinds if isinstance(kind, inspect.StructType) for field in kind.fields]


def _alternatives(kind: inspect.Type) -> list[inspect.Type]:
    if isinstance(kind, inspect.UnionType):
        return [each for member in kind.types for each in _alternatives(member)]
    if isinstance(kind, inspect.VarTupleType):
        return _alternatives(kind.item_type)
    return [kind]
