"""An order is followed to its end, whichever end that is."""

import asyncio
import subprocess
import sys
from decimal import Decimal

import pytest

from legato import commands as cmd
from legato import events as ev
from legato import strategies
from legato.client import ConnectionFailed, Member, Refused


def story(order):
    return [type(report).__struct_config__.tag for report in order.reports]


async def test_an_auctioned_buy_write_fills_after_the_broker_dealer_has_traded_the_stock(market):
    await market.configure(coa=True, coa_ms=1000)
    customer = await market.member()
    auctions = await market.maker.market_data(market.name, ["auction"])

    order = await customer.complex_order(market.buy_write, 10, "48.00", account="A1")
    response = await market.maker.respond(await anext(auctions), 10, "-47.95")
    await asyncio.gather(order.done(), response.done())

    assert story(order) == ["accepted", "stock_pending", "fill"]
    assert (order.status, order.filled, order.leaves, order.average_price) == ("filled", 10, 0, Decimal("47.95"))
    assert (response.status, response.average_price) == ("filled", Decimal("-47.95"))
    assert [report async for report in order.follow()] == order.reports


async def test_an_order_rests_is_replaced_fills_in_part_and_is_cancelled(market):
    customer = await market.member()
    order = await (await customer.order(market.call, "buy", 10, "2.05", id="first")).settled()
    assert order.status == "resting"

    await order.replace(price=Decimal("2.10"), qty=12, id="second")
    await (await market.maker.order(market.call, "sell", 4, "2.10")).done()
    await order.cancel()

    assert story(order) == ["accepted", "rested", "replaced", "rested", "fill", "cancelled"]
    assert (order.id, order.status, order.filled, order.leaves, order.reason) == (
        "second",
        "cancelled",
        4,
        0,
        "requested",
    )
    assert await customer.open_orders(market.name) == {market.name: []}


async def test_a_refused_replacement_raises_and_leaves_the_order_as_it_was(market):
    customer = await market.member()
    order = await customer.order(market.call, "buy", 10, "2.05", id="first")

    with pytest.raises(Refused) as refusal:
        await order.replace(price="2.055")

    assert refusal.value.reason == "bad_increment"
    assert (order.id, order.status, order.leaves) == ("first", "resting", 10)


async def test_rejections_by_order_entry_and_by_the_engine_both_end_the_order_and_are_reported_once(market):
    customer = await market.member()
    with customer.reports() as reports:
        unlisted = await (await customer.order("NOPE270115C00050000", "buy", 1, "1.00")).done()
        off_tick = await (await customer.order(market.call, "buy", 1, "1.001")).done()
        await customer.open_orders(market.name)

    assert [(order.status, order.reason) for order in (unlisted, off_tick)] == [
        ("rejected", "unknown_symbol"),
        ("rejected", "bad_increment"),
    ]
    assert [each.id async for each in reports if isinstance(each, ev.Rejected)] == [unlisted.id, off_tick.id]


async def test_an_id_that_was_used_before_makes_no_second_order(market):
    customer = await market.member()
    await (await customer.order(market.call, "buy", 1, "2.20", id="once")).done()

    again = await (await customer.order(market.call, "buy", 1, "2.20", id="once")).done()

    assert (again.status, again.filled) == ("duplicate", 0)


async def test_a_refused_stock_leg_routes_the_taker_and_puts_the_resting_order_back(market):
    customer = await market.member()
    await market.operator.require(cmd.SimulateBroker("refuse"))
    resting = await market.maker.complex_order(strategies.mirror(market.buy_write), 10, "-47.90")

    order = await (await customer.complex_order(market.buy_write, 4, "47.90")).done()
    await market.maker.open_orders(market.name)

    assert (order.status, order.reason, order.leaves) == ("routed", "stock_refused", 4)
    assert story(resting) == ["accepted", "rested", "stock_pending", "rested"]
    assert (resting.status, resting.leaves) == ("resting", 10)
    assert (await order.cancel()).status == "cancelled"


async def test_a_cancel_waits_for_the_stock_that_is_pending(market):
    customer = await market.member()
    await market.operator.require(cmd.SimulateBroker("silent"))
    await market.maker.complex_order(strategies.mirror(market.buy_write), 4, "-47.90")
    order = await customer.complex_order(market.buy_write, 10, "47.90")
    cancelling = asyncio.create_task(order.cancel())
    async for report in order.follow():
        if isinstance(report, ev.Cancelled):
            break
    assert (order.status, order.leaves) == ("working", 4)

    await market.operator.require(cmd.ResolveStock(market.name, f"{market.name}-T1", "filled"))
    await cancelling

    assert (order.status, order.filled, order.leaves) == ("cancelled", 4, 0)


async def test_a_legged_order_is_done_when_its_legs_are(market):
    await market.configure(coa=True, coa_ms=1, market_legging=True)
    customer = await market.member()

    order = await (await customer.complex_order(market.buy_write, 10, "market", id="bw")).done()

    assert [(leg.id, leg.status, leg.filled) for leg in order.children] == [
        ("bw/1", "filled", 1000),
        ("bw/2", "filled", 10),
    ]
    assert (order.status, order.filled, order.average_price) == ("filled", 10, Decimal("48.01"))


async def test_both_orders_of_a_cross_are_followed(market):
    await market.configure(aim_ms=1000)
    firm = await market.member()
    auctions = await market.maker.market_data(market.name, ["auction"])

    agency, contra = await firm.cross("aim", market.vertical, 10, "1.60", "-1.60", contra={"capacity": "broker_dealer"})
    await market.maker.respond(await anext(auctions), 4, "-1.55")
    await asyncio.gather(agency.done(), contra.done())

    assert (agency.status, agency.average_price) == ("filled", Decimal("1.58"))
    assert (contra.status, contra.filled, contra.reason) == ("cancelled", 6, "auction_ended")


@pytest.mark.parametrize(
    ("ids", "price", "statuses"),
    [
        (("a", "c"), "1.50", ["rejected", "rejected"]),
        (("used", "c"), "1.60", ["duplicate", "duplicate"]),
        (("a", "used"), "1.60", ["duplicate", "duplicate"]),
    ],
)
async def test_a_cross_that_fails_ends_both_of_its_orders(market, ids, price, statuses):
    firm = await market.member()
    await (await firm.order(market.call, "buy", 1, "2.20", id="used")).done()

    pair = await firm.cross("ctc", market.vertical, 10, price, "-1.60", id=ids[0], contra_id=ids[1])

    assert [(await order.done()).status for order in pair] == statuses


async def test_a_float_is_refused_before_anything_is_sent(market):
    customer = await market.member()
    with pytest.raises(ValueError, match="float"):
        await customer.order(market.call, "buy", 1, 2.2)
    with pytest.raises(ValueError, match="float"):
        await customer.cross("ctc", market.vertical, 1, "1.60", -1.6)
    assert await customer.open_orders(market.name) == {market.name: []}


async def test_closing_the_client_wakes_whoever_waits_for_an_order(market):
    customer = await market.member()
    order = await (await customer.order(market.call, "buy", 1, "2.05")).settled()
    waiting = asyncio.create_task(order.done())

    await customer.close()

    with pytest.raises(ConnectionFailed, match="closed"):
        await waiting


async def test_an_exchange_that_is_not_there_is_named_without_the_password(wiretap):
    await wiretap.__aexit__()
    with pytest.raises(ConnectionFailed) as failure:
        await Member("A", wiretap.url.replace("//", "//A:secret@")).connect()
    assert str(failure.value) == f"cannot connect to {wiretap.url}: nothing is listening there"


def test_importing_the_client_loads_no_service():
    code = "import sys, legato.client, legato.strategies; print([m for m in sys.modules if m.startswith('legato_')])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


async def test_a_change_that_names_the_wrong_class_is_refused_as_a_change(market):
    customer = await market.member()
    order = await (await customer.order(market.call, "buy", 10, "2.05")).settled()
    with customer.reports() as reports, await customer.drop_copy(customer.name) as copy:
        await customer.send(cmd.Cancel("NOPE", order.id), cmd.Replace("NOPE", order.id, "next", qty=5))
        await customer.open_orders(market.name)

    for stream in reports, copy:
        told = [(type(each), each.id, each.new_id) async for each in stream if not isinstance(each, ev.OpenOrders)]
        assert told == [(ev.CancelRejected, order.id, None), (ev.CancelRejected, order.id, "next")]
    assert (order.status, order.reason) == ("resting", None)
