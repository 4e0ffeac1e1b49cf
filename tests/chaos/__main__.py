"""Kills real services and NATS nodes at random while members trade, and then checks that nothing was lost or doubled.

python -m tests.chaos --kills 200
"""

import argparse
import asyncio
import logging
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.chaos import verdict
from tests.chaos.havoc import Havoc
from tests.chaos.trading import Trading
from tests.support.nats import Cluster
from tests.support.processes import Services


async def rampage(cluster, services, args):
    havoc = Havoc(cluster, services, random.Random(args.seed))
    async with Trading(cluster.url, args.partitions, args.seed) as trading:
        done = Counter()
        for number, kill in enumerate(havoc.plan(args.kills), 1):
            victims = await kill()
            done[kill.__name__] += 1
            waited = await trading.prove_alive()
            print(f"{number:4} {kill.__name__:14} {victims:44} trading again in {waited:4.1f} s", flush=True)
        await trading.finish()
    faults, summary = await verdict.judge(cluster.url, trading)
    print("kills:", ", ".join(f"{count} {kind}" for kind, count in done.most_common()))
    print(summary)
    return faults + havoc.faults()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=200, help="a kill of everything at once counts as one")
    parser.add_argument("--partitions", type=int, default=2)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="it fixes the kills, not the timing")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the processes are ended too
    logging.getLogger("legato.client").setLevel(logging.ERROR)
    folder, began = Path(tempfile.mkdtemp(prefix="legato-chaos-")), time.monotonic()
    print(f"seed {args.seed}; if this fails, the logs and the data stay in {folder}", flush=True)
    settings = {"LEGATO_REPLICAS": 3, "LEGATO_SNAPSHOT_MS": 100}
    with Cluster(folder) as cluster, Services(cluster.url, folder, args.partitions, 2, **settings) as services:
        services.wait_until_ready()
        faults = asyncio.run(rampage(cluster, services, args))
    for fault in faults[:20]:
        print("FAULT", fault)
    if not faults:
        shutil.rmtree(folder)
    print(f"chaos: {args.kills} kills, {len(faults)} faults, {time.monotonic() - began:.0f} s")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
