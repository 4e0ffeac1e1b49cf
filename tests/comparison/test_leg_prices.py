"""Rulebook 5.4 to 5.6 against the plainest search there is: every price for every contract, each rule tested in turn.

Two customers cross at the net price in question, which the exchange accepts exactly when it can price the legs.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from legato_sim.exchange import Simulation
from tests.comparison.lockstep import as_json
from tests.model.orders import cents, dollars, side_name

SERIES = [f"XYZ270115C000{strike}000" for strike in (45, 50, 55)]


class Option(NamedTuple):
    side: int
    ratio: int
    bid: int  # zero: none
    ask: int
    customers_bid: int
    customers_ask: int


class Stock(NamedTuple):
    shares: int  # bought
    bid: int
    ask: int
    ticks: int | None


@st.composite
def options(draw):
    bid, ratio = draw(st.sampled_from([0, 1, 20, 100])), draw(st.integers(1, 3))
    customers = st.sampled_from([0, ratio - 1, ratio, ratio])
    return Option(
        draw(st.sampled_from([1, -1])),
        ratio,
        bid,
        bid + draw(st.integers(1, 4)),
        bid and draw(customers),
        draw(customers),
    )


@st.composite
def markets(draw):
    with_stock = draw(st.booleans())
    legs = draw(st.lists(options(), min_size=1 if with_stock else 2, max_size=3))
    if math.gcd(*(leg.ratio for leg in legs)) > 1 and not with_stock:
        legs[0] = legs[0]._replace(ratio=1)
    if not with_stock:
        return legs, None
    legs[0] = legs[0]._replace(side=-1)  # the hedge
    reduced = math.gcd(*(leg.ratio for leg in legs)) == 1
    shares = draw(st.sampled_from([40, 47, 100, 100 * legs[0].ratio - (0 if reduced else 50)]))
    bid = draw(st.sampled_from([3, 1000]))
    return legs, Stock(shares, bid, bid + draw(st.integers(0, 3)), draw(st.sampled_from([None, 0, 2])))


def ways_to_price(leg):
    """The price of each of one unit's contracts: all the same, or on two adjacent cents."""
    within_bbo = range(max(leg.bid, 1), leg.ask + 1)
    return [way for way in itertools.combinations_with_replacement(within_bbo, leg.ratio) if way[-1] - way[0] <= 1]


def jumps_customers(legs, stock, prices):
    for party in (1, -1):
        facing = [(x.ask, x.customers_ask) if x.side == party else (x.bid, x.customers_bid) for x in legs]
        if all(customers >= leg.ratio for leg, (_, customers) in zip(legs, facing, strict=True)):
            at_their_price = [price == theirs for way, (theirs, _) in zip(prices, facing, strict=True) for price in way]
            if (any if stock else all)(at_their_price):
                return True
    return False


def net_market(legs, stock, side):
    """The far side, or with -1 the near side, of the acceptable derived net market."""
    net = sum(leg.side * leg.ratio * (leg.ask if leg.side == side else leg.bid) for leg in legs)
    if stock:
        net += Fraction(stock.shares, 100) * ((stock.ask if side == 1 else stock.bid) + side * (stock.ticks or 0))
    return net


def within_band(stock, price):
    if stock.ticks is None:
        return True
    half_width = max(Fraction(stock.ask - stock.bid, 2) + stock.ticks, Fraction(50, stock.shares))
    return abs(price - Fraction(stock.bid + stock.ask, 2)) <= half_width


def correct_prices(legs, stock, net):
    """Every correct answer, as each leg's contracts' prices, with the exact stock price."""
    ranked = {}
    for prices in itertools.product(*map(ways_to_price, legs)):
        rest = net - sum(leg.side * sum(way) for leg, way in zip(legs, prices, strict=True))
        split = any(way[0] != way[-1] for way in prices)
        if jumps_customers(legs, stock, prices):
            continue
        if not stock and rest == 0:
            ranked[prices, None] = split
        elif stock and (price := Fraction(100 * rest, stock.shares)) > 0 and within_band(stock, price):
            outside = max(0, stock.bid - price, price - stock.ask)
            ranked[prices, price] = outside, split, abs(2 * price - stock.bid - stock.ask)
    return [answer for answer, rank in ranked.items() if rank == min(ranked.values())]


def exchange_with(legs, stock):
    exchange, ids = Simulation(), itertools.count()
    rules = {"profile": "plain", "stock_ticks": stock and stock.ticks}
    exchange.send(None, {"type": "list_series", "class": "XYZ", "series": SERIES})
    exchange.send(None, {"type": "configure", "class": "XYZ", "settings": rules})
    exchange.send(None, {"type": "admit", "member": "FIRM"})
    for symbol, leg in zip(SERIES, legs, strict=False):
        for side, price, customers in (("buy", leg.bid, leg.customers_bid), ("sell", leg.ask, leg.customers_ask)):
            for capacity, qty in (("broker_dealer", 10), ("customer", customers)):
                if price and qty:
                    terms = {"symbol": symbol, "side": side, "qty": qty, "price": dollars(price), "capacity": capacity}
                    exchange.send("FIRM", {"type": "order", "id": f"o{next(ids)}", **terms})
    if stock:
        quote = {"bid": dollars(stock.bid), "bid_size": 100, "ask": dollars(stock.ask), "ask_size": 100}
        exchange.send("NYSE", {"type": "away_quote", "symbol": "XYZ", **quote})
    return exchange


def chosen_prices(exchange, legs, stock, net):
    """What the exchange makes of one unit at this net price, or None if it finds no prices."""
    sent = [{"symbol": s, "side": side_name(x.side), "ratio": x.ratio} for s, x in zip(SERIES, legs, strict=False)]
    sent += [{"symbol": "XYZ", "side": "buy", "ratio": stock.shares}] if stock else []
    pair = {"id": f"a{net}", "price": dollars(net), "contra": {"id": f"c{net}", "price": dollars(-net)}}
    events = as_json(exchange.send("FIRM", {"type": "cross", "mechanism": "ctc", "legs": sent, "qty": 1, **pair}))
    if events[0]["type"] == "rejected":
        assert events[0]["reason"] == "ebook_priority"
        return None
    [match] = [event for event in events if event["type"] == "matched"]
    prices = {leg["symbol"]: [] for leg in sent}
    for leg in match["legs"]:
        prices[leg["symbol"]] += [cents(leg["price"])] * leg["qty"]
    stock_price = prices.pop("XYZ")[0] if stock else None
    return tuple(tuple(sorted(way)) for way in prices.values()), stock_price


def test_leg_prices_are_found_whenever_they_exist_and_follow_the_preferences():
    seen = Counter()

    @seed(54)
    @settings(max_examples=100, deadline=None, database=None)
    @given(markets())
    def at_every_net_price(market):
        legs, stock = market
        exchange, near, far = exchange_with(legs, stock), net_market(legs, stock, -1), net_market(legs, stock, 1)
        # Rulebook 8.5 would cap or reject the cross itself at other prices.
        banded = stock and stock.ticks is not None
        for net in range(math.floor(near) + (1 if banded else -4), math.floor(far) + (1 if banded else 5)):
            correct, chosen = correct_prices(legs, stock, net), chosen_prices(exchange, legs, stock, net)
            if not correct:
                assert chosen is None, f"at {net}"
                seen["none"] += 1
                continue
            # Between two customers the stock's price is rounded in favour of the contra order, which sells it.
            rounded = [(prices, exact and Fraction(math.ceil(exact * 100), 100)) for prices, exact in correct]
            assert chosen in rounded, f"at {net}"
            seen["split" if any(way[0] != way[-1] for way in chosen[0]) else "whole"] += 1
            seen["outside the NBBO"] += bool(stock and not stock.bid <= chosen[1] <= stock.ask)

    at_every_net_price()
    assert all(seen[kind] > 10 for kind in ("none", "whole", "split", "outside the NBBO")), seen
