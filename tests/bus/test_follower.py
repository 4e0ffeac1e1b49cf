"""An engine on an event stream that another build has written, in other words."""

import asyncio

import pytest

from legato.events import StockRefused
from legato_engine import build, follower
from legato_engine.follower import Follower, Outcome
from legato_order_entry import told
from legato_runtime.bus import history, layout, records, streams
from legato_runtime.bus.cursor import Cursor
from legato_runtime.bus.records import START, JournalRecord
from legato_runtime.process.halted import Halted

LONG = "x" * 300_000  # two of these fit in a part


def outcome(seq, text, *tickets):
    events = [StockRefused(seq, "XYZ", number, ticket, text) for number, ticket in enumerate(tickets, 1)]
    return Outcome(JournalRecord(seq, seq, []), events, None)


async def store(bus, partition, *outcomes, after=START, header="", parts=None, stored=0):
    """The position after each outcome. With `parts`, its writer dies after that many."""
    positions = []
    for each in outcomes:
        for position, data in list(records.event_messages(after, *each, stored))[:parts]:
            await streams.insist(bus, layout.events_subject(partition), data, header)
            after = position
        positions.append(after)
    return positions


async def following(bus, partition, after=START):
    return Follower(bus, partition, after, await streams.last(bus, layout.events(partition)))


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(follower, "SILENCE_SECONDS", 0.02)


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(follower, "SILENCE_SECONDS", 3600)


async def test_it_takes_the_stored_positions_and_writes_on_once_the_other_is_silent(bus, partition, impatient):
    first, second = await store(bus, partition, outcome(1, "old", "T1"), outcome(2, LONG, "T2", "T3", "T4"))
    with await following(bus, partition) as engine:
        assert await engine.check(outcome(1, "new", "T1")) == first
        assert await engine.check(outcome(2, "new", "T2", "T3", "T4")) == second
        assert await engine.check(outcome(3, "new")) is None
        assert engine.hand_over(outcome(3, "new")) == (second, 0)


async def test_it_waits_for_another_build_that_is_slower(bus, partition, patient):
    [first] = await store(bus, partition, outcome(1, "old"))
    with await following(bus, partition, first) as engine:
        checking = asyncio.create_task(engine.check(outcome(2, "new", "T1")))
        await bus.flush()
        [second] = await store(bus, partition, outcome(2, "old", "T1"), after=first)
        assert await checking == second


@pytest.mark.parametrize("from_a_snapshot", [False, True])
async def test_it_does_not_wait_for_its_own_build(bus, partition, patient, from_a_snapshot):
    [first] = await store(bus, partition, outcome(1, "same"), header=build.HEADER)
    with await following(bus, partition, first if from_a_snapshot else START) as engine:
        assert from_a_snapshot or await engine.check(outcome(1, "same")) == first
        assert await engine.check(outcome(2, "same")) is None


async def test_a_disagreement_halts_it_and_names_both_sides(bus, partition):
    await store(bus, partition, outcome(1, "old", "T1"))
    with await following(bus, partition) as engine, pytest.raises(Halted, match=r"record 1 in .*T1.*T2") as halt:
        await engine.check(outcome(1, "old", "T2"))
    assert halt.value.reason == "disagreement"


@pytest.mark.parametrize("text", ["short", LONG, LONG * 2], ids=["no cut", "the same cuts", "more cuts"])
async def test_it_finishes_a_record_that_the_other_left_half_stored(bus, partition, impatient, text):
    tickets = [f"T{number}" for number in range(8)]
    await store(bus, partition, outcome(1, LONG, *tickets), parts=1)
    own = outcome(1, text, *tickets)
    with await following(bus, partition) as engine:
        assert await engine.check(own) is None
        after, stored = engine.hand_over(own)
    await store(bus, partition, own, after=after, stored=stored)

    [record] = [record async for record in history.events(bus, partition)]
    assert [(event.ticket, event.text) for event in record.events] == list(
        zip(tickets, [LONG] * 2 + [text] * 6, strict=True)
    )


def test_one_build_finishes_a_record_with_the_same_bytes_wherever_it_takes_over():
    own = outcome(1, LONG, *"ABCDEFGHIJK")
    whole, stored = list(records.event_messages(START, *own)), 0
    for done, part in enumerate(records.parts_of(*own)[:-1], 1):
        stored += len(part.outputs())
        assert list(records.event_messages(whole[done - 1][0], *own, stored)) == whole[done:]
    assert len(whole) == 7


@pytest.mark.parametrize("tickets", ["AB", "A", "AXCD", ""])
async def test_half_a_record_that_it_disagrees_with_halts_it(bus, partition, impatient, tickets):
    await store(bus, partition, outcome(1, LONG, *"ABCD"), parts=1)
    with await following(bus, partition) as engine, pytest.raises(Halted, match="disagrees about journal record 1"):
        assert await engine.check(outcome(1, "new", *tickets)) is None
        engine.hand_over(outcome(1, "new", *tickets))


@pytest.mark.parametrize(
    ("before", "now"), [("short", LONG), (LONG, "short"), ("old", "new")], ids=["on", "back", "same"]
)
async def test_a_cursor_finds_its_place_in_a_stream_that_was_written_again(bus, partition, before, now):
    cursor = START
    for seq in (1, 2):
        *_, (cursor, _) = records.event_messages(cursor, *outcome(seq, before, *"ABCDEFGH"))
    finding = asyncio.create_task(history.find_again(bus, partition, cursor))
    positions = await store(bus, partition, *(outcome(seq, now, *"ABCDEFGH") for seq in range(1, 12)))
    assert await finding == await history.find_again(bus, partition, cursor) == positions[1]


async def test_a_cursor_of_another_journal_halts_its_reader(bus, partition):
    await store(bus, partition, outcome(1, "text"))
    with pytest.raises(Halted, match="tells of another journal record 1"):
        await history.find_again(bus, partition, records.Position(1, START.hash, 1, 999))


async def test_a_cursor_whose_record_is_gone_is_left_for_its_reader_to_judge(bus, partition):
    first, *_ = await store(bus, partition, *(outcome(seq, "text") for seq in range(1, 6)))
    stream = layout.events(partition)
    config = (await streams.call(bus, f"STREAM.INFO.{stream}", {})).config
    await streams.call(bus, f"STREAM.UPDATE.{stream}", config | {"max_msgs": 2, "discard": "old"})
    assert await history.find_again(bus, partition, first) == first


async def test_an_unreadable_record_at_the_cursor_halts_only_when_its_partition_resumes(bus, partition):
    await streams.insist(bus, layout.events_subject(partition), b"\x02 of a later release")
    cursor = Cursor(bus, "order-entry", partition)
    cursor.position = records.Position(1, START.hash, 1, 1)
    assert not await told.is_unchanged(bus, partition, cursor)
    with pytest.raises(Halted, match="record 1 cannot be read"):
        await told.resume(bus, partition, cursor)
