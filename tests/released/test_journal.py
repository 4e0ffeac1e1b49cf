"""A released journal replays to what it gave then, and its snapshots carry on. No server is needed.

If a test here fails, a rule or a stored format has changed. A new rule belongs in a new edition: what is stored stays.
"""

import msgspec
import pytest

from legato import events
from legato.audit import audit
from legato.queries import Query
from legato_engine.core import snapshot
from legato_engine.core.engine import Engine
from legato_internal.stored.inputs import TicketAnswer
from legato_market_data.core.tape import Tape
from legato_stock_executor.core.executor import Executor
from tests.released.stored import RELEASES, Journal, contents, snapshots_of

# About two trading days, by when all that a snapshot held has traded or been cancelled.
RECORDS_CARRIED_ON = 500


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def trading(release):
    return Journal(release, "trading")


@pytest.fixture(scope="module")
def full_book(release):
    return Journal(release, "full-book")


def tags(structs):
    return {kind.__struct_config__.tag for kind in set(map(type, structs))}


def test_the_journals_reach_all_that_the_release_could_store(release, trading, full_book):
    listed, stream = contents(release), [*trading.stream.values(), *full_book.stream.values()]
    told = [event for record in stream for event in record.events]

    assert tags(sent for record in trading.records for sent in record.inputs) == set(listed["inputs"].values())
    assert tags(notice for record in stream for notice in record.notices) == set(listed["notices"].values())
    assert tags(told) == set(listed["events"].values())
    assert {getattr(event, "reason", None) for event in told} >= set(listed["reasons"])
    assert {event.kind for event in told if isinstance(event, events.AuctionStarted)} == set(listed["auction_kinds"])
    assert max(len(record.inputs) for record in trading.records) > 1000
    assert max(len(record.parts) for record in stream) > 1


def test_a_new_engine_replays_the_bare_journal_to_the_same_happenings(trading):
    assert list(trading.stream) == [record.seq for record in trading.records]
    assert trading.first_difference(Engine()) is None


def test_large_lots_are_shared_out_the_same_to_the_contract(release):
    assert Journal(release, "large-lots").first_difference(Engine()) is None


def test_a_member_with_a_full_book_is_refused_at_the_same_order(full_book):
    assert full_book.first_difference(Engine()) is None


def test_an_engine_carries_on_from_each_snapshot_to_the_same_happenings(release, trading):
    for position, state in snapshots_of(release, "engine"):
        assert position == trading.stream[position.journal_seq].position
        assert trading.first_difference(snapshot.load(state), position.journal_seq, RECORDS_CARRIED_ON) is None


def shown_by(tape, classes):
    """What a late joiner is told of each class, and when each venue was last heard."""
    answers = [tape.snapshot(Query("snapshot", name)) for name in classes]
    heard = {name: venue.heard_us for name, venue in tape.venues.items()}
    return [(answer.seq, sorted(map(repr, answer.items))) for answer in answers], heard


def test_a_tape_from_each_snapshot_shows_what_one_that_followed_the_stream_does(release, trading):
    saved = {position.journal_seq: state for position, state in snapshots_of(release, "market-data")}
    classes = {getattr(sent, "class_", None) for record in trading.records for sent in record.inputs} - {None}
    followed, loaded = Tape(), {}
    for seq, record in trading.stream.items():
        outputs = record.outputs()
        published = followed.follow(outputs)
        for since, tape in loaded.items():
            assert seq > since + RECORDS_CARRIED_ON or tape.follow(outputs) == published
        if seq in saved:
            loaded[seq] = Tape.load(saved[seq])
            assert shown_by(loaded[seq], classes) == shown_by(followed, classes)
    assert loaded.keys() == saved.keys()


def work_of(executor, stream):
    """At each record, its open tickets and what it would journal, without the broker-dealer's wording."""
    for record in stream:
        executor.follow(record.time_us, record.notices)
        due = executor.due(record.time_us)
        due = [msgspec.structs.replace(each, text="") if isinstance(each, TicketAnswer) else each for each in due]
        yield executor.open_tickets(), executor.overdue_tickets(), executor.oldest_ticket_us(), due


def test_an_executor_from_each_snapshot_answers_as_one_that_followed_the_stream_does(release, trading):
    stream = list(trading.stream.values())
    notices = [(record.time_us, record.notices) for record in stream]
    for position, state in snapshots_of(release, "stock-executor"):
        followed, later = Executor(), stream[position.journal_seq :][:RECORDS_CARRIED_ON]
        for time_us, each in notices[: position.journal_seq]:
            followed.follow(time_us, each)
        assert list(work_of(Executor.load(state), later)) == list(work_of(followed, later))


def test_the_auditor_finds_nothing_in_the_stored_events(trading):
    assert audit(event for record in trading.stream.values() for event in record.events) == []
