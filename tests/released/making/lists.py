"""All that the release can store. Tests hold the journal to these lists, which later releases' own may outgrow."""

from typing import get_args

from legato import events
from legato.reasons import Reason
from legato_internal.stored import inputs, notices
from tests.comparison.test_flows import AUCTION_KINDS

# Order entry refuses these before the journal.
NEVER_JOURNALED = {Reason.BAD_SETTING, Reason.TOO_LARGE, Reason.RATE_LIMIT, Reason.BUSY, Reason.MIXED_UNDERLYINGS}


def _tags(union):
    return {kind.__name__: kind.__struct_config__.tag for kind in get_args(union) if kind is not events.Nbbo}


def of_the_release():
    """An NBBO is left out, since it comes from the market data service and is never stored."""
    return {
        "inputs": _tags(inputs.Input),
        "events": _tags(events.AnyEvent),
        "notices": _tags(notices.AnyNotice),
        "reasons": sorted(set(Reason) - NEVER_JOURNALED),
        "auction_kinds": sorted(AUCTION_KINDS),
    }
