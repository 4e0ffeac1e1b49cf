"""Rulebook 4.1 to 4.4: the way of a simple order or a side of a quote, here and to other exchanges."""

import math

from tests.model import checks, ebook, exposure, groups, outcomes
from tests.model.orders import BUY, SELL


def arrive(m, order):
    groups.end_if_reached(m, order)
    exposure.end_sals_reached(m, order)
    order.time = m.next_time()
    here = ebook.best_offer(m, order)
    if reason := _barred(m, order):
        outcomes.route(m, order, reason)
    elif not order.exposed and here is not None and here <= min(order.price, m.away_price(order)):
        makers = ebook.at_price(m, order.book, -order.side, abs(here))
        meets_itself = order.self_trade and any(maker.member == order.member for maker in makers)
        if m.settings["sal"] and order.is_customer and order.tif != "fok" and not meets_itself:
            exposure.start_sal(m, order, here)
        elif not groups.waits(m, order, here, makers):
            execute(m, order)
    else:
        execute(m, order)


def arrive_again(m, order):
    if order.open:
        arrive(m, order)


def _barred(m, order):
    """4.2, and the width of 4.3."""
    settings, opposite = m.settings, m.national(order.book, -order.side)[0]
    marketable = order.is_market or (opposite is not None and order.price >= opposite * order.side)
    if order.kind == "quote" or not marketable:
        return None
    if (
        order.open > (settings["auto_ex_max_size"] or math.inf)
        or ("market" if order.is_market else "limit") not in settings["auto_ex_types"]
        or order.capacity not in settings["auto_ex_capacities"]
    ):
        return "not_auto_eligible"
    market = m.best if settings["hal"] == "hal" else m.national
    if settings["simple_width_check"] and checks.too_wide(m, market(order.book, BUY)[0], market(order.book, SELL)[0]):
        return "market_width"
    return None


def _drill_limit(m, order, first):
    """4.3: the most that the order may pay once it has traded at `first`."""
    if first is None or order.kind == "quote" or m.settings["drill_ticks"] is None or m.settings["hal"] == "hal":
        return math.inf
    limit = first
    for _ in range(m.settings["drill_ticks"]):
        limit += 1
        while checks.off_increment(m, abs(limit)):
            limit += 1
    return limit


def _why_not_whole(m, order):
    """Why a fill-or-kill order cannot trade."""
    makers = [o for o in m.resting(order.book, -order.side) if -o.price <= min(order.price, m.away_price(order))]
    own = [maker for maker in makers if maker.member == order.member]
    contracts = [
        -o.price for o in makers if not (o in own and order.self_trade == "cancel_oldest") for _ in range(o.open)
    ]
    if len(contracts) < order.open:
        return "fok"
    worst = contracts[order.open - 1]
    if worst > _drill_limit(m, order, contracts[0]):
        return "drill_through"
    if order.self_trade == "cancel_newest" and any(-maker.price <= worst for maker in own):
        return "self_trade"
    return None


def execute(m, order):
    if order.tif == "fok" and (reason := _why_not_whole(m, order)):
        outcomes.cancel(m, order, reason)
    while order.open:
        here, away = ebook.best_offer(m, order), m.away_price(order)
        price = min(away, math.inf if here is None else here)
        if price == math.inf or price > order.price:
            break
        if price > _drill_limit(m, order, order.first_price):
            outcomes.route(m, order, "drill_through")
        elif price == here:
            ebook.hit(m, order, here, order.open)
            continue
        elif order.kind == "quote" or order.no_route or order.was_routed:
            outcomes.cancel(m, order, "would_route")
        elif m.settings["hal"] and not order.exposed:
            exposure.start_hal(m, order, away)
        else:
            _send_away(m, order, away)
        return
    if order.open and order.is_market:
        outcomes.route(m, order, "no_market")
    elif order.open:
        outcomes.rest(m, order)


def _send_away(m, order, price):
    """4.4, with the built-in routing broker."""
    side, sent = -order.side, order.open
    quote = next(quote for quote in m.away[order.book].values() if side in quote and quote[side][0] == abs(price))
    _, shown = quote.pop(side)
    if shown > sent:
        quote[side] = abs(price), shown - sent
    order.open, order.reserved, order.was_routed, order.exposed = 0, order.reserved + sent, True, True

    def answer():
        filled = min(sent, shown)
        order.open, order.reserved = order.open + sent - filled, order.reserved - sent
        order.first_price = order.first_price or price
        outcomes.fill(m, order, filled, abs(price), away=True)
        arrive_again(m, order)

    m.exchange.expect_answer(m, 0, answer, order)
