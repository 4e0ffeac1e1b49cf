"""The protocol on a real bus, with two partitions and two engines to each."""

import asyncio
import json

from legato import limits
from legato.audit import audit
from legato_internal.directory import Directory
from tests.bus.floor import floor_at
from tests.support.exchange import eventually


async def test_a_buy_write_is_auctioned_sent_to_the_broker_dealer_and_filled(floor):
    await floor.send(floor.seller, floor.buy_write("resting", "-9.10"))
    await floor.admin({"type": "configure", "class": floor.name, "settings": {"coa": True, "coa_ms": 20}})
    await floor.send(floor.buyer, floor.buy_write("auctioned", "9.12"))

    fill = await floor.until("fill", id="auctioned")
    assert (fill["qty"], fill["price"], fill["leaves"]) == (5, "9.10", 0)
    assert floor.story("auctioned") == ["accepted", "stock_pending", "fill"]
    started, ended = await floor.until("auction_started"), await floor.until("auction_ended")
    assert (ended["time"], ended["filled"]) == (started["ends"], 5)
    assert (await floor.until("stock_sent"))["ticket"] == (await floor.until("stock_filled"))["ticket"]
    assert (await floor.until("trade"))["qty"] == 5
    assert (await floor.until("nbbo", symbol=floor.name))["bid"] == "10.05"


async def test_commands_published_without_waiting_keep_their_order(exchange):
    async with floor_at(exchange.url) as floor:
        commands = [
            ("legato.admin", {"type": "list_series", "class": floor.name, "series": [floor.call]}),
            ("legato.admin", {"type": "configure", "class": floor.name, "settings": {"profile": "plain"}}),
            ("legato.admin", {"type": "admit", "member": floor.buyer}),
            *((f"legato.order.{floor.buyer}", floor.order(f"o{number}")) for number in range(500)),
        ]
        for subject, command in commands:
            await floor.bus.publish(subject, json.dumps(command).encode())

        await floor.until("rested", id="o499")
        assert [event["id"] for event in floor.heard("accepted")] == [f"o{number}" for number in range(500)]
        assert floor.heard("rejected") == []


async def test_an_order_sent_twice_is_one_order(floor):
    await floor.send(floor.buyer, floor.order("once"))
    await floor.send(floor.buyer, floor.order("once"))
    await floor.until("duplicate")
    assert floor.story("once") == ["accepted", "rested", "duplicate"]


async def test_a_bad_command_does_not_harm_its_neighbours(floor):
    commands = [floor.order("a"), floor.order("b", qty=0), floor.order("c") | {"symbol": "NOPE"}, floor.order("d")]
    receipts = await floor.ask(f"legato.order.{floor.buyer}", commands)

    assert [receipt.get("reason") for receipt in receipts] == [None, "malformed", "unknown_symbol", None]
    await floor.until("rested", id="d")
    await floor.until("rejected", id="c")
    assert [floor.story(id) for id in "abc"] == [["accepted", "rested"], ["rejected"], ["rejected"]]


async def test_resend_publishes_the_later_reports_again_unchanged(floor):
    await floor.send(floor.buyer, *(floor.order(f"early{number}") for number in range(3)))
    for number in range(150):  # so that the search must go back more than one step
        await floor.send(floor.seller, floor.order(f"other{number}"))
    await floor.send(floor.buyer, floor.order("late"))
    await floor.until("rested", id="late")
    reports = floor.heard(member=floor.buyer)

    for after in (0, 3, 6, 7):
        floor.events.clear()
        await floor.send(floor.buyer, {"type": "resend", "class": floor.name, "after": after})
        await floor.until("rested", id="late")
        assert floor.heard(member=floor.buyer) == reports[after:]


async def test_a_snapshot_shows_every_command_that_has_had_its_receipt(floor):
    await floor.send(floor.buyer, floor.order("best", price="1.05", qty=7))
    snapshot = await floor.query(floor.seller, "snapshot")

    quotes = {(item["type"], item["symbol"]): (item["bid"], item["bid_size"]) for item in snapshot["items"]}
    assert quotes == {
        ("nbbo", floor.name): ("10.05", 1000),
        ("bbo", floor.call): ("1.05", 7),
        ("nbbo", floor.call): ("1.05", 7),
    }
    assert snapshot["seq"] == (await floor.until("bbo", bid="1.05"))["seq"]


async def test_what_names_no_class_reaches_every_partition(exchange):
    assert {Directory(2).partition_of(name) for name in ("UP", "DOWN")} == {0, 1}
    async with floor_at(exchange.url, "UP") as up, floor_at(exchange.url, "DOWN") as down:
        await up.open()
        await down.open()
        await up.send(up.buyer, up.order("e"), down.order("s"))
        await up.send(up.buyer, {"type": "cancel_all"})

        assert [(await up.until("cancelled", id=id))["class"] for id in "es"] == ["UP", "DOWN"]
        classes = await up.query(up.buyer, "classes", **{"class": None})
        assert {item["class"]: item["report_seq"] for item in classes["items"] if item["report_seq"]} == {
            "UP": 3,
            "DOWN": 3,
        }


async def test_more_events_than_one_message_holds_all_arrive_in_order(floor):
    ids = [f"{number:060}" for number in range(6000)]
    for start in range(0, len(ids), 2000):
        await floor.send(floor.buyer, *map(floor.order, ids[start : start + 2000]))
    await floor.send(floor.buyer, {"type": "cancel_all", "class": floor.name}, floor.order("last"))

    await floor.until("rested", id="last")
    reports = [event for event in floor.events if event.get("member") == floor.buyer]
    assert [report["report_seq"] for report in reports] == list(range(1, 3 * len(ids) + 3))
    assert len(json.dumps(floor.heard("cancelled"))) > 2 * limits.MAX_MESSAGE_BYTES


async def test_what_subscribers_hear_passes_the_audit(floor):
    await floor.send(floor.seller, floor.buy_write("s", "-9.10"))
    await floor.send(floor.buyer, floor.buy_write("b", "9.10"), floor.order("lift", price="1.20", qty=3))
    await floor.until("fill", id="b")
    await floor.admin({"type": "configure", "class": floor.name, "settings": {"coa_ms": 7}})
    last = (await floor.query(floor.buyer, "snapshot"))["seq"]

    await asyncio.to_thread(eventually, lambda: len({event.get("seq") for event in floor.events} - {None}) >= last)
    assert audit(floor.events) == []


async def test_every_service_has_its_metrics_on_the_one_page(exchange, floor):
    before = exchange.metric("legato_commands_total", service="order-entry", outcome="malformed")
    await floor.ask(f"legato.order.{floor.buyer}", {})

    assert exchange.metric("legato_commands_total", service="order-entry", outcome="malformed") == before + 1
    assert exchange.metric("legato_ready") == 9
    assert exchange.metric("legato_ready", service="engine") == 4
    assert exchange.metric("legato_halted") == 0
