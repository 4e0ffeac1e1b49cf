"""Kills, pauses and cuts off real services and NATS nodes, fills their disks and shifts clocks, while members trade.

python -m tests.chaos --faults 300
"""

import argparse
import asyncio
import contextlib
import itertools
import logging
import random
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from tests.chaos import havoc, outcomes, verdict
from tests.chaos.probe import Probe
from tests.chaos.stage import Stage
from tests.chaos.trading import Trading, one_class_in_each
from tests.chaos.trial import Trials
from tests.deploy.prometheus import LONGEST_WAIT

HUNG_SECONDS = 600  # for one fault, or for the verdict


async def rampage(stage, plan, args, chance):
    async with contextlib.AsyncExitStack() as stack:
        trading = await stack.enter_async_context(Trading(stage.cluster.url, args.partitions, args.seed))
        classes = one_class_in_each(args.partitions, "P")
        probes = {
            node: await stack.enter_async_context(Probe(f"PROBE{number}", node.url, classes))
            for number, node in enumerate(stage.nodes)
        }
        trials, seen, faults = Trials(stage, trading, probes, chance, args.slack), [], []
        for number, (kind, next_kind) in enumerate(itertools.pairwise([*plan, None]), 1):
            began = time.strftime("%H:%M:%S", time.gmtime())
            seen.append(outcome := await asyncio.wait_for(trials.run(kind, next_kind), HUNG_SECONDS))
            print(f"{number:4} {began} {outcome}", flush=True)
            for fault in outcome.faults():
                print("     FAULT", fault, flush=True)
                faults.append(f"{number}, {kind} of {outcome.victims}: {fault}")
            if outcome.traded_again is None or outcome.unwell:
                print("the exchange has not recovered, so the run ends here")
                break
        faults += await trading.finish()
    print(*outcomes.table(seen), sep="\n", flush=True)
    stored_faults, summary = await asyncio.wait_for(verdict.judge(stage.cluster.url, trading), HUNG_SECONDS)
    print(summary)
    return len(seen), stored_faults + trials.faults() + faults


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__.splitlines()[0])
    parser.add_argument("--faults", type=int, default=300, help=f"the first {len(havoc.MIX)} are one of each kind")
    parser.add_argument("--kinds", nargs="+", choices=havoc.MIX, default=list(havoc.MIX), metavar="KIND")
    parser.add_argument("--kills", type=int, help="this many faults, and all of them kills")
    parser.add_argument("--slack", type=int, default=0, help="seconds to add to the stated times, on a slow machine")
    parser.add_argument("--partitions", type=int, default=2)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="it fixes the faults, not the timing")
    args = parser.parse_args()
    if args.kills is not None:
        args.faults, args.kinds = args.kills, havoc.KILLS
    if not shutil.which("prometheus"):
        parser.error("prometheus is not installed, and the run needs it to see which alerts fire")
    return args


def main():
    args = arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the processes are ended too
    sys.setswitchinterval(0.001)  # all of the cluster's traffic passes through this process's threads
    logging.getLogger("legato.client").setLevel(logging.ERROR)
    folder, began = Path(tempfile.mkdtemp(prefix="legato-chaos-")), time.monotonic()
    print(f"seed {args.seed}; if this fails, the logs and the data stay in {folder}")
    print(f"alerts wait for {LONGEST_WAIT} at most; no NATS node's own clock is shifted", flush=True)
    with Stage(folder, args.partitions, store_mib=64 + args.faults) as stage:
        if stage.small_disk is None and "disk_full" in args.kinds:
            print("SKIPPED disk_full: it needs to mount a tmpfs, which takes root")
            args.kinds = [kind for kind in args.kinds if kind != "disk_full"] or ["store_full"]
        chance = random.Random(args.seed)
        count, faults = asyncio.run(rampage(stage, havoc.plan(args.kinds, args.faults, chance), args, chance))
    for fault in faults[:20]:
        print("FAULT", fault)
    if faults:
        (folder / "faults.txt").write_text("".join(f"{fault}\n" for fault in faults))
        print(f"all of them are in {folder / 'faults.txt'}")
    else:
        shutil.rmtree(folder)
    print(f"chaos: {count} faults brought about, {len(faults)} failures, {time.monotonic() - began:.0f} s")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
