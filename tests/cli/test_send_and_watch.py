import json
import signal

import pytest

from legato import strategies
from tests.support.shell import legato, start, untimed


@pytest.fixture
async def send(market):
    name = await market.admit("CUST")
    return lambda words: legato(market.url, f"send {words.replace('XYZ', market.name)} --member {name}")


async def test_an_auctioned_order_is_told_in_the_order_it_happened(market, send):
    await market.configure(coa=True, coa_ms=50)
    await market.maker.complex_order(strategies.mirror(market.buy_write), 10, "-47.85", coa=False)

    status, lines, _ = await send("buy 10 XYZ jan 50 buy-write at mid --id bw")

    name, order = market.name, f"buy 10 {market.name} 2027-01-15 50 buy-write"
    assert status == 0
    assert lines[:4] == [
        f"bw: accepted: {order}, pay 47.90",
        f"auction {name}-1 starts, for 50 ms: {order}, pay 47.85",
        f"bw: matched 10, pay 47.85; stock sent to the broker-dealer as {name}-T1",
        f"auction {name}-1 ends: 10 matched",
    ]
    assert [line.partition(" (")[0] for line in lines[4:]] == ["bw: filled 10, pay 47.85"]


async def test_a_sale_at_a_price_receives_it_and_can_be_listed_and_cancelled(market, send):
    placed, _, hint = await send("sell 5 XYZ jan 50/55 call vertical at 1.65 --id v --no-wait")
    _, listed, _ = await send("status")
    cancelled, [answer], _ = await send("cancel v --json")

    assert (placed, hint) == (0, "5 still open. To cancel: legato send cancel v\n")
    assert listed == [f"v: sell 5 {market.name} 2027-01-15 50/55 call vertical, receive 1.65 (day, resting)"]
    assert (cancelled, json.loads(answer)["type"], json.loads(answer)["qty"]) == (0, "cancelled", 5)


async def test_a_customer_cross_is_followed_on_both_sides(send):
    status, lines, _ = await send("buy 5 XYZ 50/55 call spread at 1.60 --cross ctc --id x --json")

    fills = [(event["id"], event["price"]) for event in map(json.loads, lines) if event["type"] == "fill"]
    assert (status, sorted(fills)) == (0, [("x", "1.60"), ("x-contra", "-1.60")])


async def test_the_exit_status_tells_a_rejection_from_bad_words(send):
    rejected, [line], _ = await send("sell 1 XYZ jan 50 call at 2.001 --id s")
    bad, _, complaint = await send("buy 1 XYZ jan 50 call at 2 --cross aim")

    assert (rejected, line.startswith("s: rejected (bad_increment")) == (1, True)
    assert (bad, complaint) == (2, "legato send: --cross does not apply to a simple order\n")
    assert await send("buy 1 XYZ jan 50 call at 2 --id \udcff") == (
        2,
        [],
        "legato send: --id has a character that cannot be printed\n",
    )


async def test_watch_shows_one_class_until_it_is_interrupted(market):
    watch = await start(market.url, "-m", "legato_cli", "watch", market.name.lower())
    try:
        await watch.stderr.readline()
        await (await market.member()).order(market.call, "buy", 3, "2.20")
        line = await watch.stdout.readline()
    finally:
        watch.send_signal(signal.SIGINT)

    assert untimed(line.decode()) == f"trade 3 {market.name} 2027-01-15 50 call at 2.20\n"
    assert (await watch.communicate(), watch.returncode) == ((b"", b""), 130)
