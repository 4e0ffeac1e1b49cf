import json

from legato import events, limits
from legato.queries import Query
from legato_internal.stored import inputs, notices
from legato_market_data.core import feeds
from legato_market_data.core.stale_venues import StaleVenues
from legato_market_data.core.tape import Tape

CALL = "XYZ270115C00010000"
LEGS = (events.Leg("XYZ", "buy", 100), events.Leg(CALL, "sell", 1))


def quoted(venue, bid, ask, time=0, symbol=CALL):
    return notices.VenueQuoted(time, "XYZ", venue, symbol, bid, 10 if bid else 0, ask, 10 if ask else 0)


def nbbos(tape, *outputs):
    published = [event for event in tape.follow(outputs) if isinstance(event, events.Nbbo)]
    return [(each.bid, each.bid_size, each.ask, each.ask_size) for each in published]


def test_the_nbbo_is_the_best_of_this_exchange_and_the_others_and_is_sent_when_it_changes():
    tape = Tape()
    assert nbbos(tape, events.Bbo(0, "XYZ", 1, CALL, "1.00", 5, "1.20", 5)) == [("1.00", 5, "1.20", 5)]
    assert nbbos(tape, quoted("ISE", 9_000, 13_000)) == []
    assert nbbos(tape, quoted("PHLX", 10_000, 11_000)) == [("1.00", 15, "1.10", 10)]
    assert nbbos(tape, events.Bbo(0, "XYZ", 2, CALL, "1.00", 5, "1.15", 5)) == []
    assert nbbos(tape, events.Bbo(0, "XYZ", 3, CALL, None, None, None, None)) == [("1.00", 10, "1.10", 10)]
    assert nbbos(tape, quoted("PHLX", 0, 0), quoted("ISE", 0, 0)) == [("0.90", 10, "1.30", 10), (None,) * 4]


def test_reports_and_tickets_are_never_market_data():
    private = [events.Rested(0, "XYZ", 1, "ALICE", 1, "a", 5, "1.00"), events.StockFilled(0, "XYZ", 2, "XYZ-T1")]
    assert Tape().follow(private) == []


def test_a_snapshot_has_what_still_stands_and_the_seq_that_it_is_current_to():
    tape = Tape()
    cob = events.Cob(0, "XYZ", 3, LEGS, "9.00", 5, None, None)
    running = events.AuctionStarted(0, "XYZ", 4, "XYZ-2", "coa", LEGS, "9.10", 5, 100)
    ended = [
        events.AuctionStarted(0, "XYZ", 1, "XYZ-1", "coa", LEGS, None, 5, 0),
        events.AuctionEnded(0, "XYZ", 2, "XYZ-1", 0, False),
    ]
    tape.follow([*ended, cob, running, events.Rested(0, "XYZ", 5, "ALICE", 1, "a", 5, "9.00")])
    tape.follow([quoted("ISE", 9_000, 0), notices.Delisted(0, "XYZ", (CALL,))])
    for each in (tape, Tape.load(tape.save())):
        answer = each.snapshot(Query("snapshot", "XYZ"))
        assert (answer.items, answer.seq, each.venues) == ([cob, running], 5, {})


def test_a_venue_that_falls_silent_is_withdrawn_through_the_journal_until_its_quotes_are_gone():
    tapes, stale = {0: Tape(), 1: Tape()}, StaleVenues(after_ms=2000)
    tapes[0].follow([quoted("ISE", 9_000, 0), quoted("PHLX", 9_000, 0)])
    tapes[1].follow([quoted("PHLX", 100_000, 0, time=9_000_000, symbol="ABC")])
    withdrawn = {0: [inputs.VenueSilent("ISE")]}
    times = (1_999_999, 2_000_000, 2_500_000, 3_000_000)
    assert [stale.due(tapes, {0: now, 1: now}) for now in times] == [{}, withdrawn] * 2
    tapes[0].follow([quoted("ISE", 0, 0, time=3_000_000)])
    assert stale.due(tapes, {0: 5_000_000, 1: 5_000_000}) == {}
    assert StaleVenues().due(tapes, {0: 10**15, 1: 10**15}) == {}


def test_a_partition_that_lags_neither_shields_a_silent_venue_elsewhere_nor_condemns_a_live_one():
    tapes, stale = {0: Tape(), 1: Tape()}, StaleVenues(after_ms=2000)
    for tape in tapes.values():
        tape.follow([quoted("ISE", 9_000, 0), quoted("PHLX", 9_000, 0)])
    stale.received("PHLX", 4_000_000)
    assert stale.due(tapes, {0: 5_000_000, 1: 1_000_000}) == {0: [inputs.VenueSilent("ISE")]}


def test_a_feeds_commands_become_inputs_and_its_faults_are_told_to_the_operator(directory):
    message = [
        {"type": "away_quote", "symbol": "xyz", "ask": 10.15, "ask_size": 300},
        {"type": "away_quote", "symbol": "XYZ", "bid": "10.05"},
        {"type": "halt", "class": "XYZ"},
    ]
    intake = feeds.from_feed(directory, (), "NYSE", json.dumps(message).encode(), 0)
    assert intake.inputs == {0: [inputs.VenueQuote("XYZ", "NYSE", "XYZ", 0, 0, 101_500, 300), inputs.Halt("XYZ", True)]}
    assert [(each.member, each.text[:44]) for each in intake.rejections] == [
        (None, "from NYSE: `bid` and `bid_size` go together:")
    ]


def test_past_the_limit_only_a_new_venue_is_refused(directory):
    quoting = [f"V{number}" for number in range(limits.MAX_VENUES)]
    quote = b'{"type": "away_quote", "symbol": "XYZ", "bid": "10", "bid_size": 1}'
    statuses = [feeds.from_feed(directory, quoting, venue, quote, 0).receipts[0].status for venue in ("V0", "NEW")]
    assert statuses == ["received", "rejected"]
