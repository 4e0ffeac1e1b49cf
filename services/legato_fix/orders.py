"""What the gateway remembers of an order, since FIX reports carry running totals that the exchange's do not.

These are stored: a new field needs a default, and none may be renamed.
"""

from msgspec import Struct

from legato_fix_session.tags import ExecType


class Fills(Struct, omit_defaults=True, kw_only=True):
    filled: int = 0
    cost: int = 0  # the sum of quantity x price, in ten-thousandths

    def add(self, qty: int, price: int) -> None:
        self.filled += qty
        self.cost += qty * price


class Leg(Fills):
    symbol: str
    side: str
    ratio: int
    ref: str | None = None


class Order(Fills):
    """Legs and prices are in the exchange's terms. `price` is None for a market order."""

    id: str
    symbol: str | None
    side: str  # as FIX has it
    qty: int
    price: int | None
    legs: tuple[Leg, ...] = ()
    tif: str | None = None
    account: str | None = None
    position: str | None = None
    class_: str = ""
    order_id: str = "NONE"
    leaves: int = 0
    declined: int = 0  # taken off `qty`, though the exchange's total still has it
    suspended: bool = False
    stock_sent: bool = False
    cancel_id: str | None = None  # of a request that waits for the broker-dealer's answer
    ending: ExecType | None = None  # if it ended unfilled
    parent: str | None = None  # the legged order of which this is a leg,
    leg_ref: str | None = None  # and that leg's reference
    ended_as: int = 0  # its place among the orders that have ended

    @property
    def sign(self) -> int:
        """A strategy that was sold is reported at the price of its legs as they were written."""
        return -1 if self.legs and self.side in ("2", "C") else 1

    @property
    def status(self) -> ExecType:
        if self.ending:
            return self.ending
        if not self.class_:
            return ExecType.PENDING_NEW
        if self.cancel_id:
            return ExecType.PENDING_CANCEL
        if not self.leaves:
            return ExecType.FILLED
        if self.suspended:
            return ExecType.SUSPENDED
        return ExecType.PARTIALLY_FILLED if self.filled else ExecType.NEW
