"""Runs each row beside its peer and prints the ratios as a Markdown table."""

import argparse
import importlib
import sys

from benchmarks.rows import Row
from legato_cli.main import version
from legato_runtime.process import collector

# Each group's module, and its function from a number of turns to its rows.
GROUPS = {
    "core": ("simple_orders", "core"),
    "replay": ("simple_orders", "replay"),
    "day": ("options_day", "rows"),
    "scaling": ("scaling", "rows"),
    "memory": ("memory", "rows"),
    "bus": ("bus", "rows"),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; by default all")
    parser.add_argument("--turns", type=int, default=5, help="the turns of each side, of which the median counts")
    args = parser.parse_args()
    if unknown := [group for group in args.groups if group not in GROUPS]:
        parser.error(f"there is no group {unknown[0]!r}: choose from {', '.join(GROUPS)}")
    collector.relax()  # as in the services, and for both sides
    print(f"{version()}, Python {sys.version.split()[0]}\n")
    print("| work | Legato | peer | ratio | target |\n|---|---|---|---|---|")
    for module, function in (GROUPS[group] for group in args.groups or GROUPS):
        for row in getattr(importlib.import_module(f"benchmarks.{module}"), function)(args.turns):
            print(_line(row), flush=True)
    return 0


def _line(row: Row) -> str:
    target = f"{'≤' if row.at_most else '≥'} {row.target:g}{'' if row.is_met else ', **missed**'}"
    ours, peer = (f"{figure:,.0f}" if figure >= 100 else f"{figure:.2f}" for figure in (row.ours, row.peer))
    return f"| {row.name} | {ours} {row.unit} | {peer} ({row.peer_name}) | {row.ratio:.2f} | {target} |"


if __name__ == "__main__":
    sys.exit(main())
