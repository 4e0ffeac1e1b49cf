"""Whatever arrives on the public subjects, no service stops and no book changes."""

import asyncio
import os
from urllib.parse import urlsplit

import pytest

from legato_runtime.bus import history, layout, outgoing, streams
from legato_runtime.bus.connection import connect
from legato_runtime.bus.frames import Message
from legato_runtime.process.config import Access
from tests.support import malformed

MESSAGES = int(os.environ.get("LEGATO_TEST_MALFORMED", 5_000))
SERVICES = ("order-entry", "market-data", "engine-0", "engine-1", "scheduler", "stock-executor")

ODD_HEADERS = [
    b"NATS/1.0",
    b"NATS/1.0 \xff\xfe\r\n\r\n",
    b"NATS/1.0 503\r\n\r\n",
    b"NATS/1.0 100 FlowControl Request\r\n\r\n",
    b"N",
    b"\r\nMSG a s1 0\r\n\r\n",
    b"NATS/1.0\r\nNats-Expected-Last-Msg-Id: x\r\nNats-Rollup: all\r\n\r\n",
]
ODD_REPLIES = [b"\xff\xfe", b"a\x0cb", b"a\x0b7", b"a\x85\xa0b", b"a..b", b"a.*", b">", b"x" * 3000]


async def send_raw(url, frames):
    """What no client library would send."""
    reader, writer = await asyncio.open_connection(urlsplit(url).hostname, urlsplit(url).port)
    writer.write(b'CONNECT {"verbose":false,"headers":true}\r\n' + b"".join(frames) + b"PING\r\n")
    await reader.readuntil(b"PONG\r\n")
    writer.close()
    await writer.wait_closed()


def frame(subject, data, reply=b"", header=b""):
    sizes = b"%d %d" % (len(header), len(header) + len(data)) if header else b"%d" % len(data)
    return b"%s %s %s %s\r\n%s%s\r\n" % (b"HPUB" if header else b"PUB", subject, reply, sizes, header, data)


@pytest.fixture
async def untouched(exchange, floor):
    """Afterwards the journals have not grown, and the same processes on the same connections still trade."""
    await floor.admin(*malformed.SETUP)
    async with connect(Access(exchange.url), "test") as bus:

        async def state():
            ends = [await streams.last_seq(bus, layout.journal(p)) for p in range(await history.partitions(bus))]
            return ends, list(map(exchange.pid, SERVICES)), exchange.metric("legato_reconnects_total")

        before = await state()
        yield
        for subject in ("legato.admin", "legato.feed.NYSE"):  # answered after all that was sent before
            await floor.ask(subject, {})
        assert await state() == before
    await floor.send(floor.buyer, floor.order("after", price="1.20"))
    await floor.until("fill", id="after")


@pytest.mark.timeout(900)
async def test_malformed_messages_are_all_refused(floor, untouched):
    messages = iter(malformed.messages(1, MESSAGES))
    statuses = set()

    async def send():
        for subject, data in messages:
            answer = await floor.ask(subject, data)
            statuses.update(receipt["status"] for receipt in (answer if isinstance(answer, list) else [answer]))

    await asyncio.gather(*(send() for _ in range(16)))
    assert statuses == {"rejected"}


async def test_odd_headers_subjects_and_reply_subjects_stop_nothing(exchange, untouched):
    subjects = [b"legato.order.FUZZ", b"legato.query.FUZZ", b"legato.feed.FUZZ", b"legato.admin"]
    subjects += [b"legato.order.\xff", b"legato.order.a\x0c1", b"legato.feed.\x00", b"legato.query." + b"n" * 2000]
    frames = [frame(subject, b"{}", b"_INBOX.a", header) for subject in subjects for header in ODD_HEADERS]
    frames += [frame(subject, b"{}", reply[: 4000 - len(subject)]) for subject in subjects for reply in ODD_REPLIES]
    await send_raw(exchange.url, frames)


async def test_a_receipt_cannot_be_steered_into_the_journal_or_to_a_member(exchange, floor, untouched):
    targets = [layout.trading_subject(0), layout.events_subject(1), f"$JS.API.STREAM.DELETE.{layout.journal(0)}"]
    targets.append(f"legato.report.{floor.seller}")
    steered = await floor.bus.subscribe(targets[-1])
    await floor.bus.flush()
    senders = (b"legato.order.FUZZ", b"legato.feed.FUZZ", b"legato.admin")
    await send_raw(exchange.url, [frame(subject, b"[]", reply.encode()) for subject in senders for reply in targets])

    for subject in senders:
        await floor.ask(subject.decode(), {})
    assert steered.delivered == 0


@pytest.mark.parametrize(
    ("subject", "reply", "is_answered"),
    [
        ("legato.order.ANN", "_INBOX_ANN.1", True),
        ("legato.order.ANN", "_INBOX_ANNA.1", False),
        ("legato.order.ANN", "_INBOX_BOB.1", False),
        ("legato.order.ANN", "_INBOX.1", False),
        ("legato.feed.NYSE", "legato.ops", False),
        ("legato.admin", "_INBOX_desk.1", True),
        ("legato.admin", "_legato.journal.0.trading", False),
    ],
)
def test_with_logins_only_the_senders_own_inbox_is_answered(subject, reply, is_answered):
    assert outgoing.may_answer(Message(subject, reply, b"", b""), logins=True) == is_answered


async def test_a_message_past_the_size_limit_gets_one_clear_refusal(floor, untouched):
    [receipt] = await floor.ask(f"legato.order.{floor.buyer}", b" " * 1_000_000)
    assert (receipt["reason"], receipt["text"]) == (
        "too_large",
        "the message has 1,000,000 bytes, and the limit is 524,288",
    )
