"""Snapshots of the engine, the tape and the stock executor, at points that together hold every kind of state."""

from legato_engine.core import snapshot
from legato_engine.core.engine import Engine
from legato_engine.core.snapshot import records as saved_as
from legato_internal.stored import saved
from legato_market_data.core.tape import Tape
from legato_runtime.bus import layout, records
from legato_runtime.shell import snapshots
from legato_stock_executor.core.executor import Executor
from tests.comparison.test_flows import AUCTION_KINDS

FLAGS = ["BOOKED", "HELD", "TURNER", "WANTS_AUCTION", "PRICED_BY_EFFECT", "TRADED_AT_CREDIT", "EXPOSED"]
FLAGS += ["ROUTED_AWAY", "LEGGED", "HAS_RESTED"]
WANTED = {f"{kind} with responses" for kind in AUCTION_KINDS} | {f"order {flag.lower()}" for flag in FLAGS}
WANTED |= {"reserve order", "order on par", "order on booth", "quote", "open ticket", "overdue ticket", "route"}
WANTED |= {"re-COA interval", "re-COA sleep", "group"}


def snapshots_along(journal, stream):
    """Each service's snapshots as its object store would have them, and what the engine's hold."""
    engine, tape, executor = Engine(), Tape(), Executor()
    found = []
    for (time_us, message), record in zip(journal, _event_records(stream), strict=True):
        engine.apply(time_us, records.read_inputs(record.journal_seq, message))
        tape.follow(record.outputs())
        executor.follow(time_us, record.notices)
        state = snapshot.save(engine)
        kinds = _kinds(saved.unpack(state, "engine", saved_as.VERSION, saved_as.Engine))
        found.append((kinds, record.position, state, tape.save(), executor.save()))

    chosen, missing = [], set().union(*(kinds for kinds, *_ in found))
    assert missing >= WANTED, WANTED - missing
    while missing:
        chosen.append(max(found, key=lambda point: len(point[0] & missing)))
        missing -= chosen[-1][0]
    chosen.sort(key=lambda point: point[1].seq)
    stores = {
        service: [snapshots.encode(position, states[number]) for _, position, *states in chosen]
        for number, service in enumerate([layout.ENGINE, layout.MARKET_DATA, layout.STOCK_EXECUTOR])
    }
    return stores, {position.journal_seq: ", ".join(sorted(kinds)) for kinds, position, *_ in chosen}


def _event_records(stream):
    parts = []
    for seq, data in enumerate(stream, 1):
        position, part = records.read_part(seq, data, None)
        parts.append(part)
        if not part.more:
            yield records.EventRecord(position, parts)
            parts = []


def _kinds(engine):
    held = {kind for oc in engine.classes for kind, is_held in _in_class(oc) if is_held}
    held |= {f"broker-dealer set to {engine.broker_mode}"}
    return held | ({"many classes"} if len(engine.classes) > 30 else set())


def _in_class(oc):
    yield "halt", oc.halted
    yield "short sale restriction", oc.short_sale_restricted
    yield "stock that is not NMS", not oc.nms
    yield "route", oc.routes
    yield from ((f"order on {desk}", True) for _, desk, _ in oc.manual)
    for book in oc.books:
        yield "delisted book", not book.listed
        if isinstance(book, saved_as.Strategy):
            yield "re-COA interval", book.recoa_interval
            yield "re-COA sleep", book.recoa_sleep
            yield "strategy's own settings", book.own_settings
    for order in oc.orders:
        yield from ((f"order {flag.lower()}", order.flags & getattr(saved_as, flag)) for flag in FLAGS)
        yield "reserve order", order.hidden
        yield "withdrawn order", order.withdrawn_for
    for trader in oc.traders:
        yield "quote", trader.quotes
        yield "quote risk count", trader.quote_fills
    for auction in oc.auctions:
        yield auction.kind, True
        yield f"{auction.kind} with responses", auction.responses
        yield "auction that orders joined", len(auction.orders) > 1
        yield "auto-match", auction.auto_match
        yield "stopped quotes", auction.stops
    for ticket in oc.tickets:
        yield "open ticket" if ticket.timer else "overdue ticket", True
        yield "unpaired ticket", ticket.match is None
