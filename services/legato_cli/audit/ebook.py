"""The simple orders that rest, as their own reports show them. Quotes have no such reports."""

from collections import Counter, defaultdict

from legato import prices
from legato_cli.audit.findings import Faults


class EBook:
    def __init__(self) -> None:
        self._contracts: defaultdict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        self._customers: defaultdict[tuple[str, str], Counter[int]] = defaultdict(Counter)

    def add(self, symbol: str, side: str, price: int, contracts: int, customer: bool) -> None:
        for book in (self._contracts, self._customers) if customer else (self._contracts,):
            levels = book[symbol, side]
            levels[price] += contracts
            if not levels[price]:
                del levels[price]

    def customers_at(self, symbol: str, side: str, price: int) -> int:
        return self._customers[symbol, side][price]

    def traded_through(self, symbol: str, price: int) -> Faults:
        bids, offers = self._contracts[symbol, "buy"], self._contracts[symbol, "sell"]
        for better in [bid for bid in bids if bid > price] + [offer for offer in offers if offer < price]:
            yield "trade_through", f"{symbol} traded at {prices.show(price)} past an order at {prices.show(better)}"
