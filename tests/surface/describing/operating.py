"""What an operator relies on: environment variables and metrics."""

import ast
import contextlib
import re

_VARIABLE = re.compile(r"LEGATO_[A-Z0-9_]+")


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
