"""The types of an engine's outputs, as sets. Looking a type up costs a fraction of `isinstance` on a Struct."""

from typing import Final, get_args

from legato import events
from legato_internal.stored import notices

REPORTS: Final = frozenset(get_args(events.AnyReport))
MARKET_DATA: Final = frozenset(events.KINDS)
NOTICES: Final = frozenset(get_args(notices.AnyNotice))
