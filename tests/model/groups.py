"""Rulebook 4.6: market makers who hit a resting order at about the same time share it."""

from dataclasses import dataclass

from tests.model import allocation, auctions, cob, ebook, outcomes, simple


@dataclass(eq=False)
class Group:
    book: object
    side: int
    price: object  # what its orders would pay
    orders: list


def _takes_part(m, order):
    barred = order.tif == "fok" or order.stock or order.exposed
    return m.settings["group_ms"] is not None and order.capacity == "market_maker" and not barred


def _reached_by(m, order):
    return next((g for g in m.groups if (g.book, g.side) == (order.book, order.side) and order.price >= g.price), None)


def end_if_reached(m, order):
    """An arriving order that cannot take part in a group does not get ahead of it."""
    if (group := _reached_by(m, order)) and not _takes_part(m, order):
        end(m, group)


def waits(m, order, price, makers):
    """Whether an order that is about to trade with `makers` joins a group, or opens one, instead."""
    if not makers or not _takes_part(m, order):
        return False
    if group := _reached_by(m, order):
        group.orders.append(order)
    elif any((g.book, g.side) == (order.book, order.side) for g in m.groups) or all(o.kind == "quote" for o in makers):
        return False
    else:
        group = Group(order.book, order.side, price, [order])
        m.groups.append(group)
        m.exchange.set_timer(m, m.settings["group_ms"], lambda: end(m, group), group)
    order.exposed = True
    return True


def end(m, group):
    m.groups.remove(group)
    m.exchange.drop_timers(group)
    if not group.orders:
        return
    if group.orders[0].legs:
        _, makers, _ = cob.on_offer(m, group.orders[0], group.price)
    else:
        makers = ebook.at_price(m, group.book, -group.side, abs(group.price))
    size = sum(maker.open for maker in makers)
    wanted = {order: order.open for order in group.orders}
    shares = allocation.base("uma", size, wanted, m.settings, cap=size) if size else {}
    for order in group.orders:
        if share := shares.get(order):
            (cob if order.legs else ebook).take_share(m, order, group.price, share)
    for order in group.orders:
        (auctions if order.legs else simple).arrive_again(m, order)
        outcomes.guard_quotes(m)


def end_deserted(m):
    for group in [group for group in m.groups if not group.orders]:
        end(m, group)


def abandon_all(m, reason):
    """11."""
    while m.groups:
        group = m.groups.pop(0)
        m.exchange.drop_timers(group)
        for order in group.orders:
            outcomes.interrupt(m, order, reason)
