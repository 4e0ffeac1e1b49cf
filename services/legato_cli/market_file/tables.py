"""TOML's tables as typed values, with a mistake reported under its key."""

import json
import re
import tomllib
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Final, TypeVar, cast

import msgspec
from msgspec import inspect

from legato_internal.intake import faults
from legato_internal.intake.refused import with_suggestion
from legato_internal.quoting import suggestion
from legato_internal.stored import settings

S = TypeVar("S", bound=msgspec.Struct)

_POSITION: Final = re.compile(r" \(at (?:(line ([0-9]+)), column [0-9]+|end of document)\)$")
# What a word processor, a spreadsheet or Windows does to a line, and the way out.
_SLIPS: Final = {
    "[\u2018\u2019\u201c\u201d\u201e]": "use straight quotation marks",
    "[\u00a0\u200b\u202f\u3000]": "it holds a space that is not an ordinary one",
    r"=\s*[0-9]+,[0-9]+\s*(#|$)": "write numbers with a decimal point and without separators",
    r"=\s*(null|None)\b": 'TOML has no null: write "null"',
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r'=\s*".*\\': "put a path with backslashes in single quotation marks",
    r"=\s*[A-Za-z]": "text needs quotation marks",
}


class Mistake(Exception):
    """`place` is a dotted key such as classes.XYZ.settings, or a line."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(cause)
        self.place = place


def parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        found = _POSITION.search(str(error))
        cause = f"not valid TOML: {_POSITION.sub('', str(error))}"
        if not found or not found[1]:
            raise Mistake("", f"{cause}, at the end of the file") from None
        line = text.split("\n")[int(found[2]) - 1][:1000]
        remedy = next((f" ({remedy})" for slip, remedy in _SLIPS.items() if re.search(slip, line)), "")
        raise Mistake(found[1], cause + remedy) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise Mistake("", "a value is nested too deeply, or a number is too long to read") from None


def key(parent: str, name: str) -> str:
    """A dotted key as it is written in TOML."""
    name = name if re.fullmatch(r"[A-Za-z0-9_-]{1,60}", name) else json.dumps(name[:60])
    return f"{parent}.{name}" if parent else name


def table(value: object, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Mistake(place, f"this must be a table, begun by a line such as [{place}]")
    return value


def check_keys(values: dict[str, Any], names: Iterable[str], place: str) -> None:
    names = list(names)
    for name, value in values.items():
        if name not in names:
            raise Mistake(key(place, name), f"there is no such key{_hint(name, value, names, place)}")


def _hint(name: str, value: object, names: list[str], place: str) -> str:
    if place and isinstance(value, dict) and name.isupper():
        return '; a name with a point needs quotation marks, as in [classes."BRK.B"]'
    if name in settings.NAMES and "settings" in names:
        return f"; it belongs under [{key(place, 'settings')}]"
    return suggestion(name, names) or f"; the keys here are {', '.join(names)}"


def convert(value: object, kind: type[S], place: str, **implied: str) -> S:
    """`implied` are the fields that the table's own name gives."""
    shape = cast(inspect.StructType, inspect.type_info(kind))
    values = table(value, place)
    check_keys(values, [field.encode_name for field in shape.fields if field.encode_name not in implied], place)
    try:
        return msgspec.convert(values | implied, kind)
    except msgspec.ValidationError as error:
        raise Mistake(
            place, with_suggestion(faults.explain(str(error), shape)).replace("an object", "a table")
        ) from None
