"""Commands to JSON, and JSON to events in a way that a later release of the exchange cannot break."""

import logging
from typing import Any, Final

import msgspec
from msgspec.structs import replace

from legato import prices
from legato.commands import Command, Cross, ListSeries
from legato.events import AnyEvent

log: Final = logging.getLogger("legato.client")


class UnknownEvent(msgspec.Struct, frozen=True, rename={"class_": "class"}):
    """An event that this release cannot read. If it is a report, it still has its place in the numbering."""

    time: int = 0
    class_: str | None = None
    report_seq: int | None = None


_events: Final = msgspec.json.Decoder(list[AnyEvent])
_event: Final = msgspec.json.Decoder(AnyEvent)
_parts: Final = msgspec.json.Decoder(list[msgspec.Raw])


def encode(command: Command) -> bytes:
    """Raises ValueError for a price that is a float, or no price at all."""
    exact = {
        field: _exact(field, value)
        for field in ("price", "bid", "ask")
        if (value := getattr(command, field, None)) is not None and value != "market"
    }
    if isinstance(command, Cross):
        _exact("the contra's price", command.contra.price)
    if isinstance(command, ListSeries):
        for convertible in command.convertibles:
            _exact("shares_per_unit", convertible.shares_per_unit)
    return msgspec.json.encode(replace(command, **exact) if exact else command)


def _exact(field: str, value: object) -> str:
    try:
        return prices.show(prices.parse(value))
    except ValueError as error:
        raise ValueError(f"{field}: {error}") from None


def decode(data: bytes) -> list[AnyEvent | UnknownEvent]:
    try:
        return list(_events.decode(data))
    except ValueError:
        pass
    try:
        return [_one(part) for part in _parts.decode(data)]
    except (ValueError, RecursionError) as error:
        log.warning("skipped a message that is no array of events: %s", error)
        return []


def known(items: list[Any]) -> list[AnyEvent]:
    """The events among a query's items."""
    return [event for event in decode(msgspec.json.encode(items)) if not isinstance(event, UnknownEvent)]


def _one(part: msgspec.Raw) -> AnyEvent | UnknownEvent:
    try:
        event: AnyEvent = _event.decode(part)
    except msgspec.ValidationError:
        return msgspec.json.decode(part, type=UnknownEvent)
    return event
