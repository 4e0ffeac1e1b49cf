"""What each mechanism and each check says."""

from legato_engine.explain.story import MAX_STEPS
from tests.explain.stories import CALL, MIRROR, VERTICAL, market, scenario

CUMA = "CUMA, 50% equally by member and 50% by capped size"
DURING = f"{CUMA}, among those that came during the auction"


def test_every_check_on_a_limit_gives_its_numbers():
    journal = market(profile="c2", fat_finger_check=True, max_value_buffer="0.10")
    journal.send("ALICE", "complex_order", id="o", legs=VERTICAL, qty=5, price="2.30")
    assert journal.lines("ALICE", "o", "checks", "auction") == [
        "It meets the terms for acceptance. These checks apply to it:",
        "8.2 same expiration: this vertical is by nature a debit. 2.30 passes.",
        "8.7 fat finger: its limit is 0.10 through the market, and may be 0.75 through it. It passes.",
        "8.8 maximum value: this vertical is worth 5.00 at most, plus a 0.10 buffer. 2.30 passes.",
        "8.3 width: XYZ 2027-01-15 45 call is 0.20 wide, and 0.60 is allowed. It passes.",
        "8.3 width: XYZ 2027-01-15 50 call is 0.20 wide, and 0.60 is allowed. It passes.",
        "It is auctioned for a better price: auction XYZ-1 runs for 100 ms, at a start price of 2.20.",
        "8.4 percentage distance: it may pay up to 2.31, 5% past 2.20.",
    ]


def test_a_rejected_order_is_shown_the_market_that_it_met():
    journal = market(fat_finger_check=True)
    journal.send("ALICE", "complex_order", id="o", legs=VERTICAL, qty=5, price="3.00")
    assert journal.lines("ALICE", "o") == [
        "Sent: buy 5 XYZ 2027-01-15 45/50 call vertical, pay 3.00.",
        "The derived net market has 1.80 on the near side and 2.20 on the far side. Its limit of 3.00 is marketable.",
        "Buy 1 XYZ 2027-01-15 45 call: 4.00 bid, 4.20 offered.",
        "Sell 1 XYZ 2027-01-15 50 call: 2.00 bid, 2.20 offered.",
        "Rejected (fat_finger): A limit of 3.00 is 0.80 through the market at 2.20, and at most 0.75 is allowed.",
    ]


def test_an_order_that_is_not_auctioned_is_told_why_and_who_is_ahead():
    journal = market("BOB")
    journal.send("BOB", "complex_order", id="first", legs=VERTICAL, qty=7, price="2.00", coa=False)
    journal.send("ALICE", "complex_order", id="behind", legs=VERTICAL, qty=5, price="2.00")
    journal.send("ALICE", "complex_order", id="far", legs=VERTICAL, qty=5, price="1.90")
    without = "It goes to the complex order book without an auction:"
    assert journal.lines("BOB", "first", "auction") == [f"{without} it did not ask for one."]
    assert journal.lines("ALICE", "far", "auction") == [
        f"{without} its limit is not within 25 ticks of a far side (coa_ticks)."
    ]
    assert journal.lines("ALICE", "behind", "auction", "allocation") == [
        f"{without} it does not better the 2.00 that rests on its own side.",
        "Ahead of it in the complex order book, by a better price or an earlier time:",
        "Another member's order: 7 at 2.00.",
    ]


def test_a_response_learns_the_tiers_ahead_of_it():
    assert scenario("auction-tiers").lines("MM3", "small", "allocation") == [
        "Others are ahead of it, at the better price of -9.09.",
        f"{DURING}: 10 to another member's response.",
        "A customer's order trades at -9.10, and this order gets 25.",
        "Customers first, oldest first: 10 to a customer's response.",
        "UMA, 50% equally by member and 50% by size, among those that rested before the auction:"
        " 20 to another member's order (of 20).",
        f"{DURING}: 35 to another member's response, 25 to this order (of 50).",
    ]


def test_an_opposite_order_ends_an_auction():
    journal = market("BOB")
    journal.send("ALICE", "complex_order", id="o", legs=VERTICAL, qty=5, price="2.10")
    journal.send("BOB", "complex_order", id="ender", legs=MIRROR, qty=5, price="-2.05")
    assert journal.lines("BOB", "ender", "auction") == [
        "It arrives during auction XYZ-1, which is on the other side at -2.10.",
        "It ends auction XYZ-1 at once, and takes part in it at -2.10.",
    ]
    assert journal.lines("ALICE", "o", "auction")[-1] == "An arriving order ends auction XYZ-1."


def test_aim_gives_the_contra_order_its_guarantee():
    assert scenario("aim-shares").lines("FIRM", "agency", "allocation")[2:] == [
        "It takes what is at 2.10.",
        "Customers first, oldest first: 10 to a customer's response.",
        "The contra order's guarantee: 32 to FIRM's contra order \"contra\" (of 100).",
        f"{DURING}: 24 to another member's response, 24 to another member's response.",
    ]


def test_sam_is_all_or_none():
    assert scenario("sam-all-or-none").lines("FIRM", "agency", "auction", by_operator=True)[1:] == [
        "Time is up for SAM auction XYZ-1.",
        'MM2\'s response "r": 499 at -2.05.',
        "9.4 all or none: others trade only if they can fill all 500.",
    ]


def test_sal_fills_from_a_response_and_then_from_the_stop():
    assert scenario("sal").lines("CUST", "o", "allocation") == [
        "It is stopped by what is at 4.20.",
        "Oldest first: 10 to another member's quote (of 10).",
        "It takes what is at 4.17.",
        f"{DURING}: 4 to another member's response.",
        "It takes what stopped it at 4.20.",
        "Oldest first: 6 to another member's quote.",
    ]


def test_hal_exposes_an_order_before_it_is_routed():
    assert scenario("hal").lines("CUST", "o", "auction", "broker") == [
        "Another exchange has the best price, so members may step up to it:"
        " HAL exposure XYZ-1 runs for 1,000 ms, at a start price of 4.15.",
        "Time is up for HAL exposure XYZ-1.",
        "It may not trade through another exchange, so 8 go to ISE, which offers 5 at 4.15.",
    ]


def test_the_group_timer_shares_a_resting_order():
    assert scenario("group-timer").lines("MM2", "second", "auction", "allocation", by_operator=True)[:4] == [
        "It joins the group timer at 4.10, which ends in 600 ms.",
        "Time is up for the group timer.",
        "The group shares what rests at its price, and this order's share is 8.",
        f'{CUMA}: 12 to MM\'s order "first" (of 100), 8 to this order (of 10).',
    ]


def test_a_split_leg_adds_up():
    [text, *_] = scenario("split-leg").lines("CUST", "o", "leg_prices")
    assert text == "The legs are priced to make -0.51: 1.00 - 0.51 - 2 x 0.50."


def test_the_legs_of_a_legged_order_are_a_part_of_its_story():
    journal = scenario("market-order-legging")
    steps = journal.steps("CUST", "o")
    assert [step.text for step in steps if step.id != "o" and step.text.startswith("Filled")] == [
        "Filled: sell 25 XYZ 2027-01-15 10 call at 1.00; none left.",
        "Filled: buy 2,500 XYZ at 10.15; none left.",
    ]
    assert journal.steps("CUST", "o/2") == steps


def test_any_id_of_a_replaced_order_gives_the_whole_story():
    journal = market()
    journal.send("ALICE", "order", id="other", symbol=CALL, side="buy", qty=1, price="3.00")
    journal.send("ALICE", "order", id="a", symbol=CALL, side="buy", qty=5, price="4.05")
    journal.send("ALICE", "replace", class_="XYZ", id="a", new_id="other", price="4.06")
    journal.send("ALICE", "replace", class_="XYZ", id="a", new_id="bad", price="4.061")
    journal.send("ALICE", "replace", class_="XYZ", id="a", new_id="b", price="4.20")
    journal.send("ALICE", "cancel", class_="XYZ", id="other")
    journal.send("ALICE", "cancel", class_="XYZ", id="b")
    steps = journal.steps("ALICE", "b")
    assert [(step.id, step.text.split()[0]) for step in steps if step.kind == "report"] == [
        ("a", "Accepted:"),
        ("a", "5"),
        ("bad", "Rejected"),
        ("a", "Replaced"),
        ("b", "Filled:"),
        ("b", "Not"),
    ]
    assert journal.steps("ALICE", "a") == steps


def test_an_id_used_again_the_next_day_means_the_later_order():
    journal = market()
    for qty in (1, 2):
        journal.send("ALICE", "order", id="o", symbol=CALL, side="buy", qty=qty, price="4.20")
        journal.send(None, "close_day", date=f"2026-12-2{qty}")
    assert journal.lines("ALICE", "o")[0] == "Accepted: buy 2 XYZ 2027-01-15 45 call at 4.20."


def test_a_quote_is_told_of_its_latest_fill():
    journal = market()
    for qty in (1, 2):
        journal.send("ALICE", "order", id=f"o{qty}", symbol=CALL, side="buy", qty=qty, price="4.20")
    assert journal.lines("MM", f"quote:{CALL}") == [
        "A customer's order trades at 4.20, and this order gets 2.",
        "UMA, 50% equally by member and 50% by size: 2 to this order (of 9).",
        "Filled: sell 2 XYZ 2027-01-15 45 call at 4.20; 7 left.",
    ]


def test_a_members_story_is_the_same_whatever_the_others_keep_secret():
    def story(other, id, hidden, losing_price, by_operator):
        journal = market(other)
        journal.send(other, "order", id=id, symbol=CALL, side="buy", qty=3 + hidden, display=3, price="4.10")
        journal.send("ALICE", "order", id="behind", symbol=CALL, side="buy", qty=5, price="4.10")
        journal.send("MM", "order", id="hit", symbol=CALL, side="sell", qty=6, price="4.10")
        journal.send("ALICE", "complex_order", id="o", legs=VERTICAL, qty=5, price="2.15")
        journal.send(other, "response", id=f"{id}-wins", class_="XYZ", auction="XYZ-1", qty=hidden, price="-2.10")
        journal.send(other, "response", id=f"{id}-loses", class_="XYZ", auction="XYZ-1", qty=9, price=losing_price)
        journal.simulation.finish()
        return [journal.steps("ALICE", id, by_operator=by_operator) for id in ("behind", "o")]

    assert story("BOB", "b", 50, "-2.12", False) == story("CAROL", "c", 900, "-2.14", False)
    for one, other in zip(story("BOB", "b", 50, "-2.12", True), story("BOB", "b", 900, "-2.12", True), strict=True):
        assert one != other


def test_a_long_story_keeps_its_beginning_and_its_end():
    journal = market()
    journal.send("ALICE", "order", id="big", symbol=CALL, side="buy", qty=MAX_STEPS, price="4.10")
    for number in range(MAX_STEPS):
        journal.send("MM", "order", id=f"s{number}", symbol=CALL, side="sell", qty=1, price="4.10")
    steps = journal.steps("ALICE", "big")
    assert len(steps) == MAX_STEPS
    assert steps[0].text.startswith("Accepted") and steps[-1].text.endswith("none left.")
    assert [step.text for step in steps if step.kind == "omitted"] == ["506 steps are left out here."]


def test_the_oldest_ids_are_forgotten():
    journal = market(most_ids=2)
    for id in "abc":
        journal.send("ALICE", "order", id=id, symbol=CALL, side="buy", qty=1, price="4.05")
    assert [bool(journal.index.find("XYZ", "ALICE", id)) for id in "abc"] == [False, True, True]
    assert journal.index.has_forgotten
