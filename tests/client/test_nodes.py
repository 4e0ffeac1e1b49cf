"""The client leaves a node that is frozen, or from which the exchange cannot be reached."""

import asyncio

import pytest

from legato import commands as cmd
from legato import subjects
from legato.client import Operator, Session, _dialling, _line, _link
from tests.client.wiretap import Wiretap
from tests.support.exchange import PATIENCE_SECONDS
from tests.support.nats import Server
from tests.support.relay import Cut, Relay


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """But for a frozen node, which no test may wait for."""
    monkeypatch.setattr(_link, "QUIET_SECONDS", 0.1)
    monkeypatch.setattr(_line, "PONG_SECONDS", 0.1)
    monkeypatch.setattr(_line, "CONNECT_SECONDS", 10 * PATIENCE_SECONDS)
    monkeypatch.setattr(_line, "PING_SECONDS", 10 * PATIENCE_SECONDS)


@pytest.fixture(scope="module")
def cut_off(tmp_path_factory):
    """To a client, a node that is cut off from the rest is one that answers pings and has no services."""
    with Server(tmp_path_factory.mktemp("cut-off")) as server:
        server.wait_until_ready()
        yield server


def relay_to(url):
    return Relay(int(url.rpartition(":")[2]))


async def buys(market, member):
    async with asyncio.timeout(PATIENCE_SECONDS):
        return (await (await member.order(market.call, "buy", 10, "2.20")).done()).filled == 10


@pytest.mark.parametrize("how", [Cut.BLACK_HOLE, Cut.MUTE, Cut.DEAF])
async def test_it_leaves_a_silent_node(market, how):
    with relay_to(market.url) as relay:
        customer = await market.member(url=f"{relay.url},{market.url}")
        relay.cut(how)
        assert await buys(market, customer)


async def test_a_frozen_node_does_not_hold_up_the_first_connection(market):
    with relay_to(market.url) as relay:
        relay.cut(Cut.BLACK_HOLE)
        async with asyncio.timeout(PATIENCE_SECONDS):
            assert await buys(market, await market.member(url=f"{relay.url},{market.url}"))


async def test_a_listener_leaves_a_node_that_is_cut_off(market, cut_off):
    listener = await market.enter(Session(market.maker.name, f"{cut_off.url},{market.url}"))
    trades = await listener.market_data(market.name, ["trade"])
    async with asyncio.timeout(PATIENCE_SECONDS):
        await listener.reconnected()
        await buys(market, await market.member())
        assert (await anext(trades)).qty == 10


async def test_it_leaves_a_node_that_is_cut_off_when_one_address_balances_over_several(market, cut_off):
    async with Wiretap(cut_off.url) as balancer:
        operator = await market.enter(Operator(balancer.url))
        balancer.mend(market.url)
        async with asyncio.timeout(PATIENCE_SECONDS):
            await operator.require(cmd.SimulateBroker("fill"))
        assert len(balancer.subscriptions) == 2


async def test_it_keeps_its_connection_if_no_other_node_does_better(cut_off, monkeypatch):
    searched, dial = asyncio.Queue(), _dialling.Dialler.dial

    async def counted(*arguments):
        try:
            return await dial(*arguments)
        finally:
            searched.put_nowait(None)

    async with Session("A", f"{cut_off.url},{cut_off.url}") as session:
        connection = session._link._nats
        monkeypatch.setattr(_dialling.Dialler, "dial", counted)
        await searched.get(), await searched.get()
        assert session._link._nats is connection and connection.is_connected


async def test_it_comes_back_when_nats_drops_it_as_stale(market, wiretap):
    customer = await market.member(url=wiretap.url)
    wiretap.tell_the_client(b"-ERR 'Stale Connection'\r\n")
    await customer.reconnected()
    assert await buys(market, customer)


async def test_it_unsubscribes_when_the_last_stream_of_a_subject_is_closed(market, wiretap):
    def subscribed():
        return {subject for subject in wiretap.subscriptions[-1].values() if subject.startswith("legato.md")}

    customer = await market.member(url=wiretap.url)
    first, second = [await customer.market_data(market.name, kinds) for kinds in (["trade", "bbo"], ["trade"])]
    first.close()
    with await customer.drop_copy(customer.name):
        assert subscribed() == {subjects.market_data(market.name, "trade")}
    assert await buys(market, customer) and (await anext(second)).qty == 10

    second.close()
    wiretap.cut()
    wiretap.mend()
    await customer.reconnected()
    assert subscribed() == set()
    with await customer.market_data(market.name, ["trade"]) as third:
        assert await buys(market, customer) and (await anext(third)).qty == 10
