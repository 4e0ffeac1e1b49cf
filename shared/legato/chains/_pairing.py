"""Which of two columns of one name is the calls'? Calls get cheaper as the strike rises, and puts dearer."""

from itertools import pairwise
from typing import Final

from legato.chains._columns import RENAME, Layout
from legato.chains._entries import Entry
from legato.chains._numbers import Numbers
from legato.chains._sheet import Sheet, Tally, Unreadable

# This many steps the wrong way may be stale prices.
_STALE_PRICES: Final = 4


def settle(sheet: Sheet, layout: Layout, entries: list[Entry], numbers: Numbers, tally: Tally) -> None:
    """Confirms the layout's first guess, or turns it round if the prices leave no doubt. Sizes tell nothing."""
    prices = [role for role in layout.paired if role in ("bid", "ask")]
    for role in prices:
        evidence = _evidence(entries, role, numbers)
        if evidence < -_STALE_PRICES and prices == layout.paired:
            first, second = (side.columns for side in layout.sides)
            first[role], second[role] = second[role], first[role]
            tally.add(f"pair of {role} columns told apart by their prices", sheet.header.place)
        elif evidence < (-_STALE_PRICES if layout.in_blocks else 1):
            raise Unreadable(
                sheet.header.place,
                f"two columns have one name, and their prices do not confirm which is the calls' {role}. {RENAME}",
            )


def _evidence(entries: list[Entry], role: str, numbers: Numbers) -> int:
    """The steps from one strike to the next that go the right way, less those that go the wrong way."""
    quoted = sorted((code.option, price) for slot, code in entries if (price := numbers.read(slot.cell(role), role)))
    return sum(
        1 if (after < before) == (low.right == "C") else -1
        for (low, before), (high, after) in pairwise(quoted)
        if (low.root, low.expiry, low.right) == (high.root, high.expiry, high.right) and before != after
    )
