"""Compiles the services' cores with mypyc, or installs them interpreted and says why."""

import os
import re
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup

HOT = ["services/*/core/**/*.py", "shared/legato_internal/*.py", "services/legato_cli/simulation/*.py"]
# mypyc silently drops the options of a msgspec Struct, so a module that defines one stays interpreted.
IMPORTS_STRUCT = re.compile(r"^from msgspec import .*\bStruct\b|\bmsgspec\.Struct\b", re.MULTILINE)


def hot_modules() -> list[str]:
    paths = sorted(path for pattern in HOT for path in Path().glob(pattern) if path.name != "__init__.py")
    return [path.as_posix() for path in paths if not IMPORTS_STRUCT.search(path.read_text(encoding="utf-8"))]


def can_compile() -> bool:
    """Whether there is a C compiler that finds Python's headers."""
    from distutils import ccompiler, errors, sysconfig  # setuptools supplies these

    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.c")
        probe.write_text("#include <Python.h>\n", encoding="utf-8")
        try:
            compiler = ccompiler.new_compiler()
            sysconfig.customize_compiler(compiler)
            compiler.compile([str(probe)], output_dir=folder, include_dirs=[sysconfig.get_python_inc()])
        except (errors.CCompilerError, errors.DistutilsError, OSError):
            return False
    return True


def reason_not_to_compile() -> str | None:
    if os.environ.get("LEGATO_INTERPRETED"):
        return "LEGATO_INTERPRETED is set"
    if "editable_wheel" in sys.argv or "develop" in sys.argv:
        return "in an editable install, compiled files would hide your edits"
    if not can_compile():
        return "no C compiler with Python's headers was found"
    return None


def extensions() -> list[Extension]:
    if {"egg_info", "dist_info", "sdist"} & set(sys.argv):
        return []
    if reason := reason_not_to_compile():
        print(f"legato: installing the interpreted core, which is slower: {reason}", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    os.environ["MYPYPATH"] = os.pathsep.join(["shared", "services"])
    return mypycify(["--config-file=", *hot_modules()], opt_level="2", debug_level="0", group_name="legato_cores")


setup(ext_modules=extensions())
