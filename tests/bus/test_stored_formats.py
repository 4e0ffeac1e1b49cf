"""What is stored must open in every later release. The files in stored/ are never written again."""

from pathlib import Path

import msgspec
import pytest

from legato import events
from legato_internal.stored import inputs, notices
from legato_order_entry import told
from legato_runtime.bus import cursor, records
from legato_runtime.bus.records import START, EventRecord, JournalRecord, Position
from legato_runtime.process.halted import Halted
from legato_runtime.shell import snapshots

STORED = Path(__file__).parent / "stored"
CALL = "XYZ270115C00010000"
TIME = 1_800_000_000_000_000
LEGS = (inputs.Leg("XYZ", "buy", 100), inputs.Leg(CALL, "sell", 1, "open"))
TERMS = inputs.Terms("account", "open", "booth", "cancel_newest", 2, True)

INPUTS = [
    inputs.NewOrder("XYZ", "A", "1", CALL, True, 5, 10_500, "gtc", "customer", TERMS),
    inputs.NewComplexOrder("XYZ", "A", "2", LEGS, 5, inputs.MARKET, "ioc", None, None, True, True),
    inputs.NewQuote("XYZ", "MM", CALL, 10_000, 10, 12_000, 20),
    inputs.NewResponse("XYZ", "MM", "3", "XYZ-1", 5, -91_300, None, None, "short"),
    inputs.NewCross("XYZ", "A", "4", "aim", LEGS, 5, 91_300, inputs.Contra("5", -91_300, auto_match=True)),
    inputs.Cancel("XYZ", "A", "1"),
    inputs.Replace("XYZ", "A", "1", "6", 11_000, 4, True),
    inputs.CancelAll(None, "A"),
    inputs.Status("XYZ", "A"),
    inputs.Manual("XYZ", "A", "2", "auction", True, 91_000),
    inputs.VenueQuote("XYZ", "NYSE", "XYZ", 100_500, 100, 101_500, 200),
    inputs.VenueSilent("NYSE"),
    inputs.Halt("XYZ", True),
    inputs.ShortSaleRestriction("XYZ", True),
    inputs.ListSeries("XYZ", ((CALL, 100),), (("XYZ.PR", 25_000),), False),
    inputs.Configure("XYZ", b'{"coa_ms":50}', LEGS),
    inputs.Admit("MM", "market_maker", ("builtin",), False, 1000, 50, 200),
    inputs.CloseDay("2027-01-15"),
    inputs.SimulateBroker("refuse", 5),
    inputs.AdoptRules(1),
    inputs.TicketAnswer("XYZ", "XYZ-T1", False, "no", "seller", 0, True),
    inputs.Tick(),
    inputs.RouteAnswer("XYZ", "XYZ-R1", 3),
]
OUTPUTS = [
    notices.VenueQuoted(TIME, "XYZ", "NYSE", "XYZ", 100_500, 100, 101_500, 200),
    events.StockPending(TIME, "XYZ", 1, "A", 1, "2", 5, "9.13", "XYZ-T1"),
    notices.TicketOpened(TIME, "XYZ", "XYZ-T1", "builtin", "XYZ", 500, 101_300, "A", "MM", "short", "fill", 0),
    notices.TicketOverdue(TIME, "XYZ", "XYZ-T1"),
    events.Bbo(TIME, "XYZ", 2, CALL, "1.00", 10, None, None),
    notices.TicketClosed(TIME, "XYZ", "XYZ-T1", True, False),
    notices.TradingState(TIME, "XYZ", True, False),
    notices.Delisted(TIME, "XYZ", (CALL,)),
    notices.RouteOpened(TIME, "XYZ", "XYZ-R1", "ISE", CALL, True, 5, 11_000, 3),
    notices.RouteClosed(TIME, "XYZ", "XYZ-R1"),
]
TIMER = (TIME + 100_000, "auction")
POSITION = Position(9, bytes(range(16)), 7, TIME)


def test_a_journal_record_of_version_1_opens():
    assert records.read_inputs(1, (STORED / "journal-1.bin").read_bytes()) == INPUTS


def test_an_event_record_of_version_1_opens():
    data = (STORED / "events-1.bin").read_bytes()
    position, part = records.read_part(1, data, START.hash)
    record = EventRecord(position, [part])

    assert (record.journal_seq, record.time_us, record.timer, record.outputs()) == (7, TIME, TIMER, OUTPUTS)


def test_a_cursor_and_a_snapshot_of_version_1_open():
    assert cursor.decode((STORED / "cursor-1.bin").read_bytes()) == (POSITION, cursor.Tally(POSITION.journal_seq))
    assert snapshots.decode((STORED / "snapshot-1.bin").read_bytes()) == (POSITION, b"the core's own bytes")


def test_a_stored_tally_is_counted_as_it_always_was():
    legs = (events.LegFill("XYZ", "buy", 500, "10.13"),)
    simple = events.Fill(TIME, "XYZ", 1, "A", 1, "1", "XYZ-X1", 5, "1.05", 0)
    with_legs = events.Fill(TIME, "XYZ", 2, "A", 2, "2", "XYZ-X2", 5, "9.13", 0, legs=legs)
    tally = told.counted(told.counted(cursor.Tally(7), [simple, OUTPUTS[1]]), [with_legs])
    assert tally == cursor.Tally(7, 3, 3142807171)


def test_a_record_of_a_later_version_halts_its_reader():
    with pytest.raises(Halted, match="record 3 cannot be read: its format is 02, which may be a later release's"):
        records.read_inputs(3, b"\x02\x90")
    with pytest.raises(Halted, match="record 3 cannot be read: its format is 02"):
        records.read_part(3, b"\x02" + bytes(40), START.hash)


def with_a_later_field(value, *place):
    """The stored record, with one more field in the array at this place."""
    record = array = msgspec.msgpack.decode((STORED / "journal-1.bin").read_bytes()[1:])
    for index in place:
        array = array[index]
    array += [None] * 20 + [value]
    return records.VERSION + msgspec.msgpack.encode(record)


@pytest.mark.parametrize(
    "place", [(0,), (0, 10), (1, 4, 1), (4, 8), (21,)], ids=["order", "terms", "leg", "contra", "tick"]
)
def test_a_later_releases_field_in_an_input_is_passed_over_only_while_it_is_unused(place):
    assert records.read_inputs(1, with_a_later_field(None, *place)) == INPUTS
    for used in ("all or none", False, 0):
        with pytest.raises(Halted, match="uses a field of a later release"):
            records.read_inputs(1, with_a_later_field(used, *place))


def test_no_changed_byte_of_an_event_record_goes_unnoticed():
    data = (STORED / "events-1.bin").read_bytes()
    for index in range(len(data)):
        with pytest.raises(Halted):
            records.read_part(1, data[:index] + bytes([data[index] ^ 1]) + data[index + 1 :], START.hash)


def test_a_record_too_large_for_a_message_is_stored_in_parts_and_read_whole():
    outputs, position, parts = OUTPUTS * 5000, START, []
    for seq, (_, data) in enumerate(records.event_messages(START, JournalRecord(1, TIME, []), outputs, None), 1):
        assert len(data) < 1_000_000
        position, part = records.read_part(seq, data, position.hash)
        parts.append(part)

    assert [part.more for part in parts] == [True, True, True, False]
    assert EventRecord(position, parts).outputs() == outputs
