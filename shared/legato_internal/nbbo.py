"""The best bid and offer among other venues, for one symbol."""


class VenueQuotes:
    """Each venue's latest quote, and the best of them. A missing side has a price and a size of zero."""

    def __init__(self) -> None:
        # Oldest first: venue -> bid, bid size, ask, ask size.
        self.quotes: dict[str, tuple[int, int, int, int]] = {}
        self.bid = 0
        self.bid_size = 0
        self.ask = 0
        self.ask_size = 0

    def update(self, venue: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        self.quotes.pop(venue, None)
        if bid or ask:
            self.quotes[venue] = (bid, bid_size, ask, ask_size)
        self._consolidate()

    def use_up(self, venue: str, bid_size: int, ask_size: int) -> tuple[int, int, int, int]:
        """Takes size from a venue's quote, which keeps its age. Returns what is left of the quote."""
        bid, bids, ask, asks = self.quotes[venue]
        bids, asks = bids - bid_size, asks - ask_size
        left = self.quotes[venue] = (bid if bids else 0, bids, ask if asks else 0, asks)
        if not (bids or asks):
            del self.quotes[venue]
        self._consolidate()
        return left

    def _consolidate(self) -> None:
        best = (0, 0, 0, 0)
        for quote in self.quotes.values():
            best = best_of(best, quote)
        self.bid, self.bid_size, self.ask, self.ask_size = best

    def best(self) -> tuple[int, int, int, int]:
        return self.bid, self.bid_size, self.ask, self.ask_size


def best_of(one: tuple[int, int, int, int], other: tuple[int, int, int, int]) -> tuple[int, int, int, int]:
    """The higher bid and the lower offer of two quotes. Sizes at an equal price add up."""
    bid, bid_size, ask, ask_size = one
    if other[0] > bid:
        bid, bid_size = other[0], other[1]
    elif other[0] == bid:
        bid_size += other[1]
    if other[2] == ask:
        ask_size += other[3]
    elif other[2] and (not ask or other[2] < ask):
        ask, ask_size = other[2], other[3]
    return bid, bid_size, ask, ask_size
