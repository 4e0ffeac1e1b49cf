"""Sessions' state in a real JetStream."""

import nats
import pytest

from legato_fix_session import state as session_state
from legato_fix_session import store
from legato_fix_session.state import Sent
from legato_fix_session.store import Store, TakenOver
from tests.support.nats import nats_server


@pytest.fixture(scope="module")
def url():
    with nats_server() as url:
        yield url


@pytest.fixture
async def jetstream(url):
    connection = await nats.connect(url)
    yield connection.jetstream()
    await connection.close()


def contents(state):
    return state.next_in, state.next_out, state.sent, state.notes


def report(number, size=1):
    return Sent("8", "20270104-14:30:00.000", b"%d" % number * size)


async def test_a_session_opened_elsewhere_carries_on_and_stops_the_first(jetstream):
    first = await Store(jetstream, "members", 1).open("ACME")
    first.state.number(report(1))
    first.state.note("order/a", b"open")
    first.state.next_in = 7
    await first.save()

    second = await Store(jetstream, "members", 1).open("ACME")
    assert contents(second.state) == (7, 2, {1: report(1)}, {"order/a": b"open"})
    second.state.reset()
    await second.save()

    first.state.number(report(2))
    for _ in range(2):
        with pytest.raises(TakenOver):
            await first.save()
    assert contents((await Store(jetstream, "members", 1).open("ACME")).state) == (1, 1, {}, {"order/a": b"open"})


async def test_more_than_nats_carries_in_one_message_is_saved(jetstream):
    session = await Store(jetstream, "members", 1).open("BULK")
    for number in range(300):
        session.state.number(report(number, 3_000))
        session.state.seal()
    await session.save()
    assert contents((await Store(jetstream, "members", 1).open("BULK")).state) == contents(session.state)


async def test_a_long_session_keeps_a_short_log(jetstream, monkeypatch):
    monkeypatch.setattr(store, "_SLACK_BYTES", 40_000)
    monkeypatch.setattr(session_state, "KEPT_MESSAGES", 5)
    neighbour, session = [await Store(jetstream, "brokers", 1).open(name) for name in ("QUIET", "BUSY")]
    neighbour.state.note("kept", b"yes")
    await neighbour.save()
    for number in range(1, 101):
        session.state.number(report(number))
        session.state.note(f"order/{number}", b"open")
        session.state.note(f"order/{number - 1}", None)
        await session.save()

    assert (await jetstream.stream_info("LEGATO_FIX_BROKERS")).state.messages < 20
    latest = {number: report(number) for number in range(96, 101)}
    assert contents((await Store(jetstream, "brokers", 1).open("BUSY")).state) == (
        1,
        101,
        latest,
        {"order/100": b"open"},
    )
    assert (await Store(jetstream, "brokers", 1).open("QUIET")).state.notes == {"kept": b"yes"}


async def test_a_write_whose_acknowledgement_was_lost_is_stored_once(jetstream, monkeypatch):
    session, publish = await Store(jetstream, "members", 1).open("LATE"), jetstream.publish

    async def unacknowledged(*arguments, **options):
        monkeypatch.undo()
        await publish(*arguments, **options)
        raise nats.errors.TimeoutError

    monkeypatch.setattr(jetstream, "publish", unacknowledged)
    for number in (1, 2):
        session.state.number(report(number))
        await session.save()
    assert (await Store(jetstream, "members", 1).open("LATE")).state.sent == {1: report(1), 2: report(2)}
