import json
import random

import msgspec
import pytest

from legato import limits
from legato_internal.directory import Directory
from legato_market_data.core import feeds
from legato_order_entry.core import entry
from legato_sim.exchange import Simulation
from tests.support import malformed


@pytest.fixture(scope="module")
def directory():
    directory = Directory()
    for input_ in entry.from_operator(directory, json.dumps(malformed.SETUP).encode(), 0).inputs[0]:
        directory.apply(0, input_)
    return directory


def read(directory, subject, payload):
    if subject == "legato.admin":
        return entry.from_operator(directory, payload, 0)
    if subject.startswith("legato.feed."):
        return feeds.from_feed(directory, (), malformed.VENUE, payload, 0)
    return entry.from_member(directory, malformed.MEMBER, payload, 0)


def contents(directory):
    return {name: directory.count_symbols(name) for name in directory.classes()}, directory.count_members()


def test_the_commands_are_sound_before_they_are_broken(directory):
    for subject, commands in malformed.SOUND.items():
        intake = read(directory, subject, json.dumps(commands).encode())
        assert (intake.rejections, len(intake.inputs[0])) == ([], len(commands))


def test_100_000_malformed_messages_are_each_refused_with_a_cause_and_none_reaches_the_journal(directory):
    before = contents(directory)
    for subject, payload in malformed.messages(seed=1, count=100_000):
        intake = read(directory, subject, payload)
        assert not intake.inputs, payload
        assert {receipt.status for receipt in intake.receipts} == {"rejected"}, payload
        assert len(intake.rejections) >= len(intake.receipts), payload
        for rejection in intake.rejections:
            text = rejection.text
            assert 0 < len(text) <= limits.MAX_TEXT_LENGTH and text.isascii() and text.isprintable(), payload
    assert contents(directory) == before


def test_whatever_gets_through_after_random_edits_can_be_journaled_and_traded():
    chance, journal = random.Random(2), []
    simulation = Simulation(on_record=lambda _, inputs, outputs: journal.append(msgspec.msgpack.encode(inputs)))
    for sender, subject in zip((malformed.MEMBER, malformed.VENUE, None), malformed.SOUND, strict=True):
        simulation.send(None, malformed.SETUP)
        for _ in range(3000):
            payload = bytearray(json.dumps(chance.choice(malformed.SOUND[subject])).encode())
            payload[chance.randrange(len(payload))] = chance.choice(b'0123456789-.eE" /aZ')
            msgspec.json.encode(simulation.send(sender, bytes(payload)))
    assert len(journal) > 500
