"""The items of queries' answers. The schema calls them `Any`, so they are described from a small run."""

import json
from collections import defaultdict
from pathlib import Path

from tests.surface.describing import under

RUN = Path(__file__).with_name("answers.jsonl")


def describe(legato):
    """`legato` runs a command and gives what it printed."""
    topics = [line["of"] for line in _objects(RUN.read_text()) if line["type"] == "query"]
    answers = [line["answer"] for line in _objects(legato("replay", "--json", str(RUN))) if line["type"] == "answer"]
    found = defaultdict(list)
    for topic, answer in zip(topics, answers, strict=True):
        for item in answer.get("items", ()):
            found[f"snapshot > {item['type']}" if topic == "snapshot" else topic].append(item)
    # A replay does not answer this query, but the command prints the same items.
    found["explain"] = _objects(legato("explain", "refused", "--json", "--file", str(RUN)))
    for topic, each in found.items():
        yield from under(topic, items(each))


def items(values, **facts):
    """What is true of all the values that were seen in one place."""
    yield (), facts | {"sends": sorted({type(value).__name__.removesuffix("Type") for value in values})}
    if inner := [each for value in values if isinstance(value, list) for each in value]:
        yield from under("[]", items(inner))
    objects = [value for value in values if isinstance(value, dict)]
    for key in dict.fromkeys(key for each in objects for key in each):
        values = [each[key] for each in objects if key in each]
        yield from under(key, items(values, always=len(values) == len(objects)))


def _objects(text):
    return [json.loads(line) for line in text.splitlines() if line.startswith("{")]
