"""What the client sends again takes effect once, whatever has happened between the copies."""

import asyncio
import datetime
import json
import logging
import time

import nats
import pytest

from legato import commands as cmd
from legato import events as ev
from legato import strategies
from legato.client import Feed, Operator, _line, _outbox
from tests.support.nats import nats_server

CLOSE = cmd.CloseDay(datetime.date(2026, 12, 24))


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(_outbox, "RECEIPT_SECONDS", 0.5)


async def unanswered(market, wiretap, sending, *closes):
    """The command is carried out, but its sender hears nothing until after the closes."""
    wiretap.is_deaf = True
    with await market.maker.market_data(market.name, ["trade"]) as trades:
        task = asyncio.create_task(sending)
        await anext(trades)
    wiretap.cut()
    await market.operator.require(*closes)
    wiretap.is_deaf = False
    wiretap.mend()
    return await task


async def test_an_order_sent_again_across_two_closes_trades_once_and_its_id_is_free_again(market, wiretap):
    customer = await market.member(url=wiretap.url)
    seller = await market.maker.order(market.call, "sell", 100, "2.10", tif="gtc")

    first = await unanswered(market, wiretap, customer.order(market.call, "buy", 10, "2.10", id="a"), CLOSE, CLOSE)
    await first.done()
    wiretap.lose('"type":"order"')
    second = await (await customer.order(market.call, "buy", 3, "2.10", id="a")).done()
    await market.maker.open_orders(market.name)

    assert (first.filled, second.filled, seller.filled) == (10, 3, 13)


async def test_an_order_that_traded_is_not_rejected_because_its_series_has_since_expired(market, wiretap):
    expiring = strategies.option(market.name, "2026-12-24", 50, "call")
    await market.operator.require(cmd.ListSeries(market.name, (expiring,)))
    customer = await market.member(url=wiretap.url)
    await market.maker.order(expiring, "sell", 100, "2.10")

    order = await unanswered(market, wiretap, customer.order(expiring, "buy", 10, "2.10"), CLOSE)

    assert (order.status, order.filled, order.reason) == ("filled", 10, None)


async def test_a_copy_that_was_held_up_does_not_undo_what_followed(market, wiretap):
    customer = await market.member(url=wiretap.url)
    wiretap.lose('"type":"cancel_all"')
    await customer.cancel_all()
    order = await customer.order(market.call, "buy", 10, "2.05")

    wiretap.deliver_the_lost()

    assert [each.id for each in (await customer.open_orders(market.name))[market.name]] == [order.id]


async def test_nor_does_a_feeds_or_the_operators(market, wiretap):
    feed = await market.enter(Feed("ARCA", wiretap.url))
    await feed.require(cmd.Resume(market.name))
    wiretap.lose('"type":"halt"')
    await feed.require(cmd.Halt(market.name), cmd.Resume(market.name))
    wiretap.deliver_the_lost()
    await feed.require(cmd.ShortSaleRestriction(market.name, False))
    operator = await market.enter(Operator(wiretap.url))
    wiretap.lose('"type":"close_day"')
    await operator.require(CLOSE)
    order = await market.maker.order(market.call, "buy", 10, "2.05")
    wiretap.deliver_the_lost()
    await operator.require(cmd.SimulateBroker("fill"))

    await market.maker.open_orders(market.name)
    assert order.status == "resting"


async def test_a_late_copy_is_not_taken_for_an_answer_to_a_later_order_with_its_id(market, wiretap):
    customer = await market.member(url=wiretap.url)
    wiretap.lose('"type":"order"')
    await (await customer.order(market.call, "buy", 1, "2.20", id="a")).done()
    await market.operator.require(CLOSE)

    with customer.reports() as reports:
        wiretap.deliver_the_lost()
        order = await (await customer.order(market.call, "buy", 5, "2.05", id="a")).settled()

    assert [type(report) async for report in reports] == [ev.Duplicate, ev.Accepted, ev.Rested]
    assert order.status == "resting"


async def test_the_cause_of_a_lasting_busy_is_logged_once(monkeypatch, caplog):
    class FullDisk:
        closed, spawn = False, staticmethod(asyncio.create_task)

        async def request(self, subject, message, seconds, headers, again):
            numbers.append(int(headers["Legato-Number"].split()[1]))
            if len(numbers) == 4:
                return b'[{"status": "received"}]'
            return b'[{"status": "rejected", "reason": "busy", "text": "the disk is full"}]'

    numbers = []
    monkeypatch.setattr(_outbox, "FIRST_WARNING_SECONDS", 0)
    with caplog.at_level(logging.WARNING, "legato.client"):
        [receipt] = _outbox.Outbox(FullDisk(), "subject").add([cmd.CancelAll()])
        assert (await receipt).status == "received"
    assert (caplog.messages, numbers) == (["still sending: the disk is full (busy)"], [1, 2, 3, 4])


async def test_after_a_silence_an_order_is_sent_often_and_a_quote_only_while_it_is_fresh(monkeypatch):
    copies = asyncio.Queue()
    monkeypatch.setattr(_outbox, "RECEIPT_SECONDS", 60)
    monkeypatch.setattr(_outbox, "QUOTE_SECONDS", 0)
    monkeypatch.setattr(_line, "AGAIN_SECONDS", 0.01)
    with nats_server() as url:
        async with await nats.connect(url) as silent, Feed("V", url) as feed:
            await silent.subscribe("legato.feed.V", cb=copies.put)
            await silent.flush()
            await silent.flush()
            feed._outbox._silent_at = time.monotonic()
            [receipt] = await feed.send(cmd.AwayQuote("XYZ", "1.00", 1, "1.10", 1))
            halting = asyncio.create_task(feed.send(cmd.Halt("XYZ")))
            sent = [await copies.get() for _ in range(4)]
            halting.cancel()
    assert receipt.reason == "stale_quote"
    assert [json.loads(each.data)[0]["type"] for each in sent] == ["away_quote", "halt", "halt", "halt"]
    assert len({each.reply for each in sent[1:]}) == 1
