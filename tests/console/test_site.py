"""Who may reach the console, and what it does with bad input. It needs no exchange for that."""

import asyncio
import json
import socket
from types import SimpleNamespace

import aiohttp
import pytest
from aiohttp.test_utils import TestClient, TestServer

from legato.client import Operator
from legato_console import site, tab
from legato_console.seat import Bus, Seat
from tests.console.sockets import signed_in
from tests.support.exchange import eventually
from tests.support.nats import free_port
from tests.support.processes import ServiceProcess

PUBLIC = "https://legato.example.com"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "a" * 22 + "==",
}


@pytest.fixture
async def console():
    """Its bus is a port that is ours, and where nothing listens."""
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        bus = Bus(f"nats://127.0.0.1:{silent.getsockname()[1]}", None)
        async with TestClient(TestServer(site.Site(bus, [PUBLIC], 0).application(), host="127.0.0.1")) as client:
            client.url = f"http://127.0.0.1:{client.port}"
            yield client


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("127.0.0.1:8080", "http://127.0.0.1:8080", 101),
        ("localhost:9000", "http://localhost:9000", 101),
        ("legato.example.com", PUBLIC, 101),
        ("127.0.0.1:8080", "https://other.example", 403),
        ("127.0.0.1:8080", "http://127.0.0.1:3000", 403),
        ("127.0.0.1:8080", "null", 403),
        ("127.0.0.1:8080", None, 403),
        ("legato.example.com", "http://legato.example.com", 403),
        ("rebound.example:8080", "http://rebound.example:8080", 403),
        ("localhost.example", "http://localhost.example", 403),
    ],
)
async def test_only_its_own_page_opens_a_socket(console, host, origin, status):
    headers = UPGRADE | {"Host": host} | ({"Origin": origin} if origin else {})
    async with console.get("/socket", headers=headers) as response:
        assert response.status == status


async def test_it_serves_the_pages_files_and_no_others(console):
    page = await console.get("/")
    assert page.content_type == "text/html" and "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert (await console.get("/panels/chain.js")).content_type == "text/javascript"
    assert [(await console.get(path)).status for path in ("/site.py", "/..%2Fsite.py", "/metrics")] == [404] * 3
    assert (await console.get("/", headers={"Host": "rebound.example"})).status == 403


async def test_a_tab_is_told_that_the_bus_is_away(console):
    async with signed_in(console.url) as visitor:
        topic, why = visitor.greeting
        assert topic == "unreachable" and why.endswith("nothing is listening there")


@pytest.mark.parametrize("message", ["", "[", "[" * 10_000, '{"name": 1}', "x" * 20_000], ids=lambda text: text[:12])
async def test_nonsense_closes_the_socket(console, message, caplog):
    async with console.ws_connect("/socket", origin=console.url) as visitor:
        await visitor.send_str(message)
        assert (await visitor.receive()).type is aiohttp.WSMsgType.CLOSE
    assert caplog.records == []


async def test_tabs_are_limited_and_a_silent_one_is_dropped(console, monkeypatch):
    monkeypatch.setattr(site, "MAX_TABS", 1)
    async with console.ws_connect("/socket", origin=console.url):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await console.ws_connect("/socket", origin=console.url)
    monkeypatch.setattr(site, "MAX_TABS", 2)
    monkeypatch.setattr(tab, "SIGN_IN_SECONDS", 0)
    async with console.ws_connect("/socket", origin=console.url) as silent:
        assert (await silent.receive()).type is aiohttp.WSMsgType.CLOSE


def test_a_bad_address_is_named(tmp_path):
    settings = {"LEGATO_CONSOLE_PORT": free_port(), "LEGATO_CONSOLE_ORIGINS": f"{PUBLIC}/console"}
    with ServiceProcess("console", f"nats://127.0.0.1:{free_port()}", tmp_path, **settings) as service:
        eventually(lambda: not service.is_running)
        assert service.kill() == 2
        assert "LEGATO_CONSOLE_ORIGINS must list addresses with no path" in service.log_of_this_run()


async def test_what_a_tab_sent_while_the_console_was_paused_is_not_passed_on(monkeypatch):
    clock, sent = SimpleNamespace(now=0.0), []

    async def receive():
        await asyncio.sleep(0)
        if clock.now:
            raise ConnectionResetError("the tab has gone")
        clock.now += 60
        return json.dumps({"do": "send", "number": 1, "command": {"type": "cancel", "class": "XYZ", "id": "a"}})

    async def send(seat, command):
        sent.append(command)

    monkeypatch.setattr(tab, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(tab, "_send", send)
    woken = tab.Tab(SimpleNamespace(send_frame=lambda *_: asyncio.sleep(0)), None)
    woken._receive = receive
    with pytest.raises(ExceptionGroup) as ended:
        await woken._converse(Seat(operator=Operator()))
    assert (sent, str(ended.value.exceptions[0])) == ([], "the console was paused")
