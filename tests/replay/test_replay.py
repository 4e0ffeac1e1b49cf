import json
import os
import pty
import subprocess
import sys

import pytest

from tests.replay.lines import CALL, OPENING, ROOT, buy_write, order, response

EXAMPLE = ROOT / "examples" / "buy-write.jsonl"
COMMAND = [sys.executable, "-m", "legato_cli", "replay"]
TICKET = ("stock_sent", "stock_filled", "stock_refused", "stock_overdue", "stock_conflict")


def timed(events):
    return [(event["type"], event["time"]) for event in events]


@pytest.mark.parametrize(
    ("at", "time"),
    [
        (7, 7_000_000),
        (1799946000.000001, 1_799_946_000_000_001),
        (0.1 + 0.2, 300_000),
        ("2027-01-14T12:00:00-05:00", 1_799_946_000_000_000),
        ("2027-01-14 17:00:00.25z", 1_799_946_000_250_000),
        (None, 0),
    ],
)
def test_a_lines_time_is_exact_and_carries_over_to_the_next(replay, at, time):
    ran = replay([*OPENING, order("a", at=at), "", "  # a comment", order("b")])
    assert timed(ran.events("accepted")) == [("accepted", time)] * 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("buy 5 calls", "not a JSON object: invalid character (byte 0), near 'buy 5 calls'"),
        ('[{"type": "wait"}]', "not a JSON object"),
        ('{"type": "wait"},', "not a JSON object: trailing characters"),
        ('{"a":' * 5000, "nested too deeply"),
        (order(at=4.999999), "`at` goes back in time, from 5 to 4.999999 seconds"),
        ({"type": "wait", "at": -1}, "between the years 1970 and 2199"),
        ({"type": "wait", "at": 1_799_946_000_000}, "between the years 1970 and 2199"),
        ({"type": "wait", "at": True}, "must be seconds since 1970"),
        ({"type": "wait", "at": "01/02/2027"}, "`at` '01/02/2027' is neither"),
        ({"type": "wait", "at": "2027-01-14T12:00:00"}, "has no time zone"),
        ({"type": "wait", "seconds": 5}, "`wait` takes only `at`"),
        (order(**{"from": 7}), "`from` must be"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_unreadable_line_stops_the_run_after_what_came_before_it(replay, line, cause):
    ran = replay([*OPENING, order("before", at=5), "# seventh", line, order("after")])
    assert (ran.status, [event["id"] for event in ran.events("accepted")]) == (2, ["before"])
    assert "day.jsonl, line 8: " in ran.err
    assert cause in ran.err


def test_a_bad_command_is_an_event_at_its_time_and_the_run_goes_on(replay):
    strangers = [order("b", **{"from": "NOBODY"}), {"type": "halt", "class": "XYZ"}, {"at": 4}]
    ran = replay([*OPENING, order("a", qty=0, at=3), *strangers, order("c")])
    assert [(each.get("member"), each.get("id"), each["reason"], each["time"]) for each in ran.events("rejected")] == [
        ("ALICE", "a", "malformed", 3_000_000),
        ("NOBODY", "b", "unknown_member", 3_000_000),
        (None, None, "malformed", 3_000_000),
        (None, None, "malformed", 4_000_000),
    ]
    assert (ran.status, [event["id"] for event in ran.events("accepted")]) == (0, ["c"])


def test_time_runs_on_after_the_last_line_until_the_auction_and_its_ticket_are_done(replay):
    ran = replay([*OPENING, {"type": "simulate_broker", "mode": "fill", "delay_ms": 30}, buy_write(), response()])
    assert timed(ran.events(*TICKET)) == [("stock_sent", 100_000), ("stock_filled", 130_000)]


@pytest.mark.parametrize(
    ("broker", "last"),
    [({"mode": "silent"}, []), ({"mode": "fill", "delay_ms": 5000}, [("stock_refused", 5_100_000)])],
)
def test_a_ticket_that_is_not_answered_in_time_ends_the_run_overdue(replay, broker, last):
    ran = replay([*OPENING, {"type": "simulate_broker", **broker}, buy_write(), response()])
    assert timed(ran.events(*TICKET)) == [("stock_sent", 100_000), ("stock_overdue", 5_100_000), *last]


def test_a_timer_and_the_answer_to_its_ticket_come_before_a_line_of_the_same_instant(replay):
    cancel = {"at": 0.1, "from": "ALICE", "type": "cancel", "class": "XYZ", "id": "bw"}
    ran = replay([*OPENING, buy_write(), response(), cancel])
    assert [each["type"] for each in ran.events() if each.get("id") == "bw"] == [
        *("accepted", "stock_pending", "fill", "cancel_rejected")
    ]


def test_resend_prints_a_members_later_reports_again_unchanged(replay):
    ran = replay([*OPENING, order(), {"at": 9, "from": "ALICE", "type": "resend", "class": "XYZ", "after": 1}])
    _, fill, again = [event for event in ran.events() if event.get("member") == "ALICE"]
    assert (fill["type"], again) == ("fill", fill)


def test_a_query_is_answered_in_its_place_among_the_events(replay):
    snapshot = {"from": "ALICE", "type": "query", "of": "snapshot", "class": "XYZ"}
    queries = [snapshot, {"type": "query", "of": "series", "class": "XYZ"}, {**snapshot, "of": "tickets"}]
    market, series, refused = [event["answer"] for event in replay([*OPENING, *queries]).events("answer")]
    assert {(item["symbol"], item["ask"]) for item in market["items"] if item["type"] == "nbbo"} == {
        (CALL, "1.20"),
        ("XYZ", "10.15"),
    }
    assert [item["symbol"] for item in series["items"]] == [CALL]
    assert (refused["status"], refused["reason"]) == ("rejected", "malformed")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_a_file_saved_another_way_gives_the_same_events(legato, tmp_path, encoding, ending):
    saved = tmp_path / "saved.jsonl"
    saved.write_bytes(EXAMPLE.read_text().rstrip().replace("\n", ending).encode(encoding))
    assert legato("replay", saved) == legato("replay", EXAMPLE)
    assert legato("replay", "--expect", saved).status == 0


def test_standard_input_is_answered_line_by_line():
    with subprocess.Popen([*COMMAND, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(*map(json.dumps, [*OPENING, order()]), sep="\n", file=process.stdin, flush=True)
        fill = next(event for event in map(json.loads, process.stdout) if event["type"] == "fill")
        process.communicate()
    assert (fill["price"], process.returncode) == ("1.20", 0)


def test_a_terminal_gets_the_table():
    ours, theirs = pty.openpty()
    with (
        subprocess.Popen([*COMMAND, EXAMPLE], stdout=theirs, env={**os.environ, "NO_COLOR": "1"}),
        open(ours) as screen,
    ):
        assert screen.readline().split() == ["TIME", "(UTC)", "TO", "EVENT"]
        assert any(line.startswith("14:30:01.100  ALICE       bw: filled 10, pay 9.13") for line in screen)
    os.close(theirs)


def test_the_table_shows_a_senders_control_codes_as_text(replay):
    ran = replay([*OPENING, order(**{"from": "\x1b[2J"}), order(symbol="\x1b[31m")], "--table")
    assert ran.out.count("rejected") == 2
    assert "\x1b" not in ran.out
