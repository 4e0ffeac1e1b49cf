"""Bursts of n small things against a state of size n.

Each shape builds its state, yields the type of event that its burst must cause n times, and then runs the burst.
"""

from functools import partial

from tests.engine.growth.venue import BUY_WRITE, CALL, PAIR, put

SHAPES = {}

LEAD = {"lead_market_maker": "M0", "entitlement": True, "market_turner_percent": 30}
ALLOCATIONS = {
    "price_time": {"allocation": "price_time"},
    "pro_rata": {"allocation": "pro_rata"},
    "uma": {"allocation": "uma"},
    "uma_by_head": {"allocation": "uma", "uma_weight": "1"},
    "price_time_with_overlays": {"allocation": "price_time", **LEAD},
    "pro_rata_with_overlays": {"allocation": "pro_rata", **LEAD},
    "uma_with_small_orders": {"allocation": "uma", **LEAD, "small_order_size": 2},
}


def shape(**variants):
    def register(function):
        for name, arguments in (variants or {"": {}}).items():
            SHAPES[f"{function.__name__} {name}".strip()] = partial(function, **arguments)

    return register


def maker(number):
    """Half of the orders are the lead market maker's, and the others each have a member of their own."""
    return f"M{number * (number % 2)}"


def with_call(number, ratio=1):
    return (CALL, ratio), (put(number), 1)


def with_stock(number):
    return ("XYZ", 100), (put(number), 1)


def open_market(v, profile="cboe", **settings):
    v.configure(profile, **settings)
    v.stock()
    v.quote(CALL)
    v.quote(put(0))


# One price in the EBook


@shape(**ALLOCATIONS)
def small_orders_hit_a_deep_level(v, **settings):
    v.configure(**settings)
    for i in v.n:
        v.order("C" if i % 9 == 8 else maker(i), "sell", 10 + i % 7, 100, **({"display": 2} if i % 5 == 0 else {}))
    yield "trade"
    for i in v.n:
        v.order("F", "buy", 1 + i % 3, 100)


@shape()
def one_large_order_takes_all_of_each_share(v):
    v.configure(allocation="pro_rata")
    v.order("F", "sell", 1_000_000, 100)
    for _ in v.n:
        v.order("F2", "sell", 1, 100)
    yield "trade"
    for _ in v.n:
        v.order("C", "buy", len(v.n), 100)


@shape(
    cancel_newest={"self_trade": "cancel_newest"},
    cancel_oldest={"self_trade": "cancel_oldest"},
    fok={"tif": "fok"},
    fok_cancel_oldest={"tif": "fok", "self_trade": "cancel_oldest"},
)
def marked_orders_meet_their_own(v, **terms):
    v.configure()
    for i in v.n:
        v.order("F2", "sell", 10, 100)
        v.order("F", "sell", 10, 100 + i % 2)
    yield "accepted"
    for _ in v.n:
        v.order("F", "buy", 1, 100, **terms)
        v.order("F3", "buy", 1, 100, **terms)
        v.order("F2", "buy", 999_999, 101, **terms | {"tif": "fok"})


@shape(sal={"sal": True}, group={"group_ms": 50})
def orders_are_exposed_to_many_quotes(v, **settings):
    v.configure(**settings)
    for i in v.n:
        v.quote(CALL, member=f"M{i}")
    yield "trade"
    for _ in v.n:
        v.order("C" if "sal" in settings else "MM", "buy", 1, 120, self_trade="cancel_newest")
    v.finish()


@shape(front={"key": None}, back={"key": lambda i: -i}, scattered={"key": lambda i: i * 7919 % 101})
def a_deep_level_is_cancelled_and_replaced(v, key):
    v.configure()
    orders = [v.order(maker(i), "sell", 10, 100) for i in v.n]
    v.order("C", "buy", 1, 100)
    yield "accepted"
    for i in sorted(v.n, key=key):
        v.replace(orders[i], qty=5 + 10 * (i % 2)) if i % 3 else v.cancel(orders[i])
        v.order("F", "sell", 1, 100)


@shape(simple={}, fok={"tif": "fok"})
def small_orders_eat_many_levels(v, **terms):
    v.configure()
    for i in v.n:
        v.order("F", "sell", 1, 100 + i)
    yield "trade"
    for _ in v.n:
        v.order("C", "buy", 1, 100 + len(v.n), **terms)


@shape()
def fok_orders_fall_just_short_of_many_levels(v):
    v.configure()
    for i in range(2 * len(v.n)):
        v.order("F", "sell", 1, 100 + i)
    yield "cancelled"
    for i in v.n:
        v.order("C", "buy", len(v.n) + i + 2, 100 + len(v.n), tif="fok")
        v.order("F", "sell", 1, 100 + i)


# One strategy


@shape(**ALLOCATIONS, auctioned={"coa": True}, auctioned_by_class={"coa": True, "coa_allocation": "class"})
def small_orders_hit_a_deep_cob(v, coa=False, **settings):
    open_market(v, **settings)
    for i in v.n:
        v.sell(maker(i), PAIR, 10 + i % 7, 220)
    yield "matched"
    for i in v.n:
        v.buy("C", PAIR, 1 + i % 3, 220, coa, self_trade="cancel_oldest")
        if coa:
            v.respond("MM", 1, -220)
            v.wait(100)


@shape()
def orders_too_good_to_be_priced_join_a_deep_cob(v):
    open_market(v)
    v.quote(CALL, size=1)
    for i in v.n:
        v.sell(maker(i), ((CALL, 2), (put(0), 1)), 10, 300)
    yield "matched"
    for _ in v.n:
        v.sell("C2", ((CALL, 2), (put(0), 1)), 1, 290)
        v.buy("C", ((CALL, 2), (put(0), 1)), 1, 300)


@shape()
def crosses_meet_a_deep_cob(v):
    open_market(v)
    for i in v.n:
        v.sell(maker(i), PAIR, 1000, 220)
    yield "matched"
    for i in v.n:
        v.cross(*(("aim", 3) if i % 4 else ("sam", 500)), 220)
        v.finish()


@shape()
def complex_orders_leg_with_deep_levels(v):
    v.configure()
    for i in v.n:
        v.order(maker(i), "sell", 10, 120)
        v.order(maker(i), "sell", 10, 120, put(0))
    yield "trade"
    for _ in v.n:
        v.buy("C", PAIR, 1, 240, self_trade="cancel_newest")


@shape(at_one_price={"step": 0}, at_many_prices={"step": 1})
def orders_are_held_and_released(v, step):
    open_market(v, "c2")
    v.quote(CALL, 10, 120)
    yield "held"
    for i in v.n:
        v.buy("C", PAIR, 1, 240 + step * i)
        v.sell("F", PAIR, 1, 5000 + step * i)
    v.quote(CALL)


@shape()
def one_order_is_held_again_and_again(v):
    open_market(v, "c2", coa=False)
    for i in v.n:
        v.sell("F", PAIR, 1, 500 + i)
    yield "held"
    for _ in v.n:
        v.quote(CALL, 10, 120)
        v.buy("C", PAIR, 1, 240)
        v.quote(CALL)


# One auction


@shape(
    at_one_price={"step": 0},
    at_many_prices={"step": 1},
    by_class={"step": 0, "coa_allocation": "class", "allocation": "pro_rata"},
)
def joined_orders_meet_many_responses(v, step, **settings):
    open_market(v, coa_ticks=None, percent_distance=None, **settings)
    v.quote(CALL, 100, 5000)
    yield "matched"
    for i in v.n:
        v.buy("C", PAIR, 1 + i % 3, 4000, coa=True)
        v.respond(maker(i), 2, -220 - step * i)
    v.finish()


@shape()
def responses_are_too_good_to_be_priced(v):
    open_market(v)
    v.quote(CALL, 4000, 4020)
    yield "matched"
    for i in v.n:
        v.buy("C", PAIR, 1, 4130, coa=True)
        v.respond(maker(i), 1, -220 - i)
    v.finish()


@shape(aim={"mechanism": "aim"}, sam={"mechanism": "sam"}, sal={"mechanism": "sal"})
def one_order_takes_responses_at_many_prices(v, mechanism):
    open_market(v, sal=True)
    v.quote(CALL, 100, 5000)
    v.order("C", "buy", 50 * len(v.n), 5000) if mechanism == "sal" else v.cross(mechanism, 50 * len(v.n), 5000)
    yield "trade"
    for i in v.n:
        v.respond(maker(i), 50, -220 - i)
    v.finish()


@shape()
def joined_orders_leave_or_rest_behind_later_ones(v):
    open_market(v)
    joined = [v.buy("C", PAIR, 1, 230, coa=True) for _ in range(2 * len(v.n))]
    yield "rested"
    for i in v.n:
        v.buy("F", PAIR, 1, 210)
        v.cancel(joined[-1 - i])
    v.finish()


@shape()
def orders_arrive_behind_a_recoa(v):
    open_market(v)
    for _ in v.n:
        v.buy("C", PAIR, 1, 230)
    v.quote(CALL, 100, 111)
    yield "rested"
    for _ in v.n:
        v.buy("F", PAIR, 1, 210)
        v.sell("F", PAIR, 1, 250)
    v.finish()


@shape(simple={"complex_": False}, complex={"complex_": True})
def a_group_shares_a_deep_level(v, complex_):
    open_market(v, group_ms=50)
    for i in v.n:
        v.sell(f"F{i}", PAIR, 10, 220) if complex_ else v.order(f"F{i}", "sell", 10, 110)
    yield "trade"
    for i in v.n:
        v.buy(maker(i), PAIR, 1, 220) if complex_ else v.order(maker(i), "buy", 1, 110)
    v.finish()


# Many strategies with one leg in common


@shape()
def one_quote_legs_many_strategies(v):
    v.configure()
    v.quote_puts()
    for i in v.n:
        v.buy("C", with_call(i), 1, 5000)
    yield "trade"
    v.quote(CALL)


@shape()
def each_strategy_that_legs_moves_the_leg(v):
    v.configure(width_check=[])
    for i in v.n:
        v.order("F", "sell", 1, 100 + i)
        v.buy("C", ((CALL, 1), (put(0), 1), (put(i), 1)) if i else PAIR, 1, 5000)
        v.buy("C", with_call(i, 2), 1, 50)
        if i:
            v.quote(put(i))
    yield "trade"
    v.quote(put(0))


@shape(
    far_away={"price": 150},
    near_and_asleep={"price": 238},
    a_cent_away={"price": 238, "coa": False},
    short_of_a_unit={"price": 400, "ratio": 2, "coa": False},
    held={"price": 250, "profile": "c2"},
)
def quotes_move_a_common_leg(v, price, ratio=1, **settings):
    v.configure(**settings)
    v.quote_puts()
    v.quote(CALL, 10, 120, 1)
    for i in v.n:
        v.buy("C", with_call(i, ratio), 1, price)
    yield "bbo"
    for i in v.n:
        v.quote(CALL, 11 + i % 2, 119 + i % 3, 1)
    v.finish()


@shape()
def quotes_change_only_the_size_of_a_common_leg(v):
    open_market(v)
    v.quote_puts()
    for i in v.n:
        v.buy("C", with_call(i), 1, 239)
    yield "bbo"
    for i in v.n:
        v.quote(CALL, size=10 + i)


@shape(marketable={}, crossed={"offer": 4000}, crossed_and_width_checked={"offer": 4000, "profile": "c2"})
def a_leg_that_lacks_a_unit_drifts_away(v, offer=None, **settings):
    v.configure(**settings)
    v.quote_puts()
    v.quote(CALL, size=1)
    for i in v.n:
        v.buy("C", with_call(i, 2), 1, 5000)
        if offer:
            v.sell("F", with_call(i, 2), 1, offer)
    yield "bbo"
    for i in v.n:
        v.quote(CALL, 101 + i, 121 + i, 1)


@shape(far_away={"price": 5000}, near={"price": 5128}, marketable={"price": 5129}, routed={"price": 5129, "coa": False})
def stock_quotes_move_many_strategies(v, price, **settings):
    open_market(v, **settings)
    v.quote_puts()
    for i in v.n:
        v.buy("C", with_stock(i), 1, price)
    yield "nbbo"
    for i in v.n:
        v.stock(5000 - i % 2, 5009 + i % 2)
    v.finish()


@shape()
def one_stock_quote_routes_a_deep_level(v):
    open_market(v, coa=False)
    for _ in v.n:
        v.buy("C", BUY_WRITE, 1, 4900)
    yield "routed"
    v.stock(4980, 4990)


@shape()
def one_quote_releases_many_crossed_strategies(v):
    v.configure("c2")
    v.quote_puts()
    v.quote(CALL, 10, 120)
    for i in v.n:
        v.sell("F", with_call(i), 1, 230)
        v.buy("C", with_call(i), 2, 240)
    yield "matched"
    v.quote(CALL)


# Many auctions, tickets, members and series


@shape()
def many_sals_end_early(v):
    v.configure(sal=True)
    v.quote_puts()
    for i in v.n:
        v.order("C", "buy", 1, 120, put(i))
    yield "auction_ended"
    for i in reversed(v.n):
        v.order("F", "buy", 1, 120, put(i))


@shape(
    filled={"mode": "fill", "delay_ms": 2000},
    refused={"mode": "refuse", "delay_ms": 2000},
    overdue={"mode": "fill", "delay_ms": 60_000},
    silent={"mode": "silent"},
)
def many_tickets_are_open(v, **broker):
    open_market(v)
    v.send(None, "simulate_broker", **broker)
    for i in v.n:
        v.sell(maker(i), BUY_WRITE, 1, 4900)
        v.sell("F", BUY_WRITE, 1, 4900, capacity="broker_dealer")
    yield "stock_sent"
    for _ in v.n:
        v.buy("C", BUY_WRITE, 1, 4900)
        v.wait(1)
    v.finish()


@shape()
def one_order_trips_many_quote_risks(v):
    v.configure()
    for i in v.n:
        v.quote(CALL, size=1, member=f"M{i}")
        v.send(None, "admit", member=f"M{i}", capacity="market_maker", quote_risk={"contracts": 1, "ms": 1000})
    yield "cancelled"
    v.order("C", "buy", len(v.n), 120)


@shape()
def a_halt_leaves_many_series_crossed(v):
    v.configure(sal=True)
    for i in v.n:
        v.order("F", "sell", 1, 120, put(i))
        v.order("C", "buy", 1, 120, put(i))
    yield "trade"
    v.in_class("NYSE", "halt")
    v.in_class("NYSE", "resume")


@shape(cancel_all={"close": False}, close_day={"close": True})
def everything_is_withdrawn(v, close):
    open_market(v, auto_ex_max_size=5)
    v.quote_puts()
    for i in v.n:
        v.order("C", "buy", 10, 120)
        v.order("C", "buy", 1, 100)
        v.buy("C", with_call(i), 1, 230, coa=True)
        v.buy("C", PAIR, 1, 230, coa=True)
    yield "cancelled"
    v.send(None, "close_day", date="2027-01-15") if close else v.in_class("C", "cancel_all")


@shape()
def members_are_admitted_to_many_classes(v):
    for i in v.n:
        name = "".join(chr(ord("A") + int(digit)) for digit in f"{i:04}")
        v.send(None, "list_series", series=[f"{name}270115C00010000"], **{"class": name})
    yield "accepted"
    for i in v.n:
        v.order(f"F{i}", "buy", 1, 100)
