"""What two engines must agree on, and what they need not."""

import copy

import msgspec
import pytest

from legato_engine import agreement
from legato_runtime.bus.records import Part
from legato_runtime.process.halted import Halted

LEG = {"symbol": "XYZ", "side": "buy", "qty": 500, "price": "10.10", "position": "open"}
RECORD = {
    "events": [
        {"type": "fill", "seq": 1, "id": "a", "qty": 5, "price": "9.10", "legs": [LEG], "ticket": "XYZ-T1"},
        {"type": "cancelled", "seq": 2, "id": "a", "qty": 2, "reason": "ioc", "text": "Gone.", "rule": "5.7"},
        {"type": "settings", "seq": 3, "settings": {"coa_ms": 100, "width_check": ["market"]}},
    ],
    "notices": [[1, [12, 7, "XYZ", "XYZ-T1", True, False]]],
    "timer": [(9, "auction")],
}
SAME = {
    "a reworded text": lambda r: r["events"][1].update(text="It has gone."),
    "a rule's number": lambda r: r["events"][1].pop("rule"),
    "a new field": lambda r: r["events"][0].update(capacity="customer"),
    "a new field of a leg": lambda r: r["events"][0]["legs"][0].update(venue="NYSE"),
    "a new field that another event always had": lambda r: r["events"][1].update(account="A"),
    "a new setting": lambda r: r["events"][2]["settings"].update(opening_ms=5),
    "a notice's new field": lambda r: r["notices"][0][1].append("more"),
}
DIFFERENT = {
    "a quantity": lambda r: r["events"][0].update(qty=4),
    "a leg's price": lambda r: r["events"][0]["legs"][0].update(price="10.11"),
    "a reason": lambda r: r["events"][1].update(reason="fok"),
    "a type": lambda r: r["events"][1].update(type="routed"),
    "an optional field that is left out": lambda r: r["events"][0].pop("ticket"),
    "an optional field that is set": lambda r: r["events"][0].update(away=True),
    "a leg's optional field": lambda r: r["events"][0]["legs"][0].pop("position"),
    "another leg": lambda r: r["events"][0]["legs"].append(LEG),
    "a setting's value": lambda r: r["events"][2]["settings"].update(width_check=[]),
    "an event less": lambda r: r["events"].pop(),
    "the order of events": lambda r: r["events"].reverse(),
    "a notice's value": lambda r: r["notices"][0][1].__setitem__(4, False),
    "a notice's place": lambda r: r["notices"][0].__setitem__(0, 2),
    "a notice less": lambda r: r["notices"].pop(),
    "the next timer": lambda r: r["timer"].__setitem__(0, None),
}


def told(change=None):
    record = copy.deepcopy(RECORD)
    if change:
        change(record)
    notices = msgspec.Raw(msgspec.msgpack.encode(record["notices"]))
    return [Part(1, 7, *record["timer"], False, msgspec.json.encode(record["events"]), notices)]


@pytest.mark.parametrize("change", SAME.values(), ids=SAME)
def test_they_agree_despite(change):
    assert told(change) != told()
    assert agreement.difference(told(), told(change)) is agreement.difference(told(change), told()) is None


@pytest.mark.parametrize("change", DIFFERENT.values(), ids=DIFFERENT)
def test_they_disagree_on(change):
    assert "where this engine has" in agreement.difference(told(), told(change))
    assert "where this engine has" in agreement.difference(told(change), told())


def test_they_agree_however_the_json_is_written():
    [part] = told()
    spaced = msgspec.structs.replace(part, events=msgspec.json.format(part.events))
    assert agreement.difference([part], [spaced]) is None


def test_an_event_of_a_later_release_halts_a_reader_and_is_never_passed_over():
    [part] = told(lambda r: r["events"].insert(0, {"type": "opened"}))
    with pytest.raises(Halted, match="may be a later release's: Invalid value 'opened'"):
        part.outputs()
