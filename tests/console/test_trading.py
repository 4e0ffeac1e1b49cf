"""The console in a real browser, on an exchange without logins. Each test has a class and a member of its own."""

import asyncio
import contextlib
import itertools
import re
from types import SimpleNamespace

import pytest
import pytest_asyncio
from playwright.async_api import TimeoutError as GaveUp
from playwright.async_api import expect

from legato import commands as cmd
from legato.client import Member, Operator
from legato.events import Fill
from legato.strategies import mirror
from tests.console.screen import build_buy_write, buy_write, call, list_class, look_at, open_tab
from tests.support.exchange import running_exchange

pytestmark = pytest.mark.asyncio(loop_scope="module")

CLASSES = map("".join, itertools.product("ABC", repeat=3))
JAN = "Jan 15 \u201927"


@pytest.fixture(scope="module")
def exchange():
    with running_exchange("--empty") as exchange:
        yield exchange


@pytest_asyncio.fixture(loop_scope="module")
async def desk(exchange, page):
    class_ = next(CLASSES)
    name = f"USER-{class_}"
    await list_class(exchange.url, class_, [name, "OTHER"], coa_ms=50)
    await page.goto(exchange.http_url)
    await page.get_by_label("Trade as").select_option(name)
    await look_at(page, class_)
    async with Operator(exchange.url) as operator, Member("OTHER", exchange.url) as other:
        yield SimpleNamespace(class_=class_, name=name, operator=operator, other=other)


async def rest_a_seller(desk, price="-9.13", qty=10):
    await (await desk.other.complex_order(mirror(buy_write(desk.class_)), qty, price, coa=False)).settled()


async def test_a_buy_write_is_built_from_prices_traded_and_explained(page, desk):
    await rest_a_seller(desk)
    await expect(page.locator("#strategies td")).to_have_text(
        [f"{JAN} 10 buy-write", "\u2013", "9.1310", "8.85 to 9.15"]
    )

    await build_buy_write(page, desk.class_)
    await page.get_by_label("Quantity").fill("10")
    await expect(page.locator("#strategy")).to_have_text(f"Buy {desk.class_} {JAN} 10 buy-write")
    await expect(page.locator("#derived b")).to_have_text(["8.85", "9.00", "9.15"])
    await expect(page.locator("#acceptable")).to_have_text("Acceptable market: 8.83 to 9.17")
    await expect(page.locator("#payoff dd")).to_have_text(["$85", "$915", "9.15"])
    await expect(page.locator("#cost")).to_have_text("You pay at most 9.15 each: $9,150 for 10.")
    await page.get_by_role("button", name="Send order").dblclick()

    await expect(page.locator("#orders .badge")).to_have_text(["Filled"])
    await expect(page.locator("#trades li")).to_have_text([re.compile(f"{JAN} 10 call ◆101.00$")])
    await expect(page.locator("#auction-list li")).to_contain_text(["10 matched"])
    await expect(page.locator("#strategies tr")).to_have_count(0)
    story = page.locator("#steps")
    await expect(story).to_contain_text("Filled 10, pay 9.13")
    await expect(story).to_contain_text("it may trade from 8.83 to 9.17")
    await expect(story).not_to_contain_text("OTHER")


async def test_a_credit_is_received_and_a_resting_order_is_cancelled_after_a_reload(page, desk):
    await page.get_by_label(f"Sell {desk.class_} {JAN} 10 call").click()
    await page.get_by_label(f"Buy {desk.class_} {JAN} 12 call").click()
    await page.get_by_role("button", name="Middle").click()
    await expect(page.locator("#cost")).to_have_text("You receive at least 0.75 each: $75 for 1.")
    await expect(page.locator("#payoff dd")).to_have_text(["$75", "$125", "10.75"])
    await page.get_by_role("button", name="Send order").click()
    await expect(page.locator("#strategies td")).to_have_text(
        [f"{JAN} 10/12 call vertical", "\u2013", "0.751", "0.60 to 0.90"]
    )

    await page.reload()
    await expect(page.locator("#orders .terms")).to_have_text(
        [f"Sell 1 {desk.class_} {JAN} 10/12 call vertical, receive 0.75"]
    )
    await page.locator("#orders").get_by_role("button", name="Cancel", exact=True).click()
    await expect(page.locator("#orders .badge")).to_have_text(["Cancelled"])


async def test_an_auction_is_answered_with_one_click(page, desk):
    await desk.operator.require(cmd.Configure(desk.class_, {"coa_ms": 2000}))
    fills = []
    while not fills:  # a busy machine can miss an auction
        order = await desk.other.complex_order(buy_write(desk.class_), 25, "9.12", tif="ioc", coa=True)
        with contextlib.suppress(GaveUp):
            await page.get_by_role("button", name="Sell 10, receive 9.11").click(timeout=2000)
        await order.done()
        fills = order.fills
    assert [(fill.qty, fill.price) for fill in fills] == [(10, "9.11")]
    await expect(page.locator("#orders .badge").first).to_have_text("Filled")


async def test_an_order_on_par_is_repriced_auctioned_and_filled(page, desk):
    order = await desk.other.complex_order(buy_write(desk.class_), 10, "9.15", effect="debit")
    await open_tab(page, "PAR and booth")
    row = page.locator("#queue li", has_text=order.id)
    await expect(row).to_contain_text("stock does not leg")
    await row.locator(".row").click()
    await expect(page.locator("#steps")).to_contain_text("10 routed to PAR")

    await rest_a_seller(desk, "-9.12")
    await row.get_by_label("New price").fill("9.12")
    reports = desk.other.reports()  # an order on PAR counts as done, so there is no end to wait for
    await row.get_by_role("button", name="Auction", exact=True).click()
    fill = await anext(each async for each in reports if isinstance(each, Fill) and each.id == order.id)
    assert (fill.qty, fill.price, fill.leaves) == (10, "9.12", 0)
    await expect(row).to_have_count(0)


async def test_the_operator_resolves_the_ticket_of_a_silent_broker_dealer(page, desk):
    await open_tab(page, "Operator")
    await page.get_by_label("From now on").select_option("silent")
    await page.get_by_role("button", name="Set", exact=True).click()
    await expect(page.locator("#notice")).to_have_text("From now on the broker-dealer stays silent.")
    try:
        await rest_a_seller(desk)
        await build_buy_write(page, desk.class_)
        await page.get_by_role("button", name="Send order").click()
        await expect(page.locator("#tickets .terms")).to_have_text(
            [f"{desk.class_}-T1: 100 {desk.class_} at 10.13, {desk.name} buys, OTHER sells"]
        )
        await expect(page.locator("#orders .badge")).to_have_text(["Stock pending"])
    finally:
        await desk.operator.require(cmd.SimulateBroker("fill"))
    await page.get_by_role("button", name="Mark filled").click()
    await expect(page.locator("#orders .badge")).to_have_text(["Filled"])
    await expect(page.locator("#steps")).to_contain_text(f"The operator gave the answer to {desk.class_}-T1.")


async def test_the_operator_halts_a_class_and_changes_a_setting(page, desk):
    await open_tab(page, "Operator")
    await page.get_by_label("Setting").select_option("coa_ms")
    await expect(page.get_by_role("textbox", name="Value")).to_have_value("50")
    for value, notice in (("9000", "`coa_ms` must be"), ("250", "coa_ms is now 250")):
        await page.get_by_role("textbox", name="Value").fill(value)
        await page.get_by_role("button", name="Change", exact=True).click()
        await expect(page.locator("#notice")).to_contain_text(notice)
    assert (await desk.operator.query("settings", desk.class_))[0]["coa_ms"] == 250

    await page.get_by_role("button", name=f"Halt {desk.class_}").click()
    await expect(page.locator("#class-flags")).to_have_text("Halted")
    await page.get_by_role("button", name=f"Resume {desk.class_}").click()
    await expect(page.locator("#class-flags")).to_be_hidden()


async def test_an_order_id_made_of_html_stays_text(page, desk):
    id = "<img src=x onerror=alert(1)><b>bold</b>"
    await build_buy_write(page, desk.class_)
    await page.get_by_text("More terms").click()
    await page.locator("#ticket").get_by_label("Order id").fill(id)
    await page.get_by_label("If manual").select_option("booth")
    await page.get_by_role("button", name="Send order").click()
    await open_tab(page, "PAR and booth")
    row = page.locator("#queue li", has_text=desk.name)
    await expect(row.locator("code")).to_have_text(f"{desk.name} {id}")
    await expect(page.locator("#orders code")).to_have_text(id)
    await expect(page.locator("#steps code")).to_have_text(id)
    await expect(page.locator("main img, code *")).to_have_count(0)
    await row.get_by_role("button", name="Cancel", exact=True).click()
    await expect(page.locator("#orders .badge")).to_have_text(["Cancelled"])


async def test_a_simple_order_by_keyboard_alone_on_a_phones_screen(page, desk):
    await page.set_viewport_size({"width": 360, "height": 740})
    for key in ("Escape", "c", "ArrowUp", "ArrowRight", "Enter", "t", "Control+a", "3"):
        await page.keyboard.press(key)
    await expect(page.locator("#cost")).to_have_text("You pay at most 1.20 each: $360 for 3.")
    await page.keyboard.press("Enter")
    await expect(page.locator("#orders .latest")).to_contain_text(f"buy 3 {desk.class_} {JAN} 10 call at 1.20")
    assert await page.evaluate("document.documentElement.scrollWidth") == 360


async def test_only_one_expiry_of_a_large_chain_is_drawn(exchange, page, desk):
    name = desk.class_
    series = [
        f"{name}27{month:02}20{right}{n * 500:08}" for month in range(2, 12) for right in "CP" for n in range(1, 187)
    ]
    await desk.operator.require(cmd.ListSeries(name, tuple(series)))
    async with Member("MM", exchange.url) as maker:
        await maker.require(*(cmd.Quote(symbol, "1.00", 1, "1.10", 1) for symbol in series))
        await page.get_by_label("Expiry").select_option("2027-11-20")
        await expect(page.locator("#strikes tr")).to_have_count(186)
        await maker.require(cmd.Quote(series[-1], "1.05", 7, "1.10", 1))
    await expect(page.get_by_label(f"Sell {name} Nov 20 \u201927 93 put at 1.05")).to_have_text("1.057")


@pytest.mark.parametrize("lost", ["console", "nats"])
async def test_it_reconnects_by_itself(exchange, page, desk, lost):
    resting = await desk.other.complex_order(mirror(buy_write(desk.class_)), 10, "-9.13", coa=False)
    await expect(page.locator("#strategies tr")).to_have_count(1)
    await build_buy_write(page, desk.class_)
    await asyncio.to_thread(exchange.kill, lost)
    await resting.cancel()
    await desk.other.order(call(desk.class_, 12), "buy", 1, "0.35")
    await expect(page.get_by_label(f"Sell {desk.class_} {JAN} 12 call at 0.35")).to_be_visible()
    await expect(page.locator("#strategies tr")).to_have_count(0)
    await expect(page.locator("#connection")).to_have_text("Live")
    await expect(page.locator("#legs li")).to_have_count(2)
