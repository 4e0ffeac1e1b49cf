"""A small market, and the console's page as a user handles it."""

from playwright.async_api import expect

from legato import commands as cmd
from legato.client import Feed, Member, Operator

PATIENCE_MS = 60_000


def call(class_, strike):
    return f"{class_}270115C{strike * 1000:08}"


def buy_write(class_):
    return cmd.Leg(class_, "buy", 100), cmd.Leg(call(class_, 10), "sell")


async def list_class(url, class_, members, passwords=None, **settings):
    """The stock is 10.05 to 10.15 and the 10 call 1.00 to 1.20, so the buy-write is 8.85 to 9.15."""
    password = (passwords or {}).get
    async with Operator(url, password=password("operator")) as operator:
        await operator.require(
            cmd.ListSeries(class_, (call(class_, 10), call(class_, 12))),
            cmd.Configure(class_, {"profile": "cboe"} | settings),
            cmd.Admit("MM", "market_maker"),
            *map(cmd.Admit, members),
        )
    async with Member("MM", url, password=password("MM")) as maker:
        await maker.require(
            cmd.Quote(call(class_, 10), "1.00", 100, "1.20", 100), cmd.Quote(call(class_, 12), "0.30", 100, "0.40", 100)
        )
    async with Feed("operator", url, password=password("operator")) as feed:
        await feed.require(cmd.AwayQuote(class_, "10.05", 5000, "10.15", 5000))


async def look_at(page, class_):
    await page.get_by_label("Class", exact=True).select_option(class_)
    await expect(page.get_by_label(f"Buy {class_} stock at 10.15")).to_be_visible()


async def build_buy_write(page, class_):
    await page.get_by_label(f"Buy {class_} stock at").click()
    await page.get_by_role("button", name=f"Sell {class_} Jan 15 \u201927 10 call at 1.00").click()


async def open_tab(page, name):
    await page.get_by_role("tab", name=name).click()
