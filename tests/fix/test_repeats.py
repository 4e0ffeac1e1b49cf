"""Nothing takes effect twice, whether it is the member or the gateway that sends it again."""

import pytest

from tests.fix.floor import Floor, parsed
from tests.fix.market import call

BID = f"11=a|55={call('XYZ', 10)}|54=1|38=10|40=2|44=0.95|59=1"
REPLACE = f"11=b|41=a|55={call('XYZ', 10)}|54=1|38=8|40=2|44=0.95"


def close(floor):
    floor.other(None, type="close_day", date="2026-12-24")
    floor.restart()


def told(replies):
    return [reply.only(35, 11, 150, 39) for reply in replies]


def test_a_possible_resend_of_an_order_since_replaced_gets_its_status_after_a_close():
    floor = Floor()
    floor.fix(f"35=D|{BID}", f"35=G|{REPLACE}", f"35=G|{REPLACE}".replace("11=b|41=a", "11=c|41=b"))
    close(floor)
    assert told(floor.fix(f"35=D|97=Y|{BID}", f"35=G|97=Y|{REPLACE}")) == ["35=8|11=c|150=I|39=0"] * 2
    assert len(floor.commands) == 3


def test_a_possible_resend_of_a_cancel_or_a_mass_cancel_spares_the_next_days_order():
    floor = Floor()
    floor.fix(f"35=D|{BID}", "35=F|11=x|41=a")
    floor.fix("35=q|11=y|530=7")
    close(floor)
    floor.fix(f"35=D|{BID}")
    assert told(floor.fix("35=F|97=Y|11=x|41=a", "35=q|97=Y|11=y|530=7")) == ["35=8|11=a|150=I|39=0", "35=r|11=y"]
    assert floor.blotter.orders["a"].leaves == 10


def test_a_possible_resend_with_yesterdays_id_and_other_terms_is_a_new_order():
    floor = Floor()
    floor.fix(f"35=D|{BID}", "35=F|11=x|41=a")
    close(floor)
    assert told(floor.fix(f"35=D|97=Y|{BID}".replace("38=10", "38=7"))) == ["35=8|11=a|150=0|39=0"]


@pytest.mark.parametrize(("first_sent", "answer"), [("00:00:01", "150=I|39=4"), ("00:00:02", "150=0|39=0")])
def test_a_possible_duplicate_under_a_new_number_is_known_by_when_it_was_first_sent(first_sent, answer):
    floor = Floor()
    floor.fix(f"35=D|43=Y|122=20261224-00:00:01|{BID}", "35=F|11=x|41=a")
    close(floor)
    assert told(floor.fix(f"35=D|43=Y|122=20261224-{first_sent}|{BID}")) == [f"35=8|11=a|{answer}"]


def test_after_a_restart_a_message_goes_again_under_its_number_and_nothing_joins_it():
    floor = Floor()
    floor.desk.take(parsed(f"35=D|{BID}"))
    [(first, _)] = floor.desk.next_batch()
    floor.desk.take(parsed(f"35=D|{BID}".replace("11=a", "11=b")))
    floor.restart()
    [(again, _)], [(later, _)] = floor.desk.next_batch(), floor.desk.next_batch()
    assert again.message == first.message != later.message


def test_the_last_report_is_stored_with_its_time():
    floor = Floor()
    floor.fix(f"35=D|{BID}")
    floor.restart()
    assert floor.blotter.last_reports() == {"XYZ": (2, floor.exchange.time_us)}
