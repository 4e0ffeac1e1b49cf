"""Rulebook 1.3 and 5.4 to 5.6: what the prices of one trade must satisfy."""

from legato import events, prices, symbols
from legato.audit._ebook import EBook
from legato.audit._findings import Faults


def add_up(trade: str, qty: int, net: str, legs: tuple[events.LegFill, ...]) -> Faults:
    # In hundredths of the smallest price, since a share counts a hundredth of a contract.
    value = shares = 0
    for leg in legs:
        price, is_option = prices.read(leg.price), symbols.is_option(leg.symbol)
        value += (1 if leg.side == "buy" else -1) * leg.qty * price * (100 if is_option else 1)
        shares += 0 if is_option else leg.qty
        if price <= 0 or (is_option and price % prices.CENT):
            yield "net_price", f"{leg.symbol} cannot trade at {leg.price}, as it did in {trade}"
    # Rounding the stock's price moves each share by less than 0.0001.
    if abs(value - 100 * qty * prices.read(net)) >= max(shares, 1):
        yield "net_price", f"the legs of {trade} do not add up to {qty} at {net}"


def within_bbo(match: events.Matched, ebook: EBook) -> Faults:
    markets = {market.symbol: market for market in match.markets}
    for leg in match.legs:
        if not symbols.is_option(leg.symbol):
            continue
        price, market = prices.read(leg.price), markets.get(leg.symbol)
        if market is None:
            yield "trade_through", f"{match.trade} does not record the BBO of {leg.symbol}"
        elif (market.bid and price < prices.read(market.bid)) or (market.ask and price > prices.read(market.ask)):
            yield "trade_through", f"{leg.symbol} matched at {leg.price}, outside {market.bid} to {market.ask}"
        else:
            yield from ebook.traded_through(leg.symbol, price)


def ebook_priority(match: events.Matched, ebook: EBook) -> Faults:
    markets = {market.symbol: market for market in match.markets}
    legs = [leg for leg in match.legs if leg.symbol in markets]
    for party, is_taker in ((match.taker, True), (match.maker, False)):
        at_customers_price = []
        for leg in legs:
            price, customers = _facing(markets[leg.symbol], (leg.side == "buy") == is_taker, ebook)
            if customers * match.qty < sum(part.qty for part in legs if part.symbol == leg.symbol):
                break
            at_customers_price.append(prices.read(leg.price) == price)
        else:
            if at_customers_price and (any if match.ticket else all)(at_customers_price):
                yield "ebook_priority", f"in {match.trade}, {party} took a price at which customers rest in every leg"


def _facing(market: events.LegMarket, buying: bool, ebook: EBook) -> tuple[int, int]:
    """The price that a party would get in the EBook, and the customers' contracts there."""
    shown, recorded = (market.ask, market.customer_ask_size) if buying else (market.bid, market.customer_bid_size)
    if shown is None:
        return 0, 0
    price = prices.read(shown)
    return price, max(recorded, ebook.customers_at(market.symbol, "sell" if buying else "buy", price))
