"""The model meets the scenarios on its own, before it is trusted to judge the engine."""

import json

import pytest

from legato_cli.replay import scenario
from tests.model.exchange import Model
from tests.replay.lines import ROOT

SCENARIOS = sorted([*ROOT.glob("tests/scenarios/*.jsonl"), *ROOT.glob("examples/filings/*.jsonl")])
NOT_MODELLED = ("text", "rule", "trade", "seq", "report_seq")


def as_far_as_modelled(pattern, of):
    """The model judges the option prices of a match but picks none, so it cannot meet an expectation of them."""
    free = {"fill": ("legs",), "trade": ("price",)}.get(pattern.get("type") or of.get("type"), ())
    return {field: value for field, value in pattern.items() if field not in free + NOT_MODELLED}


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_the_model_does_what_a_scenario_expects(path):
    model, expectations = Model(), {}
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if line.startswith("#>"):
            stated = json.loads(line[2:])
            expected = [as_far_as_modelled(pattern, stated["of"]) for pattern in stated["expect"]]
            expectations[number] = scenario.Expectation(stated["of"], expected)
        elif line.strip() and not line.startswith("#"):
            model.send(json.loads(line))
    model.finish()
    events = [{field: value for field, value in event.items() if field != "judge"} for event in model.events]
    assert expectations
    assert scenario.differences(expectations, events) == []
