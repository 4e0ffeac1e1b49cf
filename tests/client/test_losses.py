"""Whatever the line loses or repeats, each order is made once and each report is seen once, in order."""

import asyncio
import random

import pytest

from legato import commands as cmd
from legato import events as ev
from legato.client import Member, Operator, Overflow, ReportsLost, _inbox, _outbox, _stream
from tests.support.exchange import PATIENCE_SECONDS, running_exchange
from tests.support.nats import break_unnoticed


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(_outbox, "RECEIPT_SECONDS", 0.5)
    monkeypatch.setattr(_inbox, "CHECK_SECONDS", 0.3)


async def until(stream, wanted):
    seen = []
    async for event in stream:
        seen.append(event)
        if wanted(event):
            return seen
    raise AssertionError(f"the stream ended after {seen}")


@pytest.mark.parametrize("message", ['"type":"order"', '"received"'], ids=["order", "receipt"])
async def test_an_order_is_made_once_when_it_or_its_receipt_is_lost(market, wiretap, message):
    customer = await market.member(url=wiretap.url)
    lost = wiretap.lose(message)

    order = await customer.order(market.call, "buy", 10, "2.05")
    [open_order] = (await customer.open_orders(market.name))[market.name]

    assert lost.is_set()
    assert (order.status, open_order.id, open_order.leaves) == ("resting", order.id, 10)


async def test_a_lost_last_report_is_noticed_and_fetched(market, wiretap):
    customer = await market.member(url=wiretap.url)
    order = await (await customer.order(market.call, "buy", 10, "2.05")).settled()
    lost = wiretap.lose('"type":"fill"')

    await market.maker.order(market.call, "sell", 10, "2.05")
    await order.done()

    assert lost.is_set()
    assert (order.status, order.filled) == ("filled", 10)


async def test_it_reconnects_when_the_line_breaks_with_a_message_still_to_write(market):
    customer = await market.member()
    await break_unnoticed(customer._link._nats)
    async with asyncio.timeout(PATIENCE_SECONDS):
        assert (await (await customer.order(market.call, "buy", 10, "2.20")).done()).filled == 10


async def test_what_happened_while_the_line_was_down_arrives_and_what_waited_is_sent(market, wiretap):
    customer = await market.member(url=wiretap.url)
    first = await (await customer.order(market.call, "buy", 10, "2.05")).settled()

    wiretap.cut()
    await (await market.maker.order(market.call, "sell", 10, "2.05")).done()
    sending = asyncio.create_task(customer.order(market.call, "buy", 3, "2.20"))
    wiretap.mend()

    assert (await first.done()).filled == 10
    assert (await (await sending).done()).filled == 3


async def test_reports_come_once_and_in_order_through_losses_repeats_and_cuts(market, wiretap):
    dice = random.Random(7)
    customer = await market.member(url=wiretap.url)
    wiretap.repeats = True
    orders = []
    with customer.reports() as reports:
        for number in range(60):
            if dice.random() < 0.2:
                wiretap.lose("MSG legato.report")
            if number % 20 == 10:
                wiretap.cut()
                wiretap.mend()
            orders.append(await customer.order(market.call, "buy", 1, "2.20"))
        await asyncio.gather(*(order.done() for order in orders))
    seen = [report async for report in reports]

    assert [report.report_seq for report in seen] == list(range(1, len(seen) + 1))
    assert [report.id for report in seen if isinstance(report, ev.Fill)] == [order.id for order in orders]


async def test_a_new_session_carries_on_after_the_last_report_that_the_old_one_kept(market):
    old = await market.member()
    order = await (await old.order(market.call, "buy", 10, "2.05")).settled()
    await old.close()
    await (await market.maker.order(market.call, "sell", 10, "2.05")).done()

    new = Member(old.name, market.url, after={market.name: order.reports[-1].report_seq})
    reports = new.reports()
    await market.enter(new)

    fill = await anext(reports)
    assert (type(fill), fill.id, fill.report_seq) == (ev.Fill, order.id, 3)


async def test_an_exchange_that_begins_again_on_new_data_is_noticed_and_can_be_traded_on(market, wiretap):
    customer = await market.member(url=wiretap.url)
    gone = await (await customer.order(market.call, "buy", 10, "2.05")).settled()

    with running_exchange("--empty") as new:
        async with Operator(new.url) as operator:
            await operator.require(cmd.ListSeries(market.name, (market.call,)), cmd.Admit(customer.name))
        wiretap.cut()
        wiretap.mend(new.url)

        with pytest.raises(ReportsLost, match="new data"):
            await gone.done()
        assert (await (await customer.order(market.call, "buy", 1, "2.05")).settled()).status == "resting"
        await customer.close()


async def test_a_quote_without_a_receipt_is_not_sent_again(market, wiretap):
    maker = await market.member("MM2", wiretap.url, capacity="market_maker")
    wiretap.lose('"type":"quote"')

    [receipt] = await maker.send(cmd.Quote(market.call, "2.10", 5))
    await maker.open_orders(market.name)

    assert receipt.reason == "stale_quote"
    bbos = [event for event in await maker.snapshot(market.name) if isinstance(event, ev.Bbo)]
    assert "2.10" not in [bbo.bid for bbo in bbos]


async def test_a_late_joiner_gets_the_market_as_it_stands_and_again_after_a_reconnect(market, wiretap):
    customer = await market.member(url=wiretap.url)
    quotes = await customer.market_data(market.name, ["bbo"], snapshot=True)
    at_first = await until(quotes, lambda bbo: bbo.symbol == market.high_call)

    wiretap.cut()
    await (await market.maker.order(market.call, "buy", 5, "2.07")).settled()
    wiretap.mend()
    later = await until(quotes, lambda bbo: bbo.bid == "2.07")

    assert [(bbo.bid, bbo.ask) for bbo in at_first] == [("2.00", "2.20"), ("0.50", "0.60")]
    assert later[-1].bid_size == 5


async def test_market_data_that_is_repeated_is_seen_once(market, wiretap):
    customer = await market.member(url=wiretap.url)
    trades = await customer.market_data(market.name, ["trade"])
    wiretap.repeats = True

    for qty in (1, 2, 3):
        await customer.order(market.call, "buy", qty, "2.20")

    assert [trade.qty for trade in await until(trades, lambda trade: trade.qty == 3)] == [1, 2, 3]


async def test_a_reader_that_falls_too_far_behind_is_told(market, monkeypatch):
    customer = await market.member()
    monkeypatch.setattr(_stream, "MAX_UNREAD", 3)
    reports = customer.reports()

    for _ in range(2):
        await (await customer.order(market.call, "buy", 1, "2.20")).done()

    assert [(await anext(reports)).report_seq for _ in range(3)] == [1, 2, 3]
    with pytest.raises(Overflow):
        await anext(reports)
