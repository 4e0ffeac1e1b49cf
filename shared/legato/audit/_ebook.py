"""The simple orders that rest, as their own reports show them. Quotes have no such reports."""

from collections import Counter, defaultdict

from legato import prices
from legato.audit._findings import Faults


class EBook:
    def __init__(self) -> None:
        self._contracts: defaultdict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        self._customers: defaultdict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        # While a SAL auction runs, some of its series' orders are set aside for it without a report (rulebook 4.5).
        self._stopped: dict[str, str] = {}  # auction -> series
        # What comes back from SAL, or was booked in a halt, may cross the book and trade as an incoming order.
        self._uncrossing: set[str] = set()

    def stop(self, auction: str, symbol: str) -> None:
        self._stopped[auction] = symbol

    def is_stopped(self, symbol: str | None) -> bool:
        return symbol in self._stopped.values()

    def release(self, auction: str) -> None:
        if auction in self._stopped:
            self._uncrossing.add(self._stopped.pop(auction))

    def reopen(self) -> None:
        self._uncrossing.update(symbol for symbol, _ in self._contracts)

    def end_moment(self) -> None:
        self._uncrossing.clear()

    def add(self, symbol: str, side: str, price: int, contracts: int, customer: bool) -> None:
        for book in (self._contracts, self._customers) if customer else (self._contracts,):
            levels = book[symbol, side]
            levels[price] += contracts
            if not levels[price]:
                del levels[price]

    def customers_at(self, symbol: str, side: str, price: int) -> int:
        return 0 if self.is_stopped(symbol) else self._customers[symbol, side][price]

    def traded_through(self, symbol: str, price: int) -> Faults:
        if symbol in self._uncrossing or self.is_stopped(symbol):
            return
        bids, offers = self._contracts[symbol, "buy"], self._contracts[symbol, "sell"]
        for better in [bid for bid in bids if bid > price] + [offer for offer in offers if offer < price]:
            yield "trade_through", f"{symbol} traded at {prices.show(price)} past an order at {prices.show(better)}"
