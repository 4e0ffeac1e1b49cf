"""What an operator relies on: settings, environment variables and metrics."""

import ast
import contextlib
import re
from decimal import Decimal

_VARIABLE = re.compile(r"LEGATO_[A-Z0-9_]+")


def settings(module):
    profiles = {name: module.profile(name) for name in _words_taken(module, "profile")}
    for name in module.NAMES:
        numbers = [Decimal(each) for each in _numbers_taken(module, name)]
        others = [repr(value) for value in (None, True, False) if _takes(module, name, value)]
        facts = {
            **{f"default in {profile}": repr(values[name]) for profile, values in profiles.items()},
            "values": [*_words_taken(module, name), *others] or None,
            "minimum": float(min(numbers)) if numbers else None,
            "maximum": float(max(numbers)) if numbers else None,
            "for a strategy": name in module.PER_STRATEGY,
        }
        yield (name,), facts


def _refusal(module, name):
    """It names the choices and the bounds, which are then tried."""
    try:
        module.check({name: {}}, False)
    except module.BadSetting as error:
        return error.text.partition(" must be ")[2].rpartition(", not ")[0]
    return ""


def _words_taken(module, name):
    listed = _refusal(module, name).partition(" of ")[2].removeprefix("any of ").split(", ")
    words = [word for word in listed if re.fullmatch(r"\w+", word)]
    return [word for word in words if _takes(module, name, word) or _takes(module, name, [word])]


def _numbers_taken(module, name):
    found = re.search(r"from ([0-9.,]*[0-9]) to ([0-9.,]*[0-9])", _refusal(module, name))
    return [each.replace(",", "") for each in found.groups()] if found else []


def _takes(module, name, value):
    try:
        module.check({name: value}, False)
    except module.BadSetting:
        return False
    return True


def variables(source, scope):
    """Those whose name is given to a call or looked up. To set one, or to name it in a message, is not to read it.

    `scope` holds the module's names, in which a number's default and bounds are worked out.
    """
    for node in ast.walk(ast.parse(source)) if "LEGATO_" in source else ():
        match node:
            case ast.Call(args=[ast.Constant(value=str(name)), *rest]) if _VARIABLE.fullmatch(name):
                reader = ast.unparse(node.func).rpartition(".")[2]
                if reader == "listener_tls":
                    yield from (((f"{name}_TLS_{part}",), {}) for part in ("CERT", "KEY"))
                    continue
                yield (name,), {}
                if reader == "number":
                    with contextlib.suppress(NameError):  # a local name has no value until the service runs
                        values = [eval(ast.unparse(each), scope) for each in rest]
                        yield (name, "as a number"), dict(zip(("default", "minimum", "maximum"), values, strict=False))
            case ast.Subscript(slice=ast.Constant(value=str(name)), ctx=ast.Load()) if _VARIABLE.fullmatch(name):
                yield (name,), {}


def metrics(registry):
    for collector in registry._collector_to_names:
        for family in collector.collect():
            if family.name.startswith("legato_"):
                yield (family.name,), {"type": family.type}
                for label in getattr(collector, "_labelnames", ()):
                    values = sorted({sample.labels[label] for sample in family.samples})
                    yield (family.name, label), {"values": values or None}
