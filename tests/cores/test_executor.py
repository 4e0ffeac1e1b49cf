import pytest
from msgspec.structs import replace

from legato_internal.stored import inputs, notices
from legato_stock_executor.core.executor import Executor

TICKET = notices.TicketOpened(0, "XYZ", "XYZ-T1", "builtin", "XYZ", 100, 101_000, "ALICE", "BOB", "sell", "fill", 0)
FILLED = inputs.TicketAnswer("XYZ", "XYZ-T1", True)
RESTRICTED = notices.TradingState(0, "XYZ", False, True)


def market(bid=100_000, ask=102_000, time=0):
    return notices.VenueQuoted(time, "XYZ", "NYSE", "XYZ", bid, 100, ask, 100)


class Desk:
    """An outside broker-dealer that says what the test makes it say."""

    def __init__(self):
        self.told, self.to_say = [], []

    def send(self, ticket):
        self.told.append(("send", ticket.ticket))

    def cancel(self, ticket, time_us):
        self.told.append(("cancel", ticket.ticket))

    def close(self, ticket):
        self.told.append(("close", ticket))

    def collect(self):
        said, self.to_say = self.to_say, []
        return said


def after(*outputs):
    executor = Executor()
    executor.follow(0, [market(), *outputs])
    return executor


@pytest.mark.parametrize(
    ("state", "terms", "filled", "cause"),
    [
        ([], {"mode": "refuse"}, False, None),
        ([], {"broker": "elsewhere"}, False, None),
        ([notices.TradingState(0, "XYZ", True, False)], {}, False, None),
        ([], {"sale": "short", "price": 100_000}, True, None),
        ([RESTRICTED], {"sale": "short", "price": 100_000}, False, "seller"),
        ([RESTRICTED], {"sale": "short", "price": 100_001}, True, None),
        ([RESTRICTED], {"sale": "short_exempt", "price": 100_000}, True, None),
        ([], {"price": 90_000}, True, None),
        ([], {"price": 89_999}, False, None),
        ([], {"price": 112_200}, True, None),
        ([], {"price": 112_201}, False, None),
    ],
)
def test_the_built_in_broker_dealer_judges_a_ticket(state, terms, filled, cause):
    (answer,) = after(*state, replace(TICKET, **terms)).due(0)
    assert (answer.filled, answer.cause, bool(answer.text)) == (filled, cause, not filled)


@pytest.mark.parametrize(("absent", "price"), [("seller", 102_000), ("buyer", 100_000)])
def test_an_unpaired_market_order_trades_at_the_nbbo(absent, price):
    assert after(replace(TICKET, price=None, **{absent: None})).due(0) == [replace(FILLED, price=price)]


def test_an_answer_is_repeated_until_its_ticket_closes():
    executor = after(TICKET)
    assert [executor.due(now) for now in (0, 1, 250_000)] == [[FILLED], [], [FILLED]]
    executor.follow(250_000, [notices.TicketClosed(250_000, "XYZ", "XYZ-T1", True, False)])
    assert (executor.next_wake(), executor.due(10**9), executor.open_tickets()) == (None, [], 0)
    assert (executor.overdue_tickets(), executor.oldest_ticket_us()) == (0, None)


def test_a_delayed_ticket_is_judged_on_the_market_at_its_due_time_however_late_the_executor_is():
    executor = after(replace(TICKET, delay_ms=100))
    assert (executor.next_wake(), executor.due(99_999), executor.due(100_000)) == (100_000, [], [inputs.Tick()])
    executor.follow(900_000, [market(10_000, 11_000, time=900_000)])
    assert executor.due(900_000) == [FILLED]


@pytest.mark.parametrize(("terms", "answers"), [({"delay_ms": 5000}, [False]), ({"mode": "silent"}, [])])
def test_an_overdue_ticket_is_refused_unless_the_broker_dealer_is_silent(terms, answers):
    executor = after(replace(TICKET, **terms))
    executor.follow(5_000_000, [notices.TicketOverdue(5_000_000, "XYZ", "XYZ-T1")])
    assert [answer.filled for answer in executor.due(5_000_000)] == answers
    assert (executor.overdue_tickets(), executor.oldest_ticket_us()) == (1, 0)


def test_the_broker_dealers_answer_still_goes_in_after_the_operator_has_said_otherwise():
    executor = after(replace(TICKET, delay_ms=100), notices.TicketClosed(0, "XYZ", "XYZ-T1", False, True))
    executor.follow(100_000, [])
    assert [executor.due(now) for now in (100_000, 10**9)] == [[FILLED], []]


@pytest.mark.parametrize(("shown", "filled"), [(4, 4), (40, 10)])
def test_a_routed_order_fills_up_to_the_size_shown_and_is_answered_until_it_closes(shown, filled):
    route = notices.RouteOpened(0, "XYZ", "XYZ-R1", "ISE", "XYZ270115C00010000", True, 10, 11_000, shown)
    executor = Executor.load(after(route).save())
    assert [executor.due(now) for now in (0, 250_000)] == [[inputs.RouteAnswer("XYZ", "XYZ-R1", filled)]] * 2
    executor.follow(250_000, [notices.RouteClosed(250_000, "XYZ", "XYZ-R1")])
    assert executor.next_wake() is None


def test_a_restarted_executor_keeps_its_answer_although_the_market_has_moved():
    executor = after(TICKET, market(10_000, 11_000))
    assert Executor.load(executor.save()).due(0) == [FILLED]


def test_reading_history_again_sends_an_outside_broker_dealer_only_what_is_still_open():
    desk = Desk()
    executor = Executor({"desk": desk})
    executor.follow(0, [replace(TICKET, broker="desk", ticket=f"XYZ-T{number}") for number in (1, 2, 3)])
    executor.follow(1, [notices.TicketClosed(1, "XYZ", f"XYZ-T{n}", False, by_operator=n == 2) for n in (1, 2)])
    assert desk.told == [("close", "XYZ-T1"), ("close", "XYZ-T2")]
    executor.due(2)
    executor.follow(3, [notices.TicketOverdue(3, "XYZ", "XYZ-T3")])
    assert executor.due(3) == executor.due(4) == []
    assert desk.told[2:] == [("send", "XYZ-T3"), ("cancel", "XYZ-T3")]


def test_a_broker_dealer_that_contradicts_itself_is_heard_in_that_order():
    desk, refused = Desk(), replace(FILLED, filled=False)
    executor = Executor({"desk": desk})
    executor.follow(0, [replace(TICKET, broker="desk")])
    desk.to_say = [FILLED, FILLED, refused]
    assert executor.due(0) == [FILLED]
    executor.follow(1, [notices.TicketClosed(1, "XYZ", "XYZ-T1", True, False)])
    assert [executor.due(now) for now in (1, 10**9)] == [[refused], []]
    desk.to_say = [refused]
    assert executor.due(10**9) == [refused]
