"""A scenario is a replay file whose `#>` comments say what must happen."""

from decimal import Decimal
from pathlib import Path
from typing import Any, Final, get_args

import msgspec
from msgspec import Struct

from legato._text import textfiles
from legato.errors import InputError
from legato.events import AnyEvent
from legato_cli.replay import patterns
from legato_cli.replay.patterns import Json
from legato_internal.intake.decoding import UNREADABLE
from legato_internal.quoting import quoted, suggestion
from legato_sim.exchange import Simulation
from legato_sim.lines import Answered
from legato_sim.player import play_lines

MARK: Final = b"#>"

_MOST_SHOWN: Final = 10
_BOOKKEEPING: Final = ("seq", "report_seq")
_JSON: Final = msgspec.json.Encoder(decimal_format="number")
_FIELDS: Final = {
    str(kind.__struct_config__.tag): kind.__struct_encode_fields__ for kind in (*get_args(AnyEvent), Answered)
}


class Expectation(Struct, forbid_unknown_fields=True):
    """The events that fit `of` must fit the patterns of `expect`, one to one and in any order."""

    of: dict[str, Any]
    expect: list[dict[str, Any]]


_EXPECTATION: Final = msgspec.json.Decoder(Expectation, float_hook=Decimal)


def check(path: str | Path) -> list[str]:
    """Runs a scenario, and says how it went otherwise than expected. Raises InputError if it cannot be read."""
    name, lines = textfiles.name_of(path), list(textfiles.read_lines(path))
    expectations = _expectations(name, lines)
    happened = [event for step in play_lines(lines, name, Simulation()) for event in step]
    return differences(expectations, msgspec.json.decode(_JSON.encode(happened)))


def differences(expectations: dict[int, Expectation], events: list[Json]) -> list[str]:
    """`expectations` are by line number. A rejection that none of them selects is a difference too."""
    faults = []
    unclaimed = {id(event): event for event in events if _is_rejection(event)}
    for number, expectation in expectations.items():
        selected = patterns.selected(expectation.of, events)
        for event in selected:
            unclaimed.pop(id(event), None)
        found = selected if "type" in expectation.of else patterns.with_fills_merged(selected)
        missing, extra = patterns.unpaired(expectation.expect, found)
        if missing or extra:
            heading = f"line {number}: of {_shown(expectation.of)}"
            if "type" not in expectation.of and any(
                each.get("type", "fill") not in patterns.OUTCOMES for each in missing
            ):
                heading += f", which without a `type` selects only {', '.join(patterns.OUTCOMES)}"
            faults.append("\n".join([heading, *_listed("missing", missing), *_listed("unexpected", extra)]))
    if unclaimed:
        faults.append("\n".join(["rejections that no line expects", *_listed("unexpected", list(unclaimed.values()))]))
    return faults


def _is_rejection(event: Json) -> bool:
    """A `cancel_rejected` from the book is an ordinary outcome. One without a class means a faulty command."""
    return bool(event["type"] == "rejected" or (event["type"] == "cancel_rejected" and not event["class"]))


def _expectations(name: str, lines: list[bytes]) -> dict[int, Expectation]:
    expectations = {}
    for number, line in enumerate(map(bytes.strip, lines), 1):
        if line.startswith(MARK):
            try:
                expectations[number] = _EXPECTATION.decode(line.removeprefix(MARK))
            except UNREADABLE as error:
                form = '#> {"of": PATTERN, "expect": [PATTERN, ...]}'
                raise InputError(f"{name}, line {number}: not {form}: {str(error)[:200]}") from None
            if mistake := _mistake_in(expectations[number].of):
                raise InputError(f"{name}, line {number}: {mistake}")
    if not expectations:
        raise InputError(f"{name} expects nothing: it has no line that begins with #>")
    return expectations


def _mistake_in(of: Json) -> str:
    """A pattern that can select nothing would pass with an empty `expect`, whatever happened."""
    type_ = str(of.get("type", ""))
    if "type" in of and type_ not in _FIELDS:
        return f"there is no event of type {quoted(type_)}{suggestion(type_, _FIELDS)}"
    known = {"type"}.union(*(_FIELDS[each] for each in ([type_] if type_ else patterns.OUTCOMES)))
    unknown = next((field for field in of if field not in known), None)
    if unknown is None:
        return ""
    return (
        f"{f'`{type_}` has no' if type_ else 'no outcome has the'} field {quoted(unknown)}{suggestion(unknown, known)}"
    )


def _listed(label: str, items: list[Json]) -> list[str]:
    rows = [f"  {label:<10}  {_shown(item)}" for item in items[:_MOST_SHOWN]]
    return rows + ([f"  and {len(items) - _MOST_SHOWN:,} more"] if len(items) > _MOST_SHOWN else [])


def _shown(item: Json) -> str:
    fields = {field: value for field, value in item.items() if field not in _BOOKKEEPING}
    return msgspec.json.format(_JSON.encode(fields), indent=0).decode()
