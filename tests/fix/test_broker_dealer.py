"""The stock executor of a real exchange, with the test as its FIX broker-dealer."""

import asyncio
import contextlib
import socket

import pytest

from legato import events
from legato.client import Member, Operator
from legato.commands import Leg, ResolveStock
from tests.fix.market import call, other_side_of_buy_write
from tests.fix.peer import PATIENCE_SECONDS, Peer
from tests.fix.venue import command, open_market
from tests.support.exchange import running_exchange

NAMES = ("ALPHA", "BETA", "GAMMA")


@pytest.fixture(scope="module")
def listeners():
    with contextlib.ExitStack() as exits:
        yield {name: exits.enter_context(socket.create_server(("127.0.0.1", 0))) for name in NAMES}


@pytest.fixture(scope="module")
def exchange(listeners):
    brokers = [
        f"{name}=fix://LEGATO:s3%40cret@127.0.0.1:{each.getsockname()[1]}/{name}" for name, each in listeners.items()
    ]
    with running_exchange("--empty", env={"LEGATO_FIX_BROKERS": ",".join(brokers)}) as exchange:
        yield exchange


class BrokerDealer(Peer):
    def __init__(self, name, listeners):
        super().__init__(name)
        self.listener = listeners[name]
        self.listener.setblocking(False)

    async def pick_up(self):
        """Returns the Logon. A caller that was kept waiting may have left, and then the next is taken."""
        while True:
            connection, _ = await asyncio.wait_for(
                asyncio.get_running_loop().sock_accept(self.listener), PATIENCE_SECONDS
            )
            self.reader, self.writer = await asyncio.open_connection(sock=connection)
            logon = await self.read()
            self.send("35=A|98=0|108=10", "35=1|112=there")
            if logon and await self.next_of("0"):
                return logon

    async def next_of(self, *types):
        while (message := await self.read()) and message[35] not in types:
            if message[35] == "1":
                self.send(f"35=0|112={message[112]}")
            elif message[35] == "2":  # this broker-dealer has nothing worth resending but what a test sends again
                resume, self.next_out = self.next_out, int(message[7])
                self.send(f"35=4|43=Y|123=Y|36={resume}")
                self.next_out = resume
                self.send("35=1|112=there")
        return message

    def report(self, ticket, side, outcome):
        self.send(f"35=8|37=1|17={self.next_out}|11={ticket}-{'B' if side == 1 else 'S'}|54={side}|{outcome}")

    def fill(self, cross, shares=1000):
        for side in (1, 2):
            self.report(cross[548], side, f"150=F|39=2|32={shares}|31={cross[44]}|14={shares}|151=0|6={cross[44]}")


async def match(member, maker, sale="sell"):
    """The member's buy-write meets a resting order."""
    await maker.require(command(other_side_of_buy_write(member.name, maker.new_id(), 10, sale=sale)))
    return await member.complex_order([Leg(member.name, "buy", 100), Leg(call(member.name, 10), "sell")], 10, "9.10")


async def next_event(stream, kind):
    async with asyncio.timeout(PATIENCE_SECONDS):
        return await anext(event async for event in stream if isinstance(event, kind))


async def test_one_ticket_trades_one_is_refused_and_a_kill_sends_neither_twice(exchange, listeners):
    alpha = BrokerDealer("ALPHA", listeners)
    async with (
        open_market(exchange.url, "AAA", broker="ALPHA", stock_timeout_ms=60_000) as maker,
        Member("AAA", exchange.url) as member,
    ):
        assert (await alpha.pick_up()).only(49, 56, 554) == "49=LEGATO|56=ALPHA|554=s3@cret"
        first = await match(member, maker)
        cross = await alpha.next_of("s")
        buyer = "54=1|11=AAA-T1-B|453=1|448=AAA|447=D|452=3|38=1000|58=QCT"
        assert f"|548=AAA-T1|549=1|550=0|552=2|{buyer}|54=2|11=AAA-T1-S|453=1|448=MM|" in cross.text
        assert cross.only(55, 40, 44) == "55=AAA|40=2|44=10.10"

        await asyncio.to_thread(exchange.kill, "stock-executor")
        await alpha.hang_up()
        assert int((await alpha.pick_up())[34]) > int(cross[34])
        alpha.fill(cross)
        await first.done()
        assert [(leg.qty, leg.price) for fill in first.fills for leg in fill.legs] == [(1000, "10.10"), (10, "1.00")]

        reports = maker.reports()
        second = await match(member, maker, "short")
        assert "|54=5|11=AAA-T2-S|" in (await alpha.next_of("s")).text
        alpha.report("AAA-T2", 5, "150=8|39=8|14=0|151=0|6=0|9601=2|58=no locate")
        routed = await next_event(reports, events.Routed)
        assert (routed.reason, "no locate" in routed.text, second.filled) == ("stock_refused", True, 0)
    assert [message[548] for message in alpha.seen if message[35] == "s"] == ["AAA-T1", "AAA-T2"]
    await alpha.hang_up()


async def test_a_partial_fill_is_an_alert_and_the_operator_settles_it(exchange, listeners):
    beta = BrokerDealer("BETA", listeners)
    async with (
        open_market(exchange.url, "BBB", broker="BETA", stock_timeout_ms=60_000) as maker,
        Member("BBB", exchange.url) as member,
        Operator(exchange.url) as operator,
    ):
        alerts = await operator.events()
        await beta.pick_up()
        order = await match(member, maker)
        beta.fill(await beta.next_of("s"), 300)
        alert = await next_event(alerts, events.StockConflict)
        assert (alert.ticket, "filled only 300 of 1000 shares" in alert.text) == ("BBB-T1", True)
        assert ([ticket["ticket"] for ticket in await operator.query("tickets", "BBB")], order.filled) == (
            ["BBB-T1"],
            0,
        )
        await operator.require(ResolveStock("BBB", "BBB-T1", "filled"))
        await order.done()
        assert order.filled == 10
    await beta.hang_up()


async def test_an_overdue_ticket_is_cancelled_at_the_broker_dealer(exchange, listeners):
    gamma = BrokerDealer("GAMMA", listeners)
    async with (
        open_market(exchange.url, "CCC", broker="GAMMA", stock_timeout_ms=3000) as maker,
        Member("CCC", exchange.url) as member,
    ):
        reports = member.reports()
        await gamma.pick_up()
        await match(member, maker)
        await gamma.next_of("s")
        assert (await gamma.next_of("u")).only(548, 551) == "548=CCC-T1-C|551=CCC-T1"
        gamma.send("35=8|37=1|17=x|11=CCC-T1-BC|41=CCC-T1-B|54=1|150=4|39=4|14=0|151=0|6=0")
        assert (await next_event(reports, events.Routed)).reason == "stock_refused"
    await gamma.hang_up()
