"""The relays must really cut, or the tests that use them would pass whatever the exchange did."""

import asyncio
import contextlib
import select
import socket

import nats
import pytest

from tests.support.exchange import PATIENCE_SECONDS
from tests.support.nats import SplittableCluster
from tests.support.relay import Cut, Relay


@pytest.fixture
def line():
    """A relay, and the two ends of a connection through it."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        Relay(listener.getsockname()[1]) as relay,
        socket.create_connection(("127.0.0.1", relay.port), PATIENCE_SECONDS) as caller,
        listener.accept()[0] as called,
    ):
        called.settimeout(PATIENCE_SECONDS)
        yield relay, caller, called


@pytest.mark.parametrize(
    ("how", "is_heard", "hears"), [(Cut.BLACK_HOLE, False, False), (Cut.MUTE, False, True), (Cut.DEAF, True, False)]
)
def test_held_bytes_arrive_when_the_cut_heals(line, how, is_heard, hears):
    relay, caller, called = line
    relay.cut(how)
    caller.sendall(b"ping")
    called.sendall(b"pong")
    for end, is_reached in ((called, is_heard), (caller, hears)):
        assert bool(select.select([end], [], [], PATIENCE_SECONDS if is_reached else 0.1)[0]) == is_reached
    relay.heal()
    assert (called.recv(9), caller.recv(9)) == (b"ping", b"pong")


def test_a_close_waits_behind_held_bytes(line):
    relay, caller, called = line
    relay.cut(Cut.BLACK_HOLE)
    caller.sendall(b"last")
    caller.close()
    assert not select.select([called], [], [], 0.1)[0]
    relay.heal()
    assert (called.recv(9), called.recv(9)) == (b"last", b"")


def test_a_reset_ends_old_and_new_connections(line):
    relay, caller, called = line
    caller.sendall(b"ping")
    called.recv(9)
    relay.cut(Cut.RESET)
    for end in (caller, called):
        with pytest.raises(ConnectionResetError):
            end.recv(9)
    with pytest.raises(ConnectionResetError), socket.create_connection(("127.0.0.1", relay.port)) as later:
        later.recv(9)


async def test_a_mute_node_hears_the_others_and_is_heard_only_once_healed(tmp_path):
    async with contextlib.AsyncExitStack() as stack, asyncio.timeout(PATIENCE_SECONDS):
        cluster = stack.enter_context(SplittableCluster(tmp_path))
        for node in cluster.nodes:
            node.wait_until_ready()
        inside, outside = [await stack.enter_async_context(await nats.connect(n.url)) for n in cluster.nodes[:2]]
        heard = {}
        for sender, hearer, subject in ((inside, outside, "out"), (outside, inside, "in")):
            heard[subject] = await hearer.subscribe(subject)
            while not heard[subject].pending_msgs:
                await sender.publish(subject)
                await asyncio.sleep(0.05)

        async def hear(subject):
            while not (await heard[subject].next_msg(None)).data:
                pass

        cluster.cut_off(cluster.nodes[0], Cut.MUTE)
        await inside.publish("out", b"late")
        await outside.publish("in", b"at once")
        await hear("in")
        hearing = asyncio.create_task(hear("out"))
        assert not (await asyncio.wait([hearing], timeout=0.2))[0]
        cluster.heal()
        await hearing
        assert not inside.discovered_servers
