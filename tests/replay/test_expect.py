import json
import re

import pytest

from legato.errors import InputError
from legato_cli.replay import scenario
from tests.replay.lines import CALL, OPENING, buy_write, order, response

ALICE = {"member": "ALICE", "id": "a"}


def expecting(of, *patterns):
    return "#> " + json.dumps({"of": of, "expect": patterns})


def test_a_failure_shows_its_line_what_was_missing_and_what_came_instead(replay):
    ran = replay([*OPENING, order(), expecting(ALICE, {"type": "fill", "qty": 3})], "--expect")
    verdict, heading, missing, unexpected, tally = [line.strip() for line in ran.out.splitlines()]
    assert (ran.status, verdict[:4], tally) == (1, "FAIL", "0 passed, 1 failed")
    assert heading == 'line 7: of {"member": "ALICE", "id": "a"}'
    assert missing == 'missing     {"type": "fill", "qty": 3}'
    assert json.loads(unexpected.removeprefix("unexpected"))["qty"] == 2


@pytest.mark.parametrize(
    ("expectation", "status"),
    [
        (expecting(ALICE, {"type": "fill", "qty": 10, "price": 1.2, "symbol": CALL, "leaves": 0}), 0),
        (expecting({**ALICE, "type": "fill"}, {"qty": 9}, {"qty": 1}), 0),
        (expecting({**ALICE, "type": "fill"}, {}, {"qty": 9}), 0),
        (expecting({**ALICE, "type": "fill"}, {}, {"qty": 1}), 0),
        (expecting({**ALICE, "type": "fill"}, {"qty": 9}, {"qty": 9}), 1),
        (expecting({**ALICE, "type": "fill"}, {"qty": 9}), 1),
        (expecting(ALICE, {"price": "1.21"}), 1),
        (expecting(ALICE, {"price": "dear"}), 1),
        (expecting(ALICE), 1),
    ],
)
def test_patterns_pair_off_with_events_and_an_orders_fills_at_one_price_add_up(replay, expectation, status):
    second_offer = order("offer", side="sell", qty=1, **{"from": "MM"})
    assert replay([*OPENING, second_offer, order(qty=10), expectation], "--expect").status == status


@pytest.mark.parametrize(("shares", "status"), [(200, 0), (100, 1)])
def test_legs_match_in_any_order(replay, shares, status):
    legs = [{"symbol": CALL, "side": "sell"}, {"symbol": "XYZ", "qty": shares}]
    ran = replay([*OPENING, buy_write(), response(), expecting({"id": "bw"}, {"legs": legs})], "--expect")
    assert ran.status == status


def test_a_rejection_that_no_line_selects_is_a_failure(replay):
    lines = [*OPENING, order(qty=0), expecting({"type": "trade"})]
    assert "rejections that no line expects" in replay(lines, "--expect").out
    assert replay([*lines, expecting(ALICE, {"reason": "malformed"})], "--expect").status == 0


@pytest.mark.parametrize(
    ("last_line", "cause"),
    [("# nothing", "expects nothing"), ('#> {"of": {}}', "line 6: not #>"), ("#> fills", "line 6: not #>")],
)
def test_a_scenario_that_cannot_be_judged_does_not_pass(replay, last_line, cause):
    ran = replay([*OPENING, last_line], "--expect")
    assert ran.status == 2
    assert cause in ran.out


def test_a_folder_is_searched_and_one_bad_file_does_not_stop_the_rest(legato, tmp_path):
    assert "holds no .jsonl file" in legato("replay", "--expect", tmp_path).err
    (tmp_path / "a.jsonl").write_text(f"oops\n{expecting({'type': 'trade'})}")
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "b.jsonl").write_text(expecting({"type": "trade"}))
    ran = legato("replay", "--expect", tmp_path)
    assert (ran.status, ran.out.splitlines()[-1]) == (2, "1 passed, 1 failed")


@pytest.mark.parametrize(
    ("of", "cause"),
    [
        ({"type": "auction_start"}, "no event of type 'auction_start'; did you mean 'auction_started'?"),
        ({"membr": "ALICE"}, "no outcome has the field 'membr'; did you mean 'member'?"),
        ({"type": "trade", "member": "ALICE"}, "`trade` has no field 'member'"),
    ],
)
def test_a_pattern_that_could_select_nothing_is_refused(tmp_path, of, cause):
    path = tmp_path / "typo.jsonl"
    path.write_text(expecting(of))
    with pytest.raises(InputError, match=re.escape(cause)):
        scenario.check(path)
