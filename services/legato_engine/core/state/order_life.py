"""An order's life: where its open quantity can be, and the moves from one place to another.

The open quantity is always in one place. Quantity that is reserved for a ticket, a route or a SAL stop is counted
apart, in `Order.reserved`, so an order can rest and wait for its stock at the same time.
"""

from typing import Final

# States
UNPLACED: Final = 0  # the rules are working on it. Between inputs, that is only so if nothing of it is open
RESTING: Final = 1  # in its book, and free to trade
HELD: Final = 2  # in the COB, but a leg's market is too wide for it to trade (Rulebook 8.3)
AUCTIONED: Final = 3  # in an auction or a group, and in no book
AUCTIONED_IN_BOOK: Final = 4  # auctioned from the COB, where it keeps its place (Rulebook 6.7)
RESPONDING: Final = 5  # a response or a contra order, which lasts only as long as its auction
ON_PAR: Final = 6  # waits for the operator (Rulebook 10)
IN_BOOTH: Final = 7  # waits for its member (Rulebook 10)
DONE: Final = 8  # nothing is open or reserved. A side of a quote never gets here, since it is used again
_STATES: Final = (
    "unplaced", "resting", "held", "auctioned", "auctioned in book", "responding", "on PAR", "in the booth", "done"
)  # fmt: skip

# Moves
BOOK: Final = 0
UNBOOK: Final = 1
HOLD: Final = 2
RELEASE: Final = 3
JOIN_AUCTION: Final = 4
RESPOND: Final = 5
LEAVE_AUCTION: Final = 6
ROUTE_TO_PAR: Final = 7
ROUTE_TO_BOOTH: Final = 8
LEAVE_DESK: Final = 9
RETIRE: Final = 10
_MOVES: Final = (
    "book", "unbook", "hold", "release", "join auction", "respond", "leave auction", "route to PAR", "route to booth",
    "leave desk", "retire",
)  # fmt: skip

TABLE: Final = {
    UNPLACED: {
        BOOK: RESTING,
        JOIN_AUCTION: AUCTIONED,
        RESPOND: RESPONDING,
        ROUTE_TO_PAR: ON_PAR,
        ROUTE_TO_BOOTH: IN_BOOTH,
        RETIRE: DONE,
    },
    RESTING: {UNBOOK: UNPLACED, HOLD: HELD, JOIN_AUCTION: AUCTIONED_IN_BOOK},
    HELD: {RELEASE: RESTING},
    AUCTIONED: {LEAVE_AUCTION: UNPLACED},
    AUCTIONED_IN_BOOK: {LEAVE_AUCTION: RESTING, UNBOOK: AUCTIONED},
    RESPONDING: {LEAVE_AUCTION: UNPLACED, RETIRE: DONE},
    ON_PAR: {LEAVE_DESK: UNPLACED},
    IN_BOOTH: {LEAVE_DESK: UNPLACED},
    DONE: {LEAVE_AUCTION: DONE},  # a response that traded in full stays on its auction's list until that closes
}

# The table as one string of bytes, which compiled code reads without hashing.
_ROW: Final = 16
_ILLEGAL: Final = 255
_FLAT: Final = bytes([TABLE[state].get(move, _ILLEGAL) for state in range(len(TABLE)) for move in range(_ROW)])


def after(state: int, move: int) -> int:
    """A move that is not in the table is a fault in a rule, and stops the engine."""
    next_state = _FLAT[state * _ROW + move]
    if next_state == _ILLEGAL:
        raise AssertionError(f"an order that is {name_of(state)} cannot {_MOVES[move]}")
    return next_state


def name_of(state: int) -> str:
    return _STATES[state]
