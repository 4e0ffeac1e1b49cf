"""The command line: subcommands, flags, positionals and choices, and the variables that their defaults come from."""

import argparse
import contextlib
import os
import runpy
import sys
from importlib import metadata
from unittest import mock

from tests.surface.describing import under

_WORDS = {None: (1, 1), "?": (0, 1), "*": (0, None), "+": (1, None), argparse.REMAINDER: (0, None)}
# Each `type=` is tried on these. Stored descriptions say which of them it took, so the list must not change.
_SAMPLES = ["-1", "0", "1", "2", "3", "16", "256", "4222", "65535", "1000000", "0.0001", "1.05", "-1.05", "10000000.00"]
_SAMPLES += ["market", "true", "false", "on", "off", "today", "2027-01-15", "500/1000", "XYZ", "A,B", "some/file.json"]
_SAMPLES += ["XYZ270115C00050000", "XYZ1270115C00050000=150", "XYZ.PR=2.5", "coa_ms=250", "hal=null", "kinds=[a,b]"]
_SAMPLES += ["buy:XYZ:100", "sell:XYZ270115C00050000"]


class _Built(BaseException):
    """Carries a program's parser out, before the program does anything."""


class _Environment(dict):
    """Holds no variable, and notes those that are asked for."""

    def get(self, name, default=None):
        if name.startswith("LEGATO_"):
            self[name] = None
        return default


def describe():
    [script] = metadata.entry_points(group="console_scripts", name="legato")
    top, _ = _parser_of(script.load())
    # A subcommand gets its arguments only when it is the one that was named.
    for name in _subcommands(top):
        built, variables = _parser_of(script.load(), name)
        yield from under("legato", under(name, parser(_subcommands(built)[name], variables)))
    yield from under("legato", (entry for entry in parser(top) if not set(entry[0][:1]) & set(_subcommands(top))))
    demo = _parser_of(lambda: runpy.run_module("legato_cli.demo", run_name="__main__"))
    yield from under("python -m legato_cli.demo", parser(*demo))


def entry_points():
    for point in sorted(metadata.distribution("legato").entry_points, key=lambda point: (point.group, point.name)):
        loaded = point.load()
        yield (point.group, point.name), {}
        if point.group == "pytest11":
            fixtures = [name for name, value in vars(loaded).items() if "fixture" in type(value).__name__.lower()]
            yield from (((point.group, point.name, name), {}) for name in fixtures)


def parser(parser_, variables=()):
    yield (), {}
    yield from (((f"${name}",), {}) for name in variables)
    positionals = [action for action in parser_._actions if not action.option_strings]
    for action in parser_._actions:
        if isinstance(action, argparse._SubParsersAction):
            yield ("a subcommand",), {"position": positionals.index(action), "required": action.required}
            for name, subparser in action.choices.items():
                yield from under(name, parser(subparser))
        elif not action.option_strings:  # nobody types a positional's name
            facts = _argument(action)
            yield (f"argument {positionals.index(action) + 1}",), facts | {"required": facts["minItems"] > 0}
        elif not isinstance(action, argparse._HelpAction):
            facts = _argument(action) | {"required": action.required, "excludes": _rivals(parser_, action)}
            yield from (((flag,), facts) for flag in action.option_strings)


def _argument(action):
    least, most = _WORDS.get(action.nargs, (action.nargs, action.nargs))
    is_unset = action.default is False or action.default in (None, argparse.SUPPRESS, [])
    words = None if action.choices is None else [repr(str(choice)) for choice in action.choices]
    return {
        "minItems": least,
        "maxItems": most,
        "accepts": words,
        "samples": _samples_taken(action.type or str),
        "default": None if is_unset else str(action.default),
        "repeats": isinstance(action, argparse._AppendAction),
    }


def _samples_taken(read):
    """None if it takes them all, as a flag without a `type=` does."""
    taken = []
    for sample in _SAMPLES:
        with contextlib.suppress(argparse.ArgumentTypeError, TypeError, ValueError):  # argparse's own three
            read(sample)
            taken.append(sample)
    return None if taken == _SAMPLES else taken


def _rivals(parser_, action):
    groups = [group._group_actions for group in parser_._mutually_exclusive_groups if action in group._group_actions]
    rivals = {flag for group in groups for other in group if other is not action for flag in other.option_strings}
    return sorted(rivals) or None


def _subcommands(parser_):
    return next(action.choices for action in parser_._actions if isinstance(action, argparse._SubParsersAction))


def _parser_of(program, *arguments):
    def stop(parser_, *_):
        raise _Built(parser_)

    with (
        mock.patch.object(argparse.ArgumentParser, "parse_known_args", stop),
        mock.patch.object(sys, "argv", ["legato", *arguments]),
        mock.patch.object(os, "environ", _Environment()) as environment,
    ):
        try:
            program()
        except _Built as built:
            return built.args[0], list(environment)
    raise AssertionError("the program ended without parsing its arguments")
