import functools
import json
from importlib.resources import files

import msgspec
import pytest
from jsonschema import Draft202012Validator

from legato import commands, events
from legato.queries import Query
from legato_cli import schema
from legato_sim.exchange import Simulation
from legato_sim.player import play
from tests.replay.lines import SCENARIOS
from tests.support import malformed
from tests.support.shell import ROOT

MESSAGE_ON = dict(zip(malformed.SOUND, ("member", "feed", "operator"), strict=True))
ORDER = {"type": "order", "id": "a", "symbol": malformed.CALL, "side": "buy", "qty": 5, "price": "1.05"}


@functools.cache
def validator(message):
    return Draft202012Validator(schema.schema([message]))


def as_json(value):
    return json.loads(msgspec.json.encode(value))


def test_the_command_prints_a_valid_schema_with_every_message(legato):
    printed = json.loads(legato("schema").out)
    Draft202012Validator.check_schema(printed)
    assert set(printed["$defs"]) >= {*schema.MESSAGES, "ComplexOrder", "Fill"}
    assert "Fill" not in json.loads(legato("schema", "feed").out)["$defs"]


def test_the_command_prints_the_fix_dictionary_that_is_in_the_package_and_in_the_repository(legato):
    installed = (files("legato_fix_session") / "LEGATO44.xml").read_text()
    assert legato("schema", "fix") == (0, installed, "")
    assert installed == (ROOT / "shared/legato_fix_session/LEGATO44.xml").read_text()


@pytest.mark.parametrize("subject", MESSAGE_ON)
def test_commands_that_the_exchange_takes_are_valid_alone_and_in_an_array(subject):
    for message in [malformed.SOUND[subject], *malformed.SOUND[subject]]:
        validator(MESSAGE_ON[subject]).validate(message)


@pytest.mark.parametrize("price", ["market", 1.05, 2, ".5", "1.050000"])
def test_a_price_may_be_written_in_each_way_that_the_exchange_reads(price):
    validator("member").validate({**ORDER, "price": price})


@pytest.mark.parametrize(
    "fault",
    [{"price": "1.00001"}, {"price": None}, {"price": "1,05"}, {"qty": 0}, {"side": "short"}, {"id": ""}, {"note": 1}],
)
def test_commands_that_the_exchange_would_call_malformed_are_not(fault):
    assert not validator("member").is_valid({**ORDER, **fault})


def test_the_events_of_the_scenarios_are_valid_on_their_subjects():
    shapes = {}  # one event for each type and set of fields, as validating is slow
    for path in SCENARIOS:
        for step in play(path, Simulation()):
            shapes |= {(type(event), *as_json(event)): event for event in step}
    for event in shapes.values():
        subject = (
            "market_data" if type(event) in events.KINDS else "reports" if getattr(event, "member", None) else "ops"
        )
        validator(subject).validate(as_json([event]))
    assert len({type(event) for event in shapes.values()}) >= 20


def test_queries_answers_and_receipts_are_valid():
    simulation, query = Simulation(), Query("series", "XYZ")
    simulation.send(None, malformed.SETUP)
    validator("query").validate(as_json(query))
    validator("answer").validate(as_json(simulation.ask(None, query)))
    validator("receipts").validate(
        as_json([commands.Receipt("received"), commands.Receipt("rejected", "busy", "Wait.")])
    )
