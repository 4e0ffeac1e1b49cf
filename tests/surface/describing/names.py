"""Finds the public modules of a package, their public names, and the public members of a class.

This is plain inspection, since griffe sees no constructor in a Struct, no keywords in `Unpack`, no narrowed
annotation, and no function that stops being async.
"""

import ast
import functools
import importlib
import inspect
import pkgutil
import sys
import textwrap
import typing

# The special methods that give a class a syntax of its own, such as `async with`.
_PROTOCOLS = "enter exit aenter aexit iter next aiter anext await call len getitem contains str"
SPECIAL = {f"__{name}__" for name in _PROTOCOLS.split()}


def is_public(name):
    return not any(part.startswith("_") for part in name.split("."))


def modules(package):
    root = importlib.import_module(package)
    found = [each.name for each in pkgutil.walk_packages(root.__path__, f"{package}.") if is_public(each.name)]
    return [root, *map(importlib.import_module, found)]


def names(module):
    """What the module defines or lists in `__all__`. What it merely imports is not its own."""
    own = [*getattr(module, "__all__", ()), *_defined(_tree(module).body)]
    values = namespace(module)
    return {name: values[name] for name in own if is_public(name) and not isinstance(values[name], typing.TypeVar)}


@functools.cache
def namespace(module):
    """The module's names as a type checker sees them."""
    values = dict(vars(module))
    for statement in _tree(module).body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test).endswith("TYPE_CHECKING"):
            exec(compile(ast.Module(statement.body, []), module.__file__, "exec"), values)
    return values


def members(cls):
    """Each member's name, with the class that defines it. Those of Python's and libraries' classes are left out."""
    found = {}
    for owner in reversed(cls.__mro__):
        if is_ours(owner, cls):
            own = [*vars(owner), *inspect.get_annotations(owner), *assigned(owner)]
            found |= {name: owner for name in own if not name.startswith("_") or name in SPECIAL}
    if issubclass(cls, str):  # an enum's class is given a copy of the standard `__str__`
        found.pop("__str__", None)
    return found


def is_ours(value, cls):
    return value.__module__.partition(".")[0] == cls.__module__.partition(".")[0]


@functools.cache
def assigned(cls):
    """The attributes that its methods set on `self`, each with the text of its annotation if it has one."""
    found = {}
    for method in filter(inspect.isfunction, vars(cls).values()):
        if method.__code__.co_filename != sys.modules[cls.__module__].__file__:
            continue  # generated, as a dataclass's `__init__` is
        for node in ast.walk(definition(method)):
            match node:
                case ast.AnnAssign(target=ast.Attribute(value=ast.Name(id="self"), attr=name)):
                    found[name] = ast.unparse(node.annotation)
                case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                    found.setdefault(name, None)
    return found


def definition(function):
    return ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]


@functools.cache
def _tree(module):
    with open(module.__file__, encoding="utf-8") as source:
        return ast.parse(source.read())


def _defined(statements):
    for statement in statements:
        match statement:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                yield statement.name
            case ast.Assign(targets=[*targets]):
                stored = (node for target in targets for node in ast.walk(target) if isinstance(node, ast.Name))
                yield from (node.id for node in stored if isinstance(node.ctx, ast.Store))
            case ast.AnnAssign(target=ast.Name(id=name), value=value) if value:
                yield name
            case ast.If():
                yield from _defined(statement.orelse or statement.body)
