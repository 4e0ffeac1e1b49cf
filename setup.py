"""Compiles the services' cores with mypyc, or installs them interpreted and says why."""

import os
import re
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup

# Two libraries, so that two processors can compile at once.
LIBRARIES = {
    "legato_engine_core": ["services/legato_engine/core/**/*.py", "shared/legato_internal/nbbo.py"],
    "legato_cores": ["services/*/core/*.py", "shared/legato_internal/**/*.py", "services/legato_sim/*.py"],
}
# No order passes through these, so compiling them would only make an install slower.
COLD = [
    "__init__",
    "queries",
    "pages",
    "saving",
    "loading",
    "saved",
    "operator",
    "admin",
    "listings",
    "faults",
    "stale_venues",
    "derived_market",
    "editions",
    "later_fields",
    "invariants",
]
COLD_PREFIX = "shared/legato_internal/stored/setting"
# mypyc silently drops the options of a msgspec Struct, so a module that defines one stays interpreted.
IMPORTS_STRUCT = re.compile(r"^from msgspec import .*\bStruct\b|\bmsgspec\.Struct\b", re.MULTILINE)


def is_hot(path: Path) -> bool:
    is_cold = path.stem in COLD or path.as_posix().startswith(COLD_PREFIX)
    return not is_cold and not IMPORTS_STRUCT.search(path.read_text(encoding="utf-8"))


def groups() -> list[tuple[list[str], str | None]]:
    """Each library's modules. One that two libraries name goes to the first."""
    library_of: dict[Path, str] = {}
    for library, patterns in LIBRARIES.items():
        for path in sorted(path for pattern in patterns for path in Path().glob(pattern) if is_hot(path)):
            library_of.setdefault(path, library)
    return [([path.as_posix() for path in library_of if library_of[path] == name], name) for name in LIBRARIES]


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
    libraries = groups()
    modules = [module for modules, _ in libraries for module in modules]
    built = mypycify(["--config-file=", *modules], opt_level="2", debug_level="0", separate=libraries)
    if sys.platform != "win32":
        for extension in built:
            # Otherwise any function could be replaced from outside, so none is inlined and each call is indirect.
            extension.extra_compile_args = [*extension.extra_compile_args, "-fvisibility=hidden"]
    return built


setup(ext_modules=extensions(), options={"build_ext": {"parallel": os.cpu_count()}})
