"""The fixture and the scripted counterparty, as a user's own test suite meets them."""

import datetime
import itertools
import subprocess
import sys
from decimal import Decimal

import pytest

from legato import commands as cmd
from legato import events as ev
from legato import strategies
from legato.testing import Exchange
from tests.support.shell import blocks

BUY_WRITE = strategies.buy_write("XYZ", "2027-01-15", 50)
_numbers = itertools.count()


@pytest.fixture(scope="module")
def shared():
    with Exchange() as exchange:
        yield exchange


@pytest.fixture
async def trader(shared):
    async with shared.member(f"T{next(_numbers)}") as trader:
        yield trader
        await trader.cancel_all()


def test_the_manuals_tests_pass_in_a_suite_of_their_own(tmp_path):
    (tmp_path / "test_mine.py").write_text(blocks("docs/testing.md", "python")[0])
    command = [sys.executable, "-m", "pytest", "-q", "-o", "asyncio_mode=auto", "--basetemp", tmp_path / "temp"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "2 passed" in result.stdout, result.stdout


def test_the_plugin_loads_nothing_until_it_is_used():
    code = (
        "import sys, pytest; old = {*sys.modules}; import legato._pytest_plugin; print(*sorted({*sys.modules} - old))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "legato legato._pytest_plugin\n"


async def test_each_order_gets_one_step_and_what_rests_can_be_taken_later(shared, trader):
    shared.counterparty.fill(4)
    shared.counterparty.improve("0.02")

    first = await (await trader.complex_order(BUY_WRITE, 10, "47.95")).settled()
    second = await (await trader.complex_order(strategies.straddle("XYZ", "2027-01-15", 50), 3, "4.30")).done()
    assert (first.status, first.filled) == ("resting", 4)
    assert (second.status, second.average_price) == ("filled", Decimal("4.28"))

    shared.counterparty.take(trader.name, first.id)
    assert ((await first.done()).status, first.average_price) == ("filled", Decimal("47.95"))


async def test_orders_that_rest_without_an_auction_follow_the_script_too(shared, trader):
    shared.counterparty.ignore()
    shared.counterparty.fill()
    shared.counterparty.fill()

    ignored = await trader.order("XYZ270115P00045000", "buy", 5, "0.45")
    simple = await trader.order("XYZ270115C00055000", "sell", 5, "0.55")
    spread = await trader.complex_order(strategies.mirror(BUY_WRITE), 5, "-47.90", coa=False)

    assert [(await simple.done()).filled, (await spread.done()).filled, ignored.filled] == [5, 5, 0]


async def test_the_other_outcomes_in_the_manual(shared, trader):
    shared.counterparty.ignore()
    routed = await (await trader.complex_order(BUY_WRITE, 1, "market")).done()

    shared.counterparty.fill()
    shared.broker("silent")
    pending = await trader.complex_order(BUY_WRITE, 1, "47.90", coa=False)
    ticket = await anext(report.ticket async for report in pending.follow() if isinstance(report, ev.StockPending))
    shared.operate(cmd.ResolveStock("XYZ", ticket, "filled"), cmd.SimulateBroker("fill"))

    closed = await trader.complex_order(BUY_WRITE, 1, "47.00")
    shared.operate(cmd.CloseDay(datetime.date(2027, 1, 4)))
    await closed.done()

    assert (routed.reports[1].to, pending.status, closed.reason) == ("par", "filled", "day_closed")
