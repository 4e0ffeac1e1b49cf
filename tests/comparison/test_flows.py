"""The engine against the naive model. `python -m tests.comparison` does the same at length."""

import pytest
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st

from legato.reasons import Reason
from legato_engine.core import snapshot
from legato_sim.exchange import Simulation
from tests.comparison.differences import COMPARED
from tests.comparison.lockstep import as_json, play, run_flow
from tests.support.flows import Flow, universe

FLOWS, FLOW_LENGTH = range(60), 400
TRAFFIC_LIMITS = {Reason.TOO_LARGE, Reason.TOO_MANY_ORDERS, Reason.RATE_LIMIT, Reason.BUSY}
AUCTION_KINDS = {"coa", "marketable", "recoa", "aim", "sam", "sal", "hal"}

class_settings = st.fixed_dictionaries(
    {"profile": st.sampled_from(["plain", "cboe", "c2"])},
    optional={name: st.sampled_from(values) for group in universe.SETTINGS for name, values in group.items()},
)


def seeded(examples):
    """Without shrinking, which would take minutes: a flow's seed has no simpler form."""
    chosen = settings(max_examples=examples, deadline=None, database=None, phases=[Phase.generate])
    return lambda test: seed(2012)(chosen(test))


def events_of_the_engine_alone(number):
    flow, simulation = Flow(number), Simulation()
    for command in flow.commands(FLOW_LENGTH):
        events = as_json(play(simulation, command))
        flow.observe(events)
        yield from events
    yield from as_json(simulation.finish())


@pytest.mark.parametrize("number", FLOWS)
def test_engine_and_model_agree_on_a_flow(number):
    reached = run_flow(number, FLOW_LENGTH)
    assert not TRAFFIC_LIMITS & {detail for _, detail in reached}
    assert {detail for type_, detail in reached if type_ == "auction_started"} <= AUCTION_KINDS


def test_those_flows_reach_every_rule():
    """Plays them again, so that it needs no other test to have run. The model, which takes the time, is left out."""
    reasons, auctions, types = set(Reason) - TRAFFIC_LIMITS - {Reason.SET_ASIDE}, set(AUCTION_KINDS), set(COMPARED)
    for number in FLOWS:
        for event in events_of_the_engine_alone(number):
            types.discard(event["type"])
            reasons.discard(event.get("reason") or event.get("kind"))
            if event["type"] == "auction_started":
                auctions.discard(event["kind"])
        if not (reasons or auctions or types):
            break
    assert reasons | auctions | types == set(), "no flow reaches these"


@seeded(examples=30)
@given(st.integers(10**6, 10**9), class_settings)
def test_engine_and_model_agree_under_any_settings(number, chosen):
    assert run_flow(number, 200, chosen).total() > 0


@seeded(examples=10)
@given(st.integers(10**6, 10**9), class_settings)
def test_an_engine_restored_after_every_command_says_exactly_the_same(number, chosen):
    flow, steady, restored = Flow(number, chosen), Simulation(), Simulation()
    for command in flow.commands(150):
        events = play(steady, command)
        assert play(restored, command) == events
        flow.observe(as_json(events))
        restored.engine = snapshot.load(snapshot.save(restored.engine))
    assert restored.finish() == steady.finish()
