"""Rulebook 4.6: market makers who hit a resting order within moments of each other share it."""

from legato_engine.core.rules.allocation import algorithms, allocation
from legato_engine.core.rules.lifecycle import auctions
from legato_engine.core.state.auction import GROUP, Auction
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.makers import Makers
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import EXPOSED, Order


def applies_to(oc: OptionClass, order: Order) -> bool:
    return (
        oc.settings.group_ms > 0 and order.capacity == "market_maker" and order.tif != "fok" and not order.is_exposed()
    )


def reached_by(oc: OptionClass, order: Order) -> Auction | None:
    """The open group whose price this order would trade at."""
    group = oc.groups.get(order.side) if oc.groups else None
    return group if group is not None and order.price >= group.price else None


def waits(oc: OptionClass, order: Order, price: int, makers: Makers) -> bool:
    """Opens a group or joins one, for an order whose next trade is with `makers`. Returns whether it did."""
    group = reached_by(oc, order)
    if group is not None:
        auctions.join(group, order)
    elif order.side not in oc.groups and not makers.are_all_quotes():
        auctions.start(oc, GROUP, [order], price, oc.settings.group_ms)
    else:
        return False
    order.exposure = EXPOSED
    return True


def shares(oc: OptionClass, group: Auction, size: int) -> list[Claim]:
    """Ends the group, and shares what now rests at its price among all of its orders by CUMA."""
    claims = allocation.claims_of(oc, auctions.stop(oc, group))
    if size:
        algorithms.uma(claims, size, oc.settings.uma_weight, size)
    if oc.floor.witness is not None:
        oc.floor.witness.grouped(oc, group, claims)
    return claims
