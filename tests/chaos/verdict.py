"""What must hold after any amount of killing, judged from what is stored and from what the members saw."""

from collections import Counter

from legato import events as ev
from legato.audit import audit
from legato_engine.core.engine import Engine
from legato_runtime.bus import history, records
from legato_runtime.bus.connection import connect
from legato_runtime.process.config import Access


async def judge(url, trading):
    """The faults, and a line that says how much there was to judge."""
    faults, events = [], []
    async with connect(Access(url), "verdict") as bus:
        for partition in range(len(trading.classes)):
            stored = [record async for record in history.events(bus, partition)]
            journal = [record async for record in history.journal(bus, partition)]
            faults += replays_differently(journal, stored)
            events += [event for record in stored for event in record.events]
    faults += [*broken_promises(trading.receipts, events), *misinformed(trading.told, events), *stock_faults(events)]
    faults += map(str, audit(events))
    kinds = Counter(type(event) for event in events)
    needed = {ev.Trade: "prints", ev.AuctionEnded: "auctions", ev.StockFilled: "tickets filled"}
    faults += [f"there were no {name}, so the run proves little" for kind, name in needed.items() if not kinds[kind]]
    counted = {**needed, ev.StockRefused: "tickets refused", ev.Duplicate: "orders sent twice"}
    counts = ", ".join(f"{kinds[kind]:,} {name}" for kind, name in counted.items())
    return faults, f"judged: {len(trading.receipts):,} orders with receipts, {len(events):,} events, {counts}"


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
