"""Rulebook 3: who gets how much at one price. Sizes and shares are dicts by order, oldest first."""

import math
from collections import Counter
from fractions import Fraction


def oldest_first(qty, sizes):
    shares = Counter()
    for who, size in sizes.items():
        shares[who] = min(size, qty - shares.total())
    return shares


def proportionally(qty, sizes, weight):
    """`weight` of the quantity by head and the rest by size; at zero that is pro rata."""
    total = sum(sizes.values())
    exact = {who: qty * (weight / len(sizes) + (1 - weight) * Fraction(size, total)) for who, size in sizes.items()}
    full = {who: size for who, size in sizes.items() if exact[who] >= size}
    if full:
        others = {who: size for who, size in sizes.items() if who not in full}
        return Counter(full) + proportionally(qty - sum(full.values()), others, weight)
    shares = Counter({who: math.floor(share) for who, share in exact.items()})
    for who in sorted(sizes, key=lambda who: -(exact[who] % 1))[: qty - shares.total()]:
        shares[who] += 1
    return shares


def base(algorithm, qty, sizes, settings, cap=math.inf):
    """3.1. With a cap, UMA is CUMA."""
    if algorithm == "price_time":
        return oldest_first(qty, sizes)
    if algorithm == "pro_rata":
        return proportionally(qty, sizes, Fraction(0))
    participants = {}
    for order, size in sizes.items():
        participants.setdefault(order.member, {})[order] = size
    capped = {member: min(cap, sum(own.values())) for member, own in participants.items()}
    shares = Counter()
    for member, share in proportionally(qty, capped, Fraction(str(settings["uma_weight"]))).items():
        shares += oldest_first(share, participants[member])
    return shares


class Sharing:
    """A quantity that is handed out in steps among the orders at one price."""

    def __init__(self, qty, orders):
        self.qty, self.orders, self.shares = qty, sorted(orders, key=lambda order: order.time), Counter()

    @property
    def left(self):
        return self.qty - self.shares.total()

    def sizes(self, which=lambda order: True):
        unfilled = {order: order.displayed - self.shares[order] for order in self.orders if which(order)}
        return {order: size for order, size in unfilled.items() if size}

    def result(self):
        return [(order, self.shares[order]) for order in self.orders if self.shares[order]]


def in_book(algorithm, qty, orders, settings, incoming_size):
    """3.2's overlays, the base algorithm, then hidden size (3.3)."""
    s = Sharing(qty, orders)

    def is_lead(order):
        return order.member == settings["lead_market_maker"]

    if settings["customer_priority"]:
        s.shares += oldest_first(s.left, s.sizes(lambda order: order.is_customer))
    if settings["small_order_size"] is not None and incoming_size <= settings["small_order_size"]:
        s.shares += oldest_first(s.left, s.sizes(is_lead))

    rivals = {order.member for order in s.sizes() if not is_lead(order) and not order.is_customer}
    entitled = settings["entitlement"] and rivals and s.sizes(is_lead)
    if entitled:
        base_share = sum(n for order, n in base(algorithm, s.left, s.sizes(), settings).items() if is_lead(order))
        percent = {1: 50, 2: 40}.get(len(rivals), 30)
        s.shares += oldest_first(max(base_share, s.left * percent // 100), s.sizes(is_lead))

    def takes_part(order):
        return not (entitled and is_lead(order))

    if settings["market_turner_percent"] is not None:
        turner = next((order for order in s.orders if order.turner and takes_part(order)), None)
        s.shares += oldest_first(s.left * settings["market_turner_percent"] // 100, s.sizes(lambda o: o is turner))
    s.shares += base(algorithm, s.left, s.sizes(takes_part), settings)
    s.shares += oldest_first(s.left, s.sizes(is_lead))
    s.shares += oldest_first(s.left, {order: order.open - order.displayed for order in s.orders})
    return s.result()


def in_auction(qty, orders, settings, began, cap):
    """6.3, steps 2 to 4."""
    s = Sharing(qty, orders)
    algorithm, cap = ("uma", cap) if settings["coa_allocation"] == "uma" else (settings["allocation"], math.inf)
    s.shares += oldest_first(s.left, s.sizes(lambda order: order.is_customer))
    s.shares += base(algorithm, s.left, s.sizes(lambda o: not o.is_customer and o.time < began), settings)
    s.shares += base(algorithm, s.left, s.sizes(lambda o: not o.is_customer and o.time > began), settings, cap)
    return s.result()
