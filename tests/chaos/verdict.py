"""What must hold after any number of faults, judged from what is stored and from what the members saw."""

import itertools
import re
from collections import Counter, defaultdict

from legato import events as ev
from legato.audit import audit
from legato.reasons import Reason
from legato_engine.core.engine import Engine
from legato_internal.stored import inputs
from legato_runtime.bus import history, layout, records
from legato_runtime.bus.connection import connect
from legato_runtime.bus.reader import Reader
from legato_runtime.process.config import Access

COMMANDS = {inputs.NewOrder: "order", inputs.NewComplexOrder: "order", inputs.Cancel: "cancel"}


async def judge(url, trading):
    """The faults, and a line that says how much there was to judge."""
    faults, events = [], []
    async with connect(Access(url), "verdict") as bus:
        for partition in range(len(trading.classes)):
            stored = [record async for record in history.events(bus, partition)]
            journal = [record async for record in history.journal(bus, partition)]
            faults += replays_differently(journal, stored)
            faults += reordered(trading.sent, journal)
            faults += unfenced(await _headers(bus, partition, len(journal)))
            events += [event for record in stored for event in record.events]
    faults += [*broken_promises(trading.receipts, events), *misinformed(trading.told, events), *stock_faults(events)]
    faults += [*doubled(events), *swept_too_soon(trading.marks, events)]
    faults += map(str, audit(events))
    kinds = Counter(type(event) for event in events)
    needed = {ev.Trade: "prints", ev.AuctionEnded: "auctions", ev.StockFilled: "tickets filled"}
    needed[ev.DayClosed] = "closes of a class"
    faults += [f"there were no {name}, so the run proves little" for kind, name in needed.items() if not kinds[kind]]
    counted = {**needed, ev.StockRefused: "tickets refused", ev.Duplicate: "orders sent twice"}
    counts = ", ".join(f"{kinds[kind]:,} {name}" for kind, name in counted.items())
    return faults, f"judged: {len(trading.receipts):,} orders with receipts, {len(events):,} events, {counts}"


async def _headers(bus, partition, count):
    headers = []
    with Reader(bus, layout.journal(partition)) as reader:
        while len(headers) < count:
            headers += [stored.header.decode() for stored in await reader.next()]
    return headers


def unfenced(headers):
    """Numbered messages would hide a deposed writer's records, so this looks at who wrote each one.

    On a cluster, a write that was checked before a claim was stored may land between that and the claimant's next.
    """
    duty_of, latest = {}, {}
    for seq, header in enumerate(headers, 1):
        writer = re.search(r"Nats-Msg-Id: (\w+)", header)[1]
        if claim := re.search(r"Legato-Duty: (\S+)", header):
            duty_of[writer] = claim[1], seq
        elif writer in duty_of:
            service, claimed = duty_of[writer]
            latest[service] = max(claimed, latest.get(service, 0))
            if claimed < latest[service]:
                yield f"journal record {seq} was stored by a deposed instance of {service}"
    if not duty_of:
        yield "no instance claimed a duty, so none was fenced"


def replays_differently(journal, stored):
    """A fresh engine, given the journal from its start, must arrive at every stored hash."""
    if len(journal) < len(stored):
        yield f"there are {len(stored)} event records for {len(journal)} journal records"
    engine, position = Engine(), records.START
    for record, expected in zip(journal, stored, strict=False):
        outputs = engine.apply(record.time_us, record.inputs)
        *_, (position, _) = records.event_messages(position, record, outputs, engine.next_timer())
        if position != expected.position:
            yield f"journal record {record.seq} replays to other events than those stored"
            return


def broken_promises(receipts, events):
    arrivals = Counter((e.member, e.class_, e.id) for e in events if isinstance(e, ev.Accepted | ev.Rejected))
    yield from (
        f"{order} had a receipt, and arrived {arrivals[order]} times" for order in receipts if arrivals[order] != 1
    )


def doubled(events):
    """No id is used twice in a run, so a second order with one is the first again, whether or not it had a receipt."""
    day, first_day = Counter(), {}
    for event in events:
        if isinstance(event, ev.DayClosed):
            day[event.class_] += 1
        elif isinstance(event, ev.Accepted):
            order = (event.member, event.class_, event.id)
            if order in first_day:
                yield f"{order} was accepted again, {day[event.class_] - first_day[order]} closes later"
            first_day.setdefault(order, day[event.class_])


def reordered(sent, journal):
    """In each class, a member's commands must first appear in the order sent. The engine takes them as they lie."""
    arrived = defaultdict(dict)
    for input_ in (input_ for record in journal for input_ in record.inputs if type(input_) in COMMANDS):
        arrived[input_.member, input_.class_].setdefault((COMMANDS[type(input_)], input_.class_, input_.id))
    for (member, _), commands in arrived.items():
        place = {command: number for number, command in enumerate(sent.get(member, ()))}
        for earlier, later in itertools.pairwise(command for command in commands if command in place):
            if place[earlier] > place[later]:
                yield f"{member}'s {earlier} overtook its {later}"


def swept_too_soon(marks, events):
    """An order that is cancelled ahead of its own cancel_all's mark was taken by one that already had its receipt."""
    seen = set()
    for event in events:
        if isinstance(event, ev.CancelRejected):
            seen.add(event.id)
        elif _is_asked_for(event) and event.id in marks and marks[event.id] not in seen:
            yield f"{event.member}'s {event.id} was taken by a cancel_all from before it, at {event.class_} {event.seq}"


def _is_asked_for(event):
    return isinstance(event, ev.Cancelled) and event.reason != Reason.DAY_CLOSED


def misinformed(told, events):
    """Each member's client must have given it every one of its reports, once and in order."""
    for member, reports in told.items():
        stored = [event for event in events if getattr(event, "member", None) == member]
        for class_ in {event.class_ for event in stored}:
            if [e for e in reports if e.class_ == class_] != [e for e in stored if e.class_ == class_]:
                yield f"{member} was not told exactly its stored reports from {class_}"


def stock_faults(events):
    sent = {event.ticket for event in events if isinstance(event, ev.StockSent)}
    filled = {event.ticket for event in events if isinstance(event, ev.StockFilled)}
    outcomes = Counter(event.ticket for event in events if isinstance(event, ev.StockFilled | ev.StockRefused))
    ticket_of = {event.trade: event.ticket for event in events if isinstance(event, ev.Matched)}
    yield from (f"{ticket} has {outcomes[ticket]} outcomes" for ticket in sent if outcomes[ticket] != 1)
    yield from (f"{event.ticket}: {event.text}" for event in events if isinstance(event, ev.StockConflict))
    for event in events:
        if isinstance(event, ev.Trade) and event.complex and ticket_of.get(event.trade) not in filled:
            yield f"{event.trade} printed without its stock"
