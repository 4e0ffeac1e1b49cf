"""Checks a stream of events for what must always hold.

  sequence        no event or report is missing, and time never goes back
  balance         in every trade as much is bought as is sold, printed and matched
  net_price       legs add up to the net price, and options trade in whole cents
  limit           no order trades through its limit
  trade_through   no option trades outside the BBO of the moment of its match
  ebook_priority  the EBook priority condition held at that moment
  stock           no match prints its options before its stock has traded
  quantity        every accepted unit is filled, open, reserved, routed or cancelled

With a FILE it reads JSON Lines, each an event or an array of them. Without one it reads all that a running exchange has
stored, and first checks that no journal has lost records. The exit status is 1 if there is a finding.

  legato replay day.jsonl | legato audit -
  legato audit --url nats://127.0.0.1:4222
"""

import argparse
from typing import Final

from legato._text import textfiles
from legato._text.words import printable
from legato.audit import Auditor
from legato_cli import connecting, recorded
from legato_cli.errors import CommandError
from legato_runtime.bus import damage, history

MAX_FINDINGS_SHOWN: Final = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="the events, or - for standard input")
    parser.add_argument("--partial", action="store_true", help="the file was recorded from part of a run")
    connecting.add_arguments(parser, member=False)


def run(args: argparse.Namespace) -> int:
    auditor = Auditor(args.partial)
    if args.file is None:
        connecting.run(_read_exchange(args, auditor))
    else:
        for event in recorded.events_in_file(args.file):
            auditor.observe(event)
    findings = auditor.finish(running=args.partial or args.file is None)
    if args.file is not None and not auditor.checked:
        raise CommandError(f"{textfiles.name_of(args.file)} holds no event of any class, so there is nothing to audit")
    for finding in findings[:MAX_FINDINGS_SHOWN]:
        print(printable(str(finding)))
    verdict = {0: "no finding", 1: "1 finding"}.get(len(findings), f"{len(findings):,} findings")
    shown = f", of which the first {MAX_FINDINGS_SHOWN} are shown" if len(findings) > MAX_FINDINGS_SHOWN else ""
    repeats = f" ({auditor.repeats:,} more were repeats)" if auditor.repeats else ""
    print(f"{auditor.checked:,} events audited{repeats}: {verdict}{shown}")
    return 1 if findings else 0


async def _read_exchange(args: argparse.Namespace, auditor: Auditor) -> None:
    async with recorded.stored_streams(args) as (bus, partitions):
        for partition in range(partitions):
            async for _ in history.journal(bus, partition):
                pass  # NATS notices damage only in what it reads
            await damage.check_journal(bus, partition)
    async for event in recorded.events_in_exchange(args):
        auditor.observe(event)
