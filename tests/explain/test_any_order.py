"""What holds of every story: in each scenario, and in random flows."""

import json
import re

import msgspec
import pytest

from legato import events as ev
from legato_engine.core.engine import Engine
from legato_engine.explain import reports
from legato_engine.explain.narrator import Narrator
from legato_engine.explain.story import Reader
from legato_sim.player import play, play_lines
from tests.explain.stories import ROOT, Journal
from tests.support.flows import Flow

FILES = sorted([*ROOT.glob("tests/scenarios/*.jsonl"), *ROOT.glob("examples/**/*.jsonl")])


def random_journal(seed, commands):
    journal, flow = Journal(), Flow(seed)
    lines = (json.dumps(command).encode() for command in flow.commands(commands))
    for caused in play_lines(lines, "flow", journal.simulation):
        flow.observe(msgspec.json.decode(msgspec.json.encode(caused)))
    return journal


def check_every_story(journal):
    accepted = [event for event in journal.outputs if isinstance(event, ev.Accepted)]
    members = {event.member for event in journal.outputs if isinstance(event, ev.Report)}
    for order in {(event.class_, event.member, event.id): event for event in accepted}.values():
        steps = journal.steps(order.member, order.id, order.class_)
        since = journal.outputs[journal.outputs.index(order) :]
        own = [e for e in since if isinstance(e, ev.OrderReport) and (e.member, e.id) == (order.member, order.id)]
        told = iter([step.text for step in steps if step.kind == "report" and step.id == order.id])
        assert all(reports.of_order(report).text in told for report in own), f"{order.id} lacks a report"
        assert [step.time for step in steps] == sorted(step.time for step in steps)
        fills = [report for report in own if isinstance(report, ev.Fill)]
        if any(fill.legs or not (fill.away or fill.ticket) for fill in fills):  # those that no broker made alone
            assert "allocation" in [step.kind for step in steps]

        words = set(re.findall(r"[\w-]+", " ".join(line for step in steps for line in (step.text, *step.details))))
        assert not words & (members - {order.member}), f"{order.id} names another member"
        in_full = journal.steps(order.member, order.id, order.class_, by_operator=True)
        assert len(in_full) >= len(steps)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_order_of_a_scenario_has_its_whole_story(path):
    journal = Journal()
    list(play(path, journal.simulation))
    check_every_story(journal)


@pytest.mark.parametrize("seed", range(3))
def test_every_order_of_a_random_flow_has_its_whole_story(seed):
    check_every_story(random_journal(seed, 160))


@pytest.mark.parametrize("seed", range(3))
def test_a_narrator_changes_no_event(seed):
    class Recording:
        """The engine may be compiled, so it is wrapped and not subclassed."""

        def __init__(self):
            self.engine, self.outputs = Engine(), []
            self.floor, self.classes, self.next_timer = self.engine.floor, self.engine.classes, self.engine.next_timer

        def apply(self, time_us, inputs):
            outputs = self.engine.apply(time_us, inputs)
            self.outputs += outputs
            return outputs

    journal, replayed = random_journal(seed, 600), Recording()
    first = next(event for event in journal.outputs if isinstance(event, ev.Accepted))
    span = journal.index.find(first.class_, first.member, first.id)
    narrator = Narrator(replayed, span, Reader(first.member, True))
    for record in journal.records:
        narrator.follow(record)
    assert replayed.outputs == journal.outputs
