"""Reads inputs that a later release has journaled, during an upgrade, with fields that this release does not have.

A new field is None unless it is used, so one that is None can be left out and nothing is lost. Any other value is an
instruction that this release would ignore, and the input is not read.
"""

from typing import Any, Final

import msgspec
from msgspec import inspect

from legato_internal.stored.inputs import Input

_RECORD: Final = inspect.type_info(list[Input])


def read(data: bytes | memoryview) -> list[Input]:
    """Raises ValueError if a field that this release lacks is in use, or the inputs are unreadable anyway."""
    return msgspec.convert(_known(msgspec.msgpack.decode(data), _RECORD), list[Input])


def _known(value: Any, shape: inspect.Type) -> Any:
    if not value or not isinstance(value, list):
        return value
    for kind in shape.types if isinstance(shape, inspect.UnionType) else (shape,):
        if isinstance(kind, inspect.ListType | inspect.VarTupleType):
            return [_known(item, kind.item_type) for item in value]
        if isinstance(kind, inspect.StructType) and kind.tag in (None, value[0]):
            tag, fields = ([], value) if kind.tag is None else (value[:1], value[1:])
            if any(each is not None for each in fields[len(kind.fields) :]):
                raise ValueError(f"a {kind.cls.__name__} uses a field of a later release")
            return tag + [_known(item, field.type) for item, field in zip(fields, kind.fields, strict=False)]
    return value
