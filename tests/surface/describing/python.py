"""The Python API: modules, names, classes, members and parameters."""

import enum
import inspect
import re
import sys
import types
import typing
from inspect import Parameter
from typing import get_args, get_origin

from tests.surface.describing import names, under
from tests.surface.describing.hints import Types


def describe(package):
    modules = names.modules(package)
    exported = [(module, name, value) for module in modules for name, value in names.names(module).items()]
    # A class goes by its public name, so that its private module is free to move.
    titles = {value: name for _, name, value in exported if inspect.isclass(value) and name == value.__name__}
    homes = {value: module.__name__ for module, _, value in reversed(exported) if inspect.isclass(value)}
    types_ = Types(package, {cls: f"{homes[cls].rpartition('.')[2]}.{name}" for cls, name in titles.items()})
    for module in modules:
        yield (module.__name__,), {}
        for name, value in names.names(module).items():
            yield from under(module.__name__, under(name, _named(module, value, types_)))


def _named(module, value, types_):
    if get_origin(value):
        yield (), {"accepts": types_.alternatives(value, names.namespace(module))}
    elif inspect.isclass(value):
        yield from _class(value, types_)
    elif callable(value):
        yield from _function(value, types_)
    elif isinstance(value, dict):
        yield (), {}
        yield from (((getattr(key, "__name__", str(key)),), {"value": repr(each)}) for key, each in value.items())
    elif isinstance(value, tuple | list | set | frozenset):
        yield (), {"values": sorted(map(repr, value))}
    elif module.__name__.endswith(".limits"):  # a limit may rise
        yield (), {"maximum": value}
    else:
        yield (), {"value": repr(value)}


def _class(cls, types_):
    bases = [base for base in cls.__mro__[1:-1] if base in types_.titles or base.__module__ == "builtins"]
    bases += [base for base in cls.__mro__ if base.__name__ in ("Struct", "Enum")]
    # A tuple is unpacked, so even an optional field at its end would break a program.
    length = len(cls._fields) if issubclass(cls, tuple) else None
    yield (), {"kind": "class", "bases": [types_.title(base) for base in bases] or None, "length": length}
    if issubclass(cls, enum.Enum):
        yield from (((name,), {"value": repr(each.value)}) for name, each in cls.__members__.items())
    else:
        yield ("()",), {}
        yield from under("()", _parameters(_constructor(cls), _scope(cls), types_))
    described = [*getattr(cls, "__members__", ()), *getattr(cls, "__struct_fields__", ())]
    for name, owner in names.members(cls).items():
        if name not in described:
            yield from under(name, _member(name, owner, types_.within(cls)))


def _constructor(cls):
    try:
        return inspect.signature(cls).parameters.values()
    except ValueError:  # an exception with no `__init__` of its own
        return [Parameter("args", Parameter.VAR_POSITIONAL)]


def _member(name, owner, types_):
    value = vars(owner).get(name)
    if isinstance(value, staticmethod | classmethod):
        yield from _function(getattr(owner, name), types_)
    elif inspect.isfunction(value):
        yield from _function(types.MethodType(value, owner), types_)
    else:  # an attribute may become a property
        getter = getattr(value, "fget", None) or getattr(value, "func", None)
        declared = inspect.get_annotations(owner).get(name) or names.assigned(owner).get(name)
        hint = getter.__annotations__.get("return") if getter else declared
        yield (), {"kind": "attribute", "gives": hint and types_.alternatives(hint, _scope(owner))}


def _function(function, types_):
    signature, scope = inspect.signature(function), _scope(function)
    kind = "async function" if inspect.iscoroutinefunction(function) else "function"
    kind = "async generator" if inspect.isasyncgenfunction(function) else kind
    result = signature.return_annotation
    yield (), {"kind": kind, "gives": None if result is Parameter.empty else types_.alternatives(result, scope)}
    yield from _parameters(signature.parameters.values(), scope, types_)


def _parameters(parameters, scope, types_):
    for position, each in enumerate(parameters):
        if each.kind is Parameter.VAR_KEYWORD and get_origin(each.annotation) is typing.Unpack:
            yield from _keys(get_args(each.annotation)[0], types_)
            continue
        stars = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}.get(each.kind)
        facts = {
            "position": position if each.kind < Parameter.KEYWORD_ONLY else None,
            "required": not stars and each.default is Parameter.empty,
            **_default(each.default),
            "accepts": types_.alternatives(each.annotation, scope),
        }
        name = stars or (f"#{position}" if each.kind is Parameter.POSITIONAL_ONLY else each.name)
        yield (name,), facts
        for terms in filter(typing.is_typeddict, [each.annotation, *get_args(each.annotation)]):
            yield from under(name, _keys(terms, types_))


def _default(value):
    if isinstance(value, tuple) and value:  # such as every kind of market data, of which there may come more
        return {"values": [repr(each) for each in value]}
    return {"default": None if value is Parameter.empty else re.sub(r" at 0x\w+", "", repr(value))}


def _keys(terms, types_):
    for key, hint in typing.get_type_hints(terms).items():
        yield (key,), {"required": key in terms.__required_keys__, "accepts": types_.alternatives(hint, _scope(terms))}


def _scope(value):
    return names.namespace(sys.modules[value.__module__])
