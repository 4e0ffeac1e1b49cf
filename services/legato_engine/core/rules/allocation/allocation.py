"""Rulebook 3 and 6.3: who gets how much at one price. Each function returns the claims that got something."""

from legato_engine.core.rules.allocation import algorithms, overlays
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.book import Level
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order


def in_ebook(oc: OptionClass, taker: Order, level: Level, qty: int, order_size: int) -> list[Claim]:
    """`order_size` is the taker's size in this series, for the small order overlay."""
    settings = oc.settings
    is_plain = settings.is_plain_price_time and not level.hidden
    if (is_plain or level.oldest is level.newest) and oc.floor.witness is None:
        return _from_the_front(level, qty)
    claims = claims_of(oc, level.orders())
    in_book(oc, settings.allocation, claims, qty, order_size)
    return granted(oc, taker, -level.price, claims)


def claims_of(oc: OptionClass, orders: list[Order]) -> list[Claim]:
    return [claim_of(oc, order, order.open - order.hidden) for order in orders]


def claim_of(oc: OptionClass, order: Order, size: int) -> Claim:
    claim = Claim(order, size)
    if oc.floor.witness is not None:
        claim.steps = []
    return claim


def granted(oc: OptionClass, taker: Order, price: int, claims: list[Claim]) -> list[Claim]:
    if oc.floor.witness is not None:
        oc.floor.witness.allocated(oc, taker, price, claims)
    return [claim for claim in claims if claim.share]


def in_book(oc: OptionClass, base: str, claims: list[Claim], qty: int, order_size: int) -> None:
    """Displayed size by overlays and base, then hidden size oldest first."""
    qty = overlays.share(oc.settings, base, claims, qty, order_size)
    if qty:
        for claim in claims:
            claim.size += claim.order.hidden
        algorithms.oldest_first(claims, qty, "hidden")


def in_auction(oc: OptionClass, auction: Auction, claims: list[Claim], qty: int, cap: int) -> None:
    among_non_customers(oc, auction, claims, overlays.customers(claims, qty), cap)


def among_non_customers(oc: OptionClass, auction: Auction, claims: list[Claim], qty: int, cap: int) -> int:
    """Steps 3 and 4 of Rulebook 6.3. Returns the quantity that nobody took."""
    settings = oc.settings
    before = [claim for claim in claims if not claim.order.customer and claim.order.time < auction.began]
    during = [claim for claim in claims if not claim.order.customer and claim.order.time > auction.began]
    if settings.coa_by_class_allocation:
        qty = algorithms.by_name(settings.allocation, before, qty, settings.uma_weight)
        return algorithms.by_name(settings.allocation, during, qty, settings.uma_weight)
    return algorithms.uma(during, algorithms.uma(before, qty, settings.uma_weight), settings.uma_weight, cap)


def _from_the_front(level: Level, qty: int) -> list[Claim]:
    """Price-time without a look at the orders that get nothing, however many rest behind."""
    claims = []
    order = level.oldest
    while qty and order is not None:
        claim = Claim(order, order.open)
        qty -= claim.grant(qty, "price_time")
        claims.append(claim)
        order = order.newer
    return claims
