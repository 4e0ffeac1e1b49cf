"""The reader and the two writers against a real server, each with a fault that NATS really has."""

import asyncio
import contextlib

import msgspec
import pytest

from legato._bus import NoAnswer
from legato.events import ClassStatus
from legato_engine import build, event_writer
from legato_engine.event_writer import EventWriter
from legato_internal.stored import inputs
from legato_runtime.bus import history, layout, reader, records, streams, waiting
from legato_runtime.bus.connection import Disconnected, connect
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.bus.reader import Reader, Stored
from legato_runtime.bus.records import START, JournalRecord
from legato_runtime.process.config import Access
from legato_runtime.process.halted import Halted, StartOver
from tests.support.exchange import PATIENCE_SECONDS
from tests.support.nats import Server, break_unnoticed


@contextlib.asynccontextmanager
async def running(writer):
    async with asyncio.TaskGroup() as tasks:
        task = tasks.create_task(writer.run())
        yield writer
        task.cancel()


def day(count, differing_from=None):
    """The messages of an event stream, by sequence number."""
    position, messages = START, {}
    for seq in range(1, count + 1):
        event = ClassStatus(seq, "XYZ", seq, differing_from is not None and seq >= differing_from)
        [(position, messages[seq])] = records.event_messages(position, JournalRecord(seq, seq, []), [event], None)
    return messages


async def write(bus, partition, messages, after=0):
    async with running(EventWriter(bus, partition, after)) as writer:
        for seq, data in messages.items():
            writer.add(seq, data)
            await asyncio.sleep(0)
        await writer.finish()


async def read(stream, count):
    stored = []
    while len(stored) < count:
        stored += await stream.next()
    return stored


async def stored_events(bus, partition):
    end = await streams.last_seq(bus, layout.events(partition))
    with Reader(bus, layout.events(partition)) as stream:
        return {each.seq: each.data for each in await read(stream, end)}


async def test_two_engines_store_each_record_once(bus, bare_url, partition):
    async with connect(Access(bare_url), "other") as other:
        await asyncio.gather(write(bus, partition, day(300)), write(other, partition, day(300)))
    assert await stored_events(bus, partition) == day(300)


async def test_an_engine_that_restarts_from_far_back_carries_on_at_the_end(bus, partition):
    await write(bus, partition, day(20))
    await write(bus, partition, day(30))
    assert await stored_events(bus, partition) == day(30)


async def test_an_engine_that_disagrees_stops_and_leaves_the_stream_whole(bus, partition):
    await write(bus, partition, day(10))
    with pytest.RaisesGroup(pytest.RaisesExc(StartOver, match="record 10 differs")):
        await write(bus, partition, day(15, differing_from=5))
    assert await stored_events(bus, partition) == day(10)


async def test_when_a_disagreeing_engines_later_records_land_no_reader_passes_them(bus, partition, monkeypatch):
    monkeypatch.setattr(event_writer, "LEASE_SECONDS", 3600)
    ours, theirs = day(3, differing_from=2), day(2)
    with pytest.RaisesGroup(pytest.RaisesExc(StartOver, match="record 2 differs")):
        async with running(EventWriter(bus, partition, 0)) as writer:
            writer.add(1, ours[1])
            await writer.finish()
            await streams.insist(bus, layout.events_subject(partition), theirs[2], build.HEADER)
            writer.add(2, ours[2])
            writer.add(3, ours[3])
            await writer.finish()
    assert await stored_events(bus, partition) == theirs | {3: ours[3]}

    seen = []
    with pytest.raises(Halted, match="record 3 does not follow"):
        async for record in history.events(bus, partition):
            seen.append(record.journal_seq)
    assert seen == [1, 2]


async def test_an_engine_that_wakes_lands_nothing_behind_another_builds_record(bus, partition, monkeypatch):
    monkeypatch.setattr(event_writer, "LEASE_SECONDS", 0)
    ours, theirs = day(4, differing_from=2), day(2)
    with pytest.RaisesGroup(pytest.RaisesExc(StartOver, match="another build is writing")):
        async with running(EventWriter(bus, partition, 0)) as writer:
            writer.add(1, ours[1])
            await writer.finish()
            await streams.insist(bus, layout.events_subject(partition), theirs[2])
            for seq in (2, 3, 4):
                writer.add(seq, ours[seq])
            await writer.finish()
    assert await stored_events(bus, partition) == theirs


async def test_an_engine_stops_writing_once_another_build_has_written_even_the_same_bytes(bus, partition):
    await streams.insist(bus, layout.events_subject(partition), day(1)[1])
    with pytest.RaisesGroup(pytest.RaisesExc(StartOver, match="another build is writing")):
        await write(bus, partition, day(3))
    assert await stored_events(bus, partition) == day(1)


async def test_an_event_record_that_is_lost_on_its_way_is_sent_again(bus, partition, monkeypatch):
    publish, lost = bus.publish, [day(5)[3], day(5)[5], day(5)[5]]
    monkeypatch.setattr(bus, "publish", lambda *sent: lost.remove(sent[1]) if sent[1] in lost else publish(*sent))
    await write(bus, partition, day(5))
    assert (await stored_events(bus, partition), lost) == (day(5), [])


async def test_an_engine_starts_over_if_the_stream_has_less_than_it_had(bus, partition):
    with pytest.RaisesGroup(StartOver):
        await write(bus, partition, {6: day(6)[6]}, after=5)


async def test_a_journal_record_whose_acknowledgement_is_lost_is_stored_once(bus, partition, monkeypatch):
    request, losses = bus.request, [NoAnswer("lost")] * 2

    async def forgetful(*sent):
        answer = await request(*sent)
        if losses:
            raise losses.pop()
        return answer

    monkeypatch.setattr(bus, "request", forgetful)
    async with running(JournalWriter(bus, partition)) as writer:
        for edition in (1, 2):
            writer.append([inputs.AdoptRules(edition)])
            await writer.finish()
    assert [record.inputs async for record in history.journal(bus, partition)] == [
        [inputs.AdoptRules(1)],
        [inputs.AdoptRules(2)],
    ]


async def test_what_queues_up_shares_a_record_and_no_record_is_too_large_for_nats(bus, partition):
    small = [inputs.Status("XYZ", f"M{number}") for number in range(50)]
    large = [inputs.Configure("XYZ", bytes(400_000))] * 3
    async with running(JournalWriter(bus, partition)) as writer:
        for batch in (small, large):
            for input_ in batch:
                writer.append([input_])
            await writer.finish()
    assert [record.inputs async for record in history.journal(bus, partition)] == [small, *([each] for each in large)]


@pytest.mark.parametrize("verb", ["PURGE", "MSG.DELETE"])
async def test_a_journal_cannot_be_purged_or_edited(bus, partition, verb):
    await streams.insist(bus, layout.trading_subject(partition), b"kept")
    answer = await bus.request(f"$JS.API.STREAM.{verb}.{layout.journal(partition)}", b'{"seq":1}', 30)
    assert "not permitted" in streams.decode_response(answer).error.description


async def test_a_reader_that_falls_far_behind_skips_nothing(bus, partition):
    sent = [bytes([number]) * 300_000 for number in range(20)]
    for data in sent:
        await streams.insist(bus, layout.trading_subject(partition), data)
    with Reader(bus, layout.journal(partition)) as stream:
        assert [each.data for each in await read(stream, 20)] == sent


async def test_a_reader_recovers_a_message_that_was_dropped_even_if_it_is_the_first(bus, partition, monkeypatch):
    for number in range(6):
        await streams.insist(bus, layout.trading_subject(partition), b"%d" % number)
    receive, dropped = Reader._receive, [b"2", b"4"]
    monkeypatch.setattr(
        Reader, "_receive", lambda self, m: dropped.remove(m.data) if m.data in dropped else receive(self, m)
    )
    with Reader(bus, layout.journal(partition), after=2) as stream:
        assert [each.data for each in await read(stream, 4)] == [b"2", b"3", b"4", b"5"]


async def test_a_reader_carries_on_when_its_consumer_vanishes(bus, partition):
    with Reader(bus, layout.journal(partition)) as stream:
        await streams.insist(bus, layout.trading_subject(partition), b"before")
        assert [each.data for each in await stream.next()] == [b"before"]
        await streams.call(bus, f"CONSUMER.DELETE.{layout.journal(partition)}.{stream._consumer}", {})
        await streams.insist(bus, layout.trading_subject(partition), b"after")
        assert [each.data for each in await stream.next()] == [b"after"]


async def test_a_reader_halts_on_a_stream_that_has_lost_its_beginning(bus):
    await streams.create(bus, "TRIMMED", ["trimmed"], max_msgs=2, num_replicas=1)
    for _ in range(5):
        await streams.insist(bus, "trimmed", b"")
    with Reader(bus, "TRIMMED") as stream, pytest.raises(Halted, match="TRIMMED lacks records 1 to 3"):
        await stream.next()


async def test_time_is_the_servers_stamp_to_the_microsecond(bus, partition):
    await streams.insist(bus, layout.trading_subject(partition), *records.journal_messages([inputs.Tick()]))
    answer = await bus.request(f"$JS.API.STREAM.MSG.GET.{layout.journal(partition)}", b'{"seq":1}', 30)
    fraction = msgspec.json.decode(answer)["message"]["time"].removesuffix("Z").partition(".")[2]
    [record] = [record async for record in history.journal(bus, partition)]
    assert record.time_us % 10**6 == int(fraction.ljust(9, "0")[:6])


async def test_time_never_goes_back_though_the_servers_clock_does(bus, monkeypatch):
    [data] = records.journal_messages([inputs.Tick()])

    async def stamped(_):
        return [Stored(seq, time_us, data) for seq, time_us in enumerate((50, 40, 60), 1)]

    monkeypatch.setattr(reader.Reader, "next", stamped)
    journal = aiter(history.JournalReader(bus, 0))
    assert [(await anext(journal)).time_us for _ in range(3)] == [50, 50, 60]


async def test_a_message_too_large_for_nats_halts_its_writer_and_does_not_cost_the_connection(bus, partition):
    with pytest.raises(Halted, match="too large for NATS") as halt:
        bus.publish(layout.trading_subject(partition), bytes(2 * 1024 * 1024))
    assert halt.value.reason == "oversized_record"
    assert await streams.last_seq(bus, layout.journal(partition)) == 0


async def test_a_connection_that_breaks_with_a_message_still_to_write_is_known_to_be_lost(bus):
    await break_unnoticed(bus._nats)
    with pytest.raises(Disconnected):
        await asyncio.wait_for(bus.watch(), PATIENCE_SECONDS)


@pytest.mark.parametrize(("text", "is_logged"), [("the handler is closed", False), ("anything else", True)])
async def test_a_failed_write_to_a_connection_that_is_lost_is_no_error_in_the_log(bus, caplog, text, is_logged):
    bus._nats._transport._io_reader.set_exception(RuntimeError(text))
    await bus._nats._reading_task
    assert (text in caplog.text) == is_logged


async def test_a_reader_keeps_to_a_servers_limit_on_pulls(tmp_path):
    server, config = Server(tmp_path), tmp_path / "nats.conf"
    config.write_text(config.read_text().replace("jetstream {", "jetstream { limits { max_request_batch: 7 },"))
    with server:
        await asyncio.to_thread(server.wait_until_ready)
        async with connect(Access(server.url), "test") as bus:
            await streams.create_partition(bus, 0, 1)
            sent = [b"%d" % number for number in range(50)]
            for data in sent:
                await streams.insist(bus, layout.trading_subject(0), data)
            with Reader(bus, layout.journal(0)) as stream:
                first = await read(stream, 1)
                consumer = stream._consumer
                assert [each.data for each in first + await read(stream, 50 - len(first))] == sent
                assert stream._consumer == consumer


def test_timers_keep_to_the_journals_time_when_this_machines_clock_lags(monkeypatch):
    clock, true_us = waiting.Clock(), waiting.now_us()
    monkeypatch.setattr(waiting, "now_us", lambda: true_us - 60 * 10**6)
    assert clock.now_us() < true_us
    clock.hear(true_us)
    clock.hear(true_us - 30 * 10**6)  # a record that was read late
    assert clock.now_us() >= true_us
