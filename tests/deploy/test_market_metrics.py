"""What the counters make of the filings' examples."""

from prometheus_client import REGISTRY

from legato import events
from legato_order_entry.market_metrics import MarketMetrics
from legato_sim.exchange import Simulation
from legato_sim.player import play
from tests.deploy.tools import ROOT


def readings():
    return {
        " ".join([sample.name.removeprefix("legato_"), *sample.labels.values()]): sample.value
        for family in REGISTRY.collect()
        for sample in family.samples
        if sample.name.startswith("legato_") and sample.name.endswith(("_total", "_count"))
    }


def counted(batches):
    """By how much each counter rose."""
    before, metrics = readings(), MarketMetrics()
    for batch in batches:
        metrics.count(batch)
    return {
        name: round(value - before.get(name, 0), 6) for name, value in readings().items() if value != before.get(name)
    }


def example(name):
    return list(play(str(ROOT / "examples" / f"{name}.jsonl"), Simulation()))


def test_ten_buy_writes_improved_by_two_cents_gain_twenty_dollars():
    assert counted(example("buy-write")) == {
        "orders_total complex": 1,
        "orders_total response": 1,
        "auctions_total coa filled": 1,
        "price_improvement_dollars_total coa": 20,
        "tickets_total sent": 1,
        "tickets_total filled": 1,
        "ticket_answer_seconds_count": 1,
        "trades_total cob": 1,
        "contracts_total cob": 10,
    }


def test_a_refused_ticket_routes_and_only_the_filled_one_prints():
    assert counted(example("refused-stock")) == {
        "orders_total complex": 2,
        "tickets_total sent": 2,
        "tickets_total refused": 1,
        "tickets_total filled": 1,
        "ticket_answer_seconds_count": 2,
        "routings_total stock_refused": 1,
        "trades_total cob": 1,
        "contracts_total cob": 10,
    }


def test_a_recoa_that_nobody_answers_is_armed_once_and_tried_twice():
    assert counted(example("filings/005-example-5-two-attempts")) == {
        "orders_total complex": 1,
        "recoa_armed_total": 1,
        "auctions_total recoa unfilled": 2,
    }


def test_an_auction_that_fills_50_of_75_is_partial():
    assert counted(example("filings/005-example-1"))["auctions_total coa partial"] == 1


def test_both_orders_of_a_rejected_cross_are_counted():
    assert counted(example("filings/005-example-4-rejected")) == {"rejections_total outside_acceptable_market": 2}


def test_an_auction_that_began_before_a_restart_is_counted_without_its_kind():
    ended = events.AuctionEnded(time=1, class_="XYZ", seq=9, auction="XYZ-1", filled=5, early=False)
    assert counted([[ended]]) == {"auctions_total unknown filled": 1}
