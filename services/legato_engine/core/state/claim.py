"""One order's part in an allocation."""

from legato_engine.core.state.order import Order


class Claim:
    def __init__(self, order: Order, size: int) -> None:
        self.order = order
        self.size = size  # what it could still take
        self.share = 0  # what it has been given
        self.steps: list[tuple[str, int]] | None = None  # why, and how much; kept only for a witness

    def grant(self, qty: int, why: str) -> int:
        """Gives it up to `qty`, and returns how much it took."""
        qty = min(qty, self.size)
        self.size -= qty
        self.share += qty
        if qty and self.steps is not None:
            self.steps.append((why, qty))
        return qty
