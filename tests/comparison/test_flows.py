"""The engine against the naive model. `python -m tests.comparison` does the same at length."""

from collections import Counter

from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st

from legato.reasons import Reason
from legato_engine.core import snapshot
from legato_sim.exchange import Simulation
from tests.comparison.differences import COMPARED
from tests.comparison.lockstep import as_json, play, run_flow
from tests.support.flows import Flow, universe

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


def test_engine_and_model_agree_on_flows_that_reach_every_rule():
    reached = sum((run_flow(number, 400) for number in range(60)), Counter())
    details = {detail for _, detail in reached}
    assert set(Reason) - details == TRAFFIC_LIMITS
    assert {detail for type_, detail in reached if type_ == "auction_started"} == AUCTION_KINDS
    assert set(COMPARED) <= {type_ for type_, _ in reached}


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
