"""The gateway in a real exchange."""

import asyncio
import datetime
import queue
import signal
import subprocess
import sys
from pathlib import Path

import nats
import pytest
import quickfix as fix

from legato import commands as cmd
from legato.client import Member, Operator
from legato_fix.gateway import Gateway
from legato_fix_session.dictionary import LEGATO_XML
from legato_fix_session.store import Store, StoredSession, StoreFailed
from tests.client.wiretap import Wiretap
from tests.fix.market import buy_write, call, credit_vertical, other_side_of_buy_write, other_side_of_vertical
from tests.fix.peer import PATIENCE_SECONDS, STANDARDS, Peer, Seen, now
from tests.fix.venue import command, fix_port, open_market
from tests.support.exchange import eventually, running_exchange
from tests.support.processes import ServiceProcess

EXAMPLE = Path(__file__).parents[2] / "examples" / "fix"


@pytest.fixture(scope="module")
def exchange():
    with running_exchange("--empty", "--fix-port", 0) as exchange:
        yield exchange


def bid(name, id, qty=10):
    return f"35=D|11={id}|55={call(name, 10)}|54=1|38={qty}|40=2|44=0.95"


async def hit(maker, name, qty):
    await (await maker.order(call(name, 10), "sell", qty, "0.95")).done()


async def open_ids(url, name):
    async with Member(name, url) as member:
        return [order.id for order in (await member.open_orders(name))[name]]


class QuickFix(fix.Application):
    def __init__(self, name, port, folder, dictionary):
        super().__init__()
        self.reports, self.rejects, self.id = queue.Queue(), [], fix.SessionID("FIX.4.4", name, "LEGATO")
        self.logons = queue.Queue()
        self.dictionary = fix.DataDictionary(str(dictionary))
        config = folder / "client.cfg"
        config.write_text(
            (EXAMPLE / "client.cfg")
            .read_text()
            .replace("9878", str(port))
            .replace("ResetOnLogon=Y", f"FileStorePath={folder}")
            + f"DataDictionary={dictionary}\n[SESSION]\nBeginString=FIX.4.4\nSenderCompID={name}\nTargetCompID=LEGATO\n"
        )
        self.settings = fix.SessionSettings(str(config))
        self.store = fix.FileStoreFactory(self.settings)
        self.initiator = fix.SocketInitiator(self, self.store, self.settings)

    def onCreate(self, session): ...
    def onLogout(self, session): ...

    def onLogon(self, session):
        self.logons.put(True)

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) in ("3", "j"):
            self.rejects.append(message.toString())

    fromAdmin = toApp = toAdmin

    def fromApp(self, message, session):
        self.reports.put(Seen(message.toString().encode()))

    def send(self, text):
        wire = f"8=FIX.4.4|9=0|{text}|60={now()}|10=000|".replace("|", "\x01")
        fix.Session.sendToTarget(fix.Message(wire, self.dictionary, False), self.id)

    async def read(self, count):
        reports = [await asyncio.to_thread(self.reports.get, timeout=PATIENCE_SECONDS) for _ in range(count)]
        return [report.only(11, 150, 442, 654, 32, 14, 151) for report in reports], reports


@pytest.mark.parametrize(
    ("name", "dictionary"), [("STD", STANDARDS / "FIX44.xml"), ("OWN", LEGATO_XML)], ids=["standard", "ours"]
)
async def test_quickfix_trades_across_a_kill_and_sees_each_fill_once(exchange, tmp_path, name, dictionary):
    client = QuickFix(name, fix_port(exchange), tmp_path, dictionary)
    async with open_market(exchange.url, name) as maker:
        client.initiator.start()
        try:
            await asyncio.to_thread(client.logons.get, timeout=PATIENCE_SECONDS)
            client.send(f"35=AB|11=bw|54=B|55={name}|38=10|40=2|44=9.10|{buy_write(name)}")
            client.send(f"35=AB|11=cv|54=B|55={name}|38=10|40=2|44=-0.65|{credit_vertical(name)}")
            client.send(f"35=AC|11=cv2|41=cv|54=B|55={name}|38=10|40=2|44=-0.60|{credit_vertical(name)}")
            first, _ = await client.read(3)

            # One trade races the kill, one happens while the gateway is down, and the cancel is sent into the outage.
            await maker.require(command(other_side_of_vertical(name, f"{name}1", 4, "0.60")))
            await asyncio.to_thread(exchange.kill, "fix")
            await maker.require(command(other_side_of_buy_write(name, f"{name}2", 10)))
            client.send(f"35=F|11=cv3|41=cv2|54=B|55={name}")
            later, reports = await client.read(8)
            client.send(f"35=H|11=bw|54=B|55={name}")
            last, _ = await client.read(1)
        finally:
            await asyncio.to_thread(client.initiator.stop)

    assert first == ["11=bw|150=0|442=3|14=0|151=10", "11=cv|150=0|442=3|14=0|151=10", "11=cv2|150=5|442=3|14=0|151=10"]
    assert [line for line in later if line.startswith("11=cv")] == [
        "11=cv2|150=F|442=3|32=4|14=4|151=6",
        "11=cv2|150=F|442=2|654=near|32=4|14=4|151=6",
        "11=cv2|150=F|442=2|654=far|32=4|14=4|151=6",
        "11=cv3|150=4|442=3|14=4|151=0",
    ]
    assert [line for line in later + last if line.startswith("11=bw")] == [
        "11=bw|150=D|442=3|14=0|151=10",
        "11=bw|150=F|442=3|32=10|14=10|151=0",
        "11=bw|150=F|442=2|654=stock|32=1000|14=1000|151=0",
        "11=bw|150=F|442=2|654=call|32=10|14=10|151=0",
        "11=bw|150=I|442=3|14=10|151=0",
    ]
    assert [report[6] for report in reports if (report[150], report[442]) == ("F", "3")] == ["-0.60", "9.10"]
    assert (client.rejects, client.reports.qsize()) == ([], 0)


async def test_reports_made_while_away_follow_the_next_logon_even_one_that_resets(exchange):
    async with open_market(exchange.url, "AWAY") as maker:
        peer = Peer("AWAY")
        await peer.log_on(fix_port(exchange))
        peer.send(bid("AWAY", "a"))
        await peer.read()
        await peer.log_out()
        await hit(maker, "AWAY", 4)

        peer.next_out = 1
        await peer.log_on(fix_port(exchange), "141=Y")
        fill = await peer.read()
        assert fill.only(34, 11, 150, 32) == "34=2|11=a|150=F|32=4"
        peer.send("35=2|7=2|16=0")
        assert (await peer.read()).only(34, 43, 17, 122) == f"34=2|43=Y|17={fill[17]}|122={fill[52]}"
        await peer.log_out()


async def test_another_gateway_carries_on_where_a_killed_one_stopped(exchange, tmp_path):
    async with open_market(exchange.url, "MOVE") as maker:
        peer = Peer("MOVE", version="FIX.4.2")
        with ServiceProcess("fix", exchange.url, tmp_path, LEGATO_FIX_PORT=0) as other:
            await peer.log_on((await asyncio.to_thread(other.wait_for, "fix_port"))["fix_port"])
            peer.send(bid("MOVE", "a"))
            await hit(maker, "MOVE", 4)
            assert await peer.read_many(2, 34, 150, 14) == ["34=2|150=0|14=0", "34=3|150=1|14=4"]
        assert await peer.read() is None
        await hit(maker, "MOVE", 6)
        assert (await peer.log_on(fix_port(exchange)))[34] == "4"
        assert await peer.read_many(1, 34, 150, 14) == ["34=5|150=2|14=10"]
        await peer.log_out()


async def test_a_cancel_sent_with_the_logout_is_carried_out(exchange):
    async with open_market(exchange.url, "RUSH"):
        peer = Peer("RUSH")
        await peer.log_on(fix_port(exchange))
        peer.send(bid("RUSH", "a"), "35=F|11=b|41=a", bid("RUSH", "c"), "35=5")
        while await peer.read():
            pass
        while "c" not in (ids := await open_ids(exchange.url, "RUSH")):
            pass
        assert ids == ["c"]


async def test_cancel_on_disconnect(exchange):
    async with open_market(exchange.url, "DROP"), Member("DROP", exchange.url) as watcher:
        peer, reports = Peer("DROP"), watcher.reports()
        await peer.log_on(fix_port(exchange), "8013=Y")
        peer.send(bid("DROP", "a"))
        await peer.read()
        await peer.hang_up()
        assert [type(await anext(reports)).__name__ for _ in range(3)] == ["Accepted", "Rested", "Cancelled"]
        await peer.log_on(fix_port(exchange))
        assert await peer.read_many(1, 11, 150) == ["11=a|150=4"]
        await peer.log_out()


async def test_cancel_on_disconnect_that_a_kill_prevented_happens_at_the_next_logon(exchange, tmp_path):
    async with open_market(exchange.url, "LATE"):
        peer, env = Peer("LATE"), {"LEGATO_FIX_PORT": 0, "LEGATO_FIX_CANCEL_ON_DISCONNECT": "OTHER,LATE"}
        with ServiceProcess("fix", exchange.url, tmp_path, **env) as other:
            await peer.log_on((await asyncio.to_thread(other.wait_for, "fix_port"))["fix_port"])
            peer.send(bid("LATE", "a"))
            await peer.read()
        await peer.hang_up()
        await peer.log_on(fix_port(exchange))
        peer.send(bid("LATE", "b"))
        assert await peer.read_many(2, 11, 150) == ["11=a|150=4", "11=b|150=0"]
        await peer.log_out()
        assert await open_ids(exchange.url, "LATE") == ["b"]


async def test_cancel_on_disconnect_reaches_an_order_that_was_stored_as_the_store_failed(exchange, monkeypatch):
    append = StoredSession._append

    async def unacknowledged(self, record):
        await append(self, record)
        if b"stored-last" in record and b"sent" in record:
            raise StoreFailed("no acknowledgement came")

    monkeypatch.setattr(StoredSession, "_append", unacknowledged)
    async with open_market(exchange.url, "LOST"), await nats.connect(exchange.url) as bus:
        gateway, peer = Gateway(Store(bus.jetstream(), "members", 1), exchange.url, None, ()), Peer("LOST")
        async with await gateway.acceptor.listen("127.0.0.1", 0, None) as server:
            await peer.log_on(server.sockets[0].getsockname()[1], "8013=Y")
            peer.send(bid("LOST", "stored-last"))
            assert await peer.read() is None
            await gateway.log_everyone_out("")
        await peer.hang_up()
        await peer.log_on(fix_port(exchange))
        peer.send(bid("LOST", "b"))
        assert await peer.read_many(2, 11, 150) == ["11=stored-last|150=0", "11=stored-last|150=4"]
        await peer.read()
        await peer.log_out()


async def test_a_stranger_and_a_second_connection_are_turned_away(exchange):
    async with open_market(exchange.url, "ONCE"):
        stranger, first = Peer("NOBODY"), Peer("ONCE")
        assert (await stranger.log_on(fix_port(exchange)))[58].endswith("(unknown_member)")
        assert await stranger.read() is None
        await first.log_on(fix_port(exchange))
        assert await Peer("ONCE").log_on(fix_port(exchange), "141=Y") is None
        first.send("35=1|112=still")
        assert await first.read_many(1, 35, 34, 112) == ["35=0|34=2|112=still"]
        await first.log_out()


async def test_the_example_client_trades_a_buy_write(exchange, tmp_path):
    config = tmp_path / "client.cfg"
    config.write_text((EXAMPLE / "client.cfg").read_text().replace("9878", str(fix_port(exchange))))
    async with open_market(exchange.url, "DEMO") as maker:
        await maker.require(command(other_side_of_buy_write("DEMO", "m", 10)))
        arguments = [sys.executable, EXAMPLE / "client.py", "DEMO", call("DEMO", 10), "9.10", "--config", config]
        done = await asyncio.to_thread(
            subprocess.run, arguments, cwd=tmp_path, capture_output=True, text=True, check=True
        )
    assert [line for line in done.stdout.splitlines() if line.startswith(("fill", "  leg"))] == [
        "fill DEMO 10 at 9.10",
        "  leg DEMO 1000 at 10.10",
        f"  leg {call('DEMO', 10)} 10 at 1.00",
    ]


async def test_a_paused_gateway_that_wakes_does_no_harm_and_serves_again(exchange, tmp_path):
    """It holds an order that it has not sent, a cancel on disconnect, and a Logon that the member gave up on."""
    async with open_market(exchange.url, "NAP"), Wiretap(exchange.url) as wiretap, Operator(exchange.url) as operator:
        with ServiceProcess("fix", wiretap.url, tmp_path, LEGATO_FIX_PORT=0) as paused:
            port = (await asyncio.to_thread(paused.wait_for, "fix_port"))["fix_port"]
            peer = Peer("NAP")
            await peer.log_on(port, "8013=Y")
            lost = wiretap.lose('"type":"order"')
            peer.send(bid("NAP", "a"))
            await lost.wait()
            paused.send(signal.SIGSTOP)
            await peer.hang_up()
            impatient = Peer("NAP")
            _, impatient.writer = await asyncio.open_connection("127.0.0.1", port)
            impatient.send("35=A|98=0|108=300|141=Y")
            await impatient.hang_up()

            await peer.log_on(fix_port(exchange))
            assert await peer.read_many(2, 11, 150) == ["11=a|150=0", "11=a|150=4"]
            await operator.require(cmd.CloseDay(datetime.date(2026, 12, 24)))
            peer.send(bid("NAP", "b"))
            await peer.read()

            async with Member("NAP", exchange.url) as watcher:
                reports = watcher.reports()
                wiretap.deliver_the_lost()
                assert type(await anext(reports)).__name__ == "Duplicate"
            paused.send(signal.SIGCONT)
            await asyncio.to_thread(eventually, lambda: "left before its Logon" in paused.log_of_this_run())
            peer.send(bid("NAP", "c"))
            assert await peer.read_many(1, 11, 150) == ["11=c|150=0"]
            await peer.log_out()
            assert (await peer.log_on(port))[35] == "A"
            await peer.log_out()
        assert await open_ids(exchange.url, "NAP") == ["b", "c"]
