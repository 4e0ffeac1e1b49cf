"""What docs/api.md must show of each public name, with its annotations as the source spells them."""

import ast
import dataclasses
import enum
import inspect
import re
import textwrap
from typing import get_origin

import msgspec

from tests.surface.describing import names

# A program is handed these and never makes one, so their constructors would only mislead.
HANDED_OUT = {"Order", "Stream", "Counterparty"}


def of_module(module):
    """A message type, an alias, a constant and an attribute are shown by name alone."""
    for name, value in names.names(module).items():
        if inspect.isfunction(value):
            yield _function(name, value)
        elif get_origin(value) or not inspect.isclass(value) or issubclass(value, msgspec.Struct | enum.Enum):
            yield name
        else:
            yield from _class(name, value)


def _class(name, cls):
    if issubclass(cls, tuple) or dataclasses.is_dataclass(cls):
        body = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0].body
        fields = {each.target.id: ast.unparse(each) for each in body if isinstance(each, ast.AnnAssign)}
        yield f"class {name}({_plain(', '.join(fields.values()))})"
    else:
        fields = {}
        has_own = inspect.isfunction(cls.__init__) and name not in HANDED_OUT
        yield f"class {name}({_parameters(cls.__init__)})" if has_own else f"class {name}"
    inherited = {member for base in cls.__mro__[1:] if _is_exported(base, cls) for member in names.members(base)}
    for member, owner in names.members(cls).items():
        if names.is_public(member) and member not in fields and member not in inherited:
            value = getattr(owner, member, None)
            yield _function(f"{name}.{member}", value) if inspect.isroutine(value) else f"{name}.{member}"


def _is_exported(base, cls):
    return names.is_ours(base, cls) and any(base in names.names(each).values() for each in names.modules("legato"))


def _function(name, function):
    result = _plain(ast.unparse(names.definition(function).returns))
    prefix = "async " if inspect.iscoroutinefunction(function) else ""
    return f"{prefix}{name}({_parameters(function)}){'' if result == 'None' else f' -> {result}'}"


def _parameters(function):
    text = re.sub(r"^(self|cls)(, |$)", "", ast.unparse(names.definition(function).args))
    # `Unpack` and `C` refer to private names, so the page says in words what they stand for.
    return _plain(re.sub(r": (Unpack\[\w+\]|C$)", "", text).replace("=", " = "))


def _plain(text):
    """Without the source's own abbreviations for modules, and with the manual's quotation marks."""
    return re.sub(r"\b(cmd|ev)\.", "", text).replace("'", '"')
