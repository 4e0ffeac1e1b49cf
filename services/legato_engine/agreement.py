"""Whether two engines tell of the same happenings, though one may be of an earlier release than the other.

They must give the same events and notices, in the same order and with the same values. They need not agree on wording,
on how a record is encoded or cut into parts, or on a field or a setting that only one of them has.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, Final

import msgspec

from legato_runtime.bus.records import Part

_WORDING: Final = frozenset({"text", "rule"})

# A field is left out of an event when it has its default. Every release knows these, so for them being left out is
# a value like any other. Any other field that one side lacks may be a later release's, so this table never grows.
_KNOWN_TO_ALL: Final = {
    "accepted": ("symbol", "side", "legs", "auction", "auto_match"),
    "rejected": ("class", "seq", "member", "report_seq", "id"),
    "fill": ("symbol", "side", "account", "position", "legs", "ticket", "away"),
    "fill.legs": ("position",),
    "cancelled": ("side",),
    "cancel_rejected": ("new_id",),
    "open_orders.orders": ("symbol", "side", "legs"),
    "settings": ("legs",),
    "matched": ("ticket", "auction"),
    "matched.legs": ("position",),
    "stock_sent": ("short",),
}
_LONGEST_SHOWN: Final = 400


def difference(stored: Sequence[Part], own: Sequence[Part]) -> str | None:
    """The first thing on which two tellings of one journal record differ, or None if they agree."""
    if stored == own:
        return None
    for theirs, ours in zip_longest(_happenings(stored), _happenings(own)):
        if not _same_happening(theirs, ours):
            return f"the stream has {_shown(theirs)} where this engine has {_shown(ours)}"
    return None


def _happenings(parts: Sequence[Part]) -> list[Any]:
    """Events as plain objects and notices as plain arrays, so that nothing is lost to this release's types."""
    last = parts[-1]
    happenings: list[Any] = [{"type": "record", "journal_seq": last.journal_seq, "time": last.time_us}]
    for part in parts:
        happenings += part.in_order(msgspec.json.decode, msgspec.msgpack.decode)
    return [*happenings, {"type": "next_timer", "timer": last.timer}]


def _same_happening(theirs: Any, ours: Any) -> bool:
    if isinstance(theirs, list) and isinstance(ours, list):
        return all(one == other for one, other in zip(theirs, ours, strict=False))  # a notice's new field goes last
    return isinstance(ours, dict) and _same(theirs, ours, ours["type"])


def _same(theirs: Any, ours: Any, path: str) -> bool:
    if theirs == ours:
        return True
    if isinstance(theirs, dict) and isinstance(ours, dict):
        fields = (theirs.keys() & ours.keys() - _WORDING).union(_KNOWN_TO_ALL.get(path, ()))
        return all(_same(theirs.get(field), ours.get(field), f"{path}.{field}") for field in fields)
    if isinstance(theirs, list) and isinstance(ours, list) and len(theirs) == len(ours):
        return all(_same(one, other, path) for one, other in zip(theirs, ours, strict=True))
    return False


def _shown(happening: Any) -> str:
    return msgspec.json.encode(happening).decode()[:_LONGEST_SHOWN]
