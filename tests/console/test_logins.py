"""With logins, the console is whoever signs in, and no more."""

import contextlib
import io

import pytest
import pytest_asyncio
from playwright.async_api import expect

from legato.client import Member
from legato_cli.main import main
from tests.console.screen import buy_write, list_class, look_at, open_tab
from tests.console.sockets import signed_in
from tests.support.exchange import running_exchange

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def exchange(tmp_path_factory):
    """ALICE and BOB each have an order on PAR."""
    logins = tmp_path_factory.mktemp("console") / "logins"

    def members(*arguments):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main(["members", *arguments, "--logins", str(logins)]) == 0
        return printed.getvalue().strip()

    members("init")
    passwords = {name: members("add", name) for name in ("ALICE", "BOB", "MM")}
    passwords["operator"] = (logins / "passwords" / "operator").read_text()
    with running_exchange("--empty", "--logins", logins) as exchange:
        await list_class(exchange.url, "XYZ", ["ALICE", "BOB"], passwords, coa=False)
        for name in ("ALICE", "BOB"):
            async with Member(name, exchange.url, password=passwords[name]) as member:
                await (await member.complex_order(buy_write("XYZ"), 1, "9.15", id=f"of-{name}")).settled()
        exchange.passwords = passwords
        yield exchange


async def sign_in(page, name, password, role="member"):
    await page.get_by_label("Name").fill(name)
    await page.get_by_label("Password").fill(password)
    await page.get_by_label("Role").select_option(role)
    await page.get_by_role("button", name="Sign in").click()


async def test_a_member_sees_only_its_own_and_the_operator_all(exchange, page):
    await page.goto(exchange.http_url)
    await sign_in(page, "ALICE", "a guess")
    await expect(page.locator("#sign-in-error")).to_have_text("The name or the password is wrong.")
    await sign_in(page, "ALICE", exchange.passwords["ALICE"], "operator")
    await expect(page.locator("#sign-in-error")).to_have_text("The login ALICE may not send to legato.admin")
    await expect(page.locator("main")).to_be_hidden()

    await sign_in(page, "ALICE", exchange.passwords["ALICE"])
    await look_at(page, "XYZ")
    await expect(page.get_by_role("tab")).to_have_text(["My orders", "PAR and booth 1"])
    await expect(page.locator("#orders code")).to_have_text(["of-ALICE"])
    await open_tab(page, "PAR")
    await expect(page.get_by_role("button", name="Resubmit")).to_have_count(0)
    assert "BOB" not in await page.content()

    await page.get_by_role("button", name="Sign out").click()
    await sign_in(page, "operator", exchange.passwords["operator"], "operator")
    await expect(page.get_by_role("tab")).to_have_text(["PAR and booth 2", "Operator"])
    await expect(page.get_by_role("button", name="Resubmit")).to_have_count(2)


async def test_a_members_socket_gives_no_more_than_its_page(exchange):
    async with signed_in(exchange.http_url, name="ALICE", password=exchange.passwords["ALICE"]) as tab:
        assert (await tab.ask("explain", {"class": "XYZ", "member": "ALICE", "id": "of-ALICE"}))["result"]
        assert (await tab.ask("explain", {"class": "XYZ", "member": "BOB", "id": "of-BOB"}))["reason"] == "malformed"
        for command in (
            {"type": "halt", "class": "XYZ"},
            {"type": "simulate_broker", "mode": "silent"},
            {"type": "manual", "class": "XYZ", "member": "BOB", "id": "of-BOB", "action": "cancel"},
        ):
            answer = await tab.ask("send", {"command": command})
            assert answer["error"] == f"This login may not send {command['type']}."
    async with signed_in(exchange.http_url, name="operator") as tab:
        assert tab.greeting == ["refused", None]
