"""Compares the engine with the naive model over seeded random flows, with the auditor on.

Flow n is the same in every run, so a run can be split, or taken up again, with --first-seed. A disagreement is cut down
to the commands that matter and printed as a replay file.
"""

import argparse
import json
import math
import sys
import time
from collections import Counter

from tests.comparison.lockstep import Disagreement, run_flow, shrunk

FLOW_LENGTH = 400
FLOWS_PER_PROGRESS_LINE = 250


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.comparison", description=__doc__)
    parser.add_argument("--commands", type=int, default=100_000, help=f"how many in all, {FLOW_LENGTH} to a flow")
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()

    seeds, reached = range(args.first_seed, args.first_seed + math.ceil(args.commands / FLOW_LENGTH)), Counter()
    for done, seed in enumerate(seeds, 1):
        try:
            reached += run_flow(seed, FLOW_LENGTH)
        except Disagreement as disagreement:
            smallest = shrunk(disagreement)
            print(*(f"# {line}" for line in f"seed {seed}, {smallest}".splitlines()), sep="\n")
            print(*map(json.dumps, smallest.commands), sep="\n")
            return 1
        if done % FLOWS_PER_PROGRESS_LINE == 0:
            print(f"agreed up to seed {seed}", file=sys.stderr)
    for (type_, detail), count in sorted(reached.items(), key=str):
        print(f"{count:>10,}  {type_} {detail or ''}".rstrip())
    print(
        f"seeds {seeds.start} to {seeds.stop - 1}: {len(seeds) * FLOW_LENGTH:,} commands, {reached.total():,} events, "
        f"no difference and no audit finding, {time.process_time():.0f} s of CPU"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
