"""Commands and answers, for a person at a terminal."""

from typing import Any

import msgspec

from legato import events
from legato._text.words import describe, printable
from legato.commands import Command, Configure, ListSeries
from legato.queries import Topic


def in_words(command: Command) -> str:
    """One line, such as `admit: member=ACME capacity=market_maker`."""
    fields: dict[str, Any] = msgspec.to_builtins(command)
    name = fields.pop("type")
    if isinstance(command, ListSeries):
        fields["series"] = len(command.series)
    if isinstance(command, Configure):
        fields |= fields.pop("settings")
    return f"{name}: {' '.join(f'{field}={_text(value)}' for field, value in fields.items())}"


def answer_lines(topic: Topic, items: list[Any]) -> list[str]:
    if topic == "snapshot":
        return [describe(event) for event in msgspec.convert(items, list[events.AnyEvent])]
    if topic == "settings":
        return _aligned([[name, _text(value)] for settings in items for name, value in settings.items()])
    if not all(isinstance(item, dict) for item in items):
        return [_text(item) for item in items]
    columns = list(dict.fromkeys(name for item in items for name in item))
    rows = [[_text(item[name]) if name in item else "" for name in columns] for item in items]
    return _aligned([columns, *rows]) if rows else []


def _text(value: object) -> str:
    if isinstance(value, list | tuple) and value and all(isinstance(leg, dict) and "side" in leg for leg in value):
        return printable(" + ".join(f"{leg['side']}:{leg['symbol']}:{leg.get('ratio') or 1}" for leg in value))
    return printable(value if isinstance(value, str) else msgspec.json.encode(value).decode())


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
