"""Spells annotations out, in the same way on every version of Python."""

import itertools
import types
import typing
from inspect import Parameter
from typing import Annotated, Literal, Union, get_args, get_origin


class Types(typing.NamedTuple):
    """`titles` has the name of each public class."""

    package: str
    titles: dict
    variables: typing.Mapping = types.MappingProxyType({})

    def within(self, cls):
        """With the type variables that this class fills in for its bases."""
        bases = [base for each in cls.__mro__ for base in vars(each).get("__orig_bases__", ())]
        pairs = [zip(getattr(get_origin(base), "__parameters__", ()), get_args(base), strict=False) for base in bases]
        return self._replace(variables=dict(itertools.chain(*pairs)))

    def title(self, cls):
        if typing.is_typeddict(cls):
            return "dict"
        is_private = cls not in self.titles and cls.__module__.partition(".")[0] == self.package
        return "private" if is_private else self.titles.get(cls, cls.__name__)

    def alternatives(self, hint, scope):
        """`list[int | str] | None` is `list[int]`, `list[str]` and `None`, so that to widen a type only adds some."""
        origin, arguments = get_origin(hint), get_args(hint)
        if isinstance(hint, str | typing.ForwardRef):
            return self.alternatives(eval(getattr(hint, "__forward_arg__", hint), scope), scope)
        if isinstance(hint, typing.TypeVar):
            filled = self.variables.get(hint, hint)
            return ["Any"] if isinstance(filled, typing.TypeVar) else self.alternatives(filled, scope)
        if origin is Literal:
            return [repr(each) for each in arguments]
        if origin is Annotated:  # the bounds are in the messages' schema
            return self.alternatives(arguments[0], scope)
        if origin in (Union, types.UnionType):
            return list(dict.fromkeys(each for part in arguments for each in self.alternatives(part, scope)))
        if origin:
            parts = [self.alternatives(each, scope) for each in arguments if each is not ...]
            return [f"{self.title(origin)}[{', '.join(each)}]" for each in itertools.product(*parts)]
        if isinstance(hint, list):  # a Callable's parameters
            return [f"({', '.join(' | '.join(self.alternatives(each, scope)) for each in hint)})"]
        if hint is None or hint is types.NoneType:
            return ["None"]
        return ["Any" if hint is Parameter.empty else self.title(hint)]
