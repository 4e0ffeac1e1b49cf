"""Puts the parts together. It imports all of Legato and registers its metrics, so it needs a process of its own."""

import contextlib
import importlib
import io
import json
import pkgutil
import re
import sys
from importlib import machinery, metadata, resources
from pathlib import Path

from prometheus_client import REGISTRY

from tests.surface.describing import answers, commands, flattened, messages, operating, python, settings, under

SENT_IN = ("member", "feed", "operator", "query")


class _FromSource:
    """A compiled function has no annotations. An install keeps the source beside it, so that is what is imported."""

    @staticmethod
    def find_spec(name, path, target=None):
        if name.startswith("legato") and path:
            return machinery.FileFinder(next(iter(path)), (machinery.SourceFileLoader, [".py"])).find_spec(name)
        return None


def describe(released):
    """`released` holds the stored descriptions."""
    sys.meta_path.insert(0, _FromSource)
    modules = _every_module()
    dictionary = resources.files("legato_fix_session") / "LEGATO44.xml"
    variables = [entry for source, scope in _sources(modules) for entry in operating.variables(source, scope)]
    # It is private, so each release may keep it in another place.
    [table] = [each for each in modules if re.fullmatch(r"legato_internal\.(.*\.)?settings", each.__name__)]
    parts = {
        "python": python.describe("legato"),
        "command": commands.describe(),
        "entry point": commands.entry_points(),
        "message": messages.schema(json.loads(_legato("schema")), SENT_IN),
        "answer": answers.describe(_legato),
        "subject": messages.subjects(sys.modules["legato.subjects"]),
        "legato_fix_session/LEGATO44.xml": messages.fix(dictionary.read_text()) if dictionary.is_file() else (),
        "setting": settings.describe(table, Path(table.__file__).read_text(encoding="utf-8"), released),
        "variable": sorted(variables, key=lambda entry: entry[0]),
        "metric": sorted(operating.metrics(REGISTRY), key=lambda entry: entry[0]),
    }
    return flattened(entry for name, entries in parts.items() for entry in under(name, entries))


def _every_module():
    """A `__main__` may run when it is imported, so it is left out."""
    roots = metadata.distribution("legato").read_text("top_level.txt").split()
    packages = [importlib.import_module(name) for name in sorted(roots) if not name.endswith("__mypyc")]
    found = [each.name for root in packages for each in pkgutil.walk_packages(root.__path__, f"{root.__name__}.")]
    return packages + [importlib.import_module(name) for name in found if not name.endswith(".__main__")]


def _sources(modules):
    """With each package's `__main__`, which is safe to read."""
    for module in modules:
        path = Path(module.__file__)
        yield path.read_text(encoding="utf-8"), vars(module)
        if path.name == "__init__.py" and (main := path.with_name("__main__.py")).exists():
            yield main.read_text(encoding="utf-8"), {}


def _legato(*arguments):
    from legato_cli.main import main

    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as printed:
        assert main(list(arguments)) == 0, f"legato {arguments[0]} failed"
    printed.seek(0)
    return printed.read()
