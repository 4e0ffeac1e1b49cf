"""Tells why an order did what it did: the market it met, each check, who was ahead of it, and its leg prices.

    legato explain bw --file examples/buy-write.jsonl    from a replay file
    legato explain bw --member ALICE                     a member's own order, from the running exchange
    legato explain bw --of ALICE                         the same as the operator sees it, with everyone named

Any id that the order has had will do. See docs/explain.md.
"""

import argparse
import asyncio
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Sequence
from typing import Final

import msgspec

import legato_runtime.lean_nats  # noqa: F401
from legato import events, symbols
from legato._text import textfiles, words
from legato.client import ConnectionFailed, Refused, Session
from legato.reasons import Reason
from legato_cli import connecting, recorded
from legato_cli.errors import CommandError
from legato_engine.core.engine import Engine
from legato_engine.explain import reports
from legato_engine.explain.archive import Archive
from legato_engine.explain.index import Index, Span
from legato_engine.explain.narrator import Narrator
from legato_engine.explain.story import Reader, Step
from legato_internal.stored import editions
from legato_internal.stored.inputs import AdoptRules, Input
from legato_runtime.bus.records import JournalRecord
from legato_sim.exchange import Simulation
from legato_sim.player import play

WAIT_SECONDS: Final = 120  # for an exchange that is replaying its journal
MARGIN: Final = len("00:00:00.000  6.2  ")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="the order's id, or quote:SYMBOL for a quote's latest fill")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--file", "-f", metavar="FILE", help="a replay file, or - for standard input")
    source.add_argument("--journal", action="store_true", help="as the operator, replay the whole journal here")
    parser.add_argument("--of", metavar="MEMBER", help="whose order it is, for the operator or a file")
    parser.add_argument("--class", dest="class_", metavar="CLASS", help="needed only if the id is used in several")
    parser.add_argument("--json", action="store_true", help="print each step as a line of JSON")
    connecting.add_arguments(parser)
    parser.set_defaults(user=os.environ.get("LEGATO_USER"))


def run(args: argparse.Namespace) -> int:
    try:
        args.class_ = args.class_ and symbols.parse_stock(args.class_)
    except ValueError as error:
        raise CommandError(words.printable(str(error))) from None
    if args.file:
        args.of = args.of or args.user
        steps = in_file(args)
    else:
        args.user = args.user or ("operator" if args.of or args.journal else connecting.DEFAULT_MEMBER)
        steps = connecting.run(in_journal(args) if args.journal else asked(args))
    if args.json:
        sys.stdout.buffer.write(msgspec.json.Encoder().encode_lines(steps))
    else:
        print(as_text(steps, min(max(shutil.get_terminal_size((120, 0)).columns, 60), 120)))
    return 0


def in_file(args: argparse.Namespace) -> list[Step]:
    """Plays the file once to find the order and its first id, and then replays the journal that it made."""
    index, journal = Index(), [JournalRecord(1, 0, [AdoptRules(editions.LATEST)])]

    def keep(time_us: int, inputs: Sequence[Input], outputs: Sequence[object]) -> None:
        journal.append(JournalRecord(len(journal) + 1, time_us, list(inputs)))
        index.note(len(journal), outputs)

    refused = [
        event
        for caused in play(args.file, Simulation(on_record=keep))
        for event in caused
        if isinstance(event, events.Rejected) and event.id == args.id and event.seq is None
        if args.of in (None, event.member)
    ]
    spans = _wanted(index.named(args.id), args)
    if refused and not spans:
        note = reports.of_order(refused[-1])
        return [Step(refused[-1].time, args.id, note.kind, note.text, note.rule, [])]
    span = _the_one(spans, args, textfiles.name_of(args.file))
    narrator = Narrator(Engine(), span, Reader(span.member, is_operator=True))
    for record in journal:
        narrator.follow(record)
        if narrator.is_finished():
            break
    return narrator.steps()


async def in_journal(args: argparse.Namespace) -> list[Step]:
    async with recorded.stored_streams(args) as (bus, partitions):
        found: dict[Span, Archive] = {}
        for partition in range(partitions):
            archive = Archive(bus, partition)
            await archive.catch_up()
            if archive.raised is not None:
                print(words.printable(f"the replay stops early, since {archive.raised}"), file=sys.stderr)
            found |= dict.fromkeys(_wanted(archive.index.named(args.id), args), archive)
        span = _the_one(list(found), args, "the journal")
        return await found[span].story(span, Reader(span.member, is_operator=True))


async def asked(args: argparse.Namespace) -> list[Step]:
    async with connecting.operator(args) if args.of else connecting.listener(args) as session:
        listed = [item["class"] for item in await session.query("classes")]
        stories = {name: await _ask(session, name, args) for name in ([args.class_] if args.class_ else listed)}
    found = {Span(name, args.of or args.user, args.id, 0, 0): steps for name, steps in stories.items() if steps}
    return found[_the_one(list(found), args, f"what the exchange remembers of {args.of or args.user}")]


async def _ask(session: Session, class_: str, args: argparse.Namespace) -> list[Step]:
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            return msgspec.convert(await session.query("explain", class_, member=args.of, id=args.id), list[Step])
        except Refused as refusal:
            if refusal.reason != Reason.UNKNOWN_ORDER:
                raise
            return []
        except ConnectionFailed:
            if time.monotonic() > deadline:
                raise
            print("waiting for the exchange to replay its journal", file=sys.stderr)
            await asyncio.sleep(1)


def _wanted(spans: list[Span], args: argparse.Namespace) -> list[Span]:
    return [span for span in spans if args.of in (None, span.member) and args.class_ in (None, span.class_)]


def _the_one(spans: list[Span], args: argparse.Namespace, source: str) -> Span:
    id_ = words.printable(repr(args.id[:80]))
    if not spans:
        narrowed = (f" of {args.of}" if args.of else "") + (f" in {args.class_}" if args.class_ else "")
        raise CommandError(words.printable(f"there is no order {id_}{narrowed} in {source}"), 1)
    if spans[1:]:
        choices = "; ".join(f"--of {span.member} --class {span.class_}" for span in spans[:10])
        raise CommandError(f"{len(spans):,} orders have the id {id_}. Say which: {choices}")
    return spans[0]


def as_text(steps: list[Step], width: int) -> str:
    """The time where it changes, the rule, and the words."""
    lines: list[str] = []
    last: Step | None = None
    for step in steps:
        if last is None or step.id != last.id:
            lines.append(words.printable(f"order {step.id}"))
        clock = words.clock(step.time) if last is None or step.time != last.time else ""
        lines += _wrapped(f"{clock:12}  {step.rule or '':3}  ", step.text, width)
        for detail in step.details:
            lines += _wrapped(" " * MARGIN + "- ", detail, width)
        last = step
    return "\n".join(lines)


def _wrapped(margin: str, text: str, width: int) -> list[str]:
    hanging = " " * len(margin)
    return textwrap.wrap(
        words.printable(text), width, initial_indent=margin, subsequent_indent=hanging, break_on_hyphens=False
    )
