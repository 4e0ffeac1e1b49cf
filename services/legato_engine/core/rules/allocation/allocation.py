"""Rulebook 3 and 6.3: who gets how much at one price."""

from legato_engine.core.rules.allocation import algorithms, overlays
from legato_engine.core.rules.allocation.crowds import Sharing
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.level import Level
from legato_engine.core.state.makers import Makers, makers_at
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order


def in_ebook(oc: OptionClass, taker: Order, level: Level, qty: int, order_size: int) -> list[Claim]:
    """`order_size` is the taker's size in this series, for the small order overlay. Returns `granted` claims."""
    settings = oc.settings
    is_plain = settings.is_plain_price_time and not level.hidden
    if (is_plain or level.oldest is level.newest) and oc.floor.witness is None:
        return _from_the_front(level, qty)
    makers = makers_at(level, settings.lead_market_maker) if oc.floor.witness is None else Makers(level.orders(), None)
    return granted(oc, taker, -level.price, in_book(oc, settings.allocation, makers, qty, order_size))


def claims_of(oc: OptionClass, orders: list[Order]) -> list[Claim]:
    return [claim_of(oc, order, order.open - order.hidden) for order in orders]


def claim_of(oc: OptionClass, order: Order, size: int) -> Claim:
    claim = Claim(order, size)
    if oc.floor.witness is not None:
        claim.steps = []
    return claim


def granted(oc: OptionClass, taker: Order, price: int, claims: list[Claim]) -> list[Claim]:
    """The claims that got something."""
    if oc.floor.witness is not None:
        oc.floor.witness.allocated(oc, taker, price, claims)
    return [claim for claim in claims if claim.share]


def in_book(oc: OptionClass, base: str, makers: Makers, qty: int, order_size: int) -> list[Claim]:
    """Displayed size by overlays and base, then hidden size oldest first."""
    if makers.crowd is None:
        claims = claims_of(oc, makers.orders)
        qty = overlays.share(oc.settings, base, claims, qty, order_size)
    else:
        sharing = Sharing(oc.settings, makers.crowd)
        qty = sharing.in_book(base, qty, order_size)
        claims = sharing.claims()
    if qty:
        for claim in claims:
            claim.size += claim.order.hidden
        algorithms.oldest_first(claims, qty, "hidden")
    return claims


def in_auction(oc: OptionClass, auction: Auction, makers: Makers, qty: int, cap: int) -> list[Claim]:
    if makers.crowd is None:
        claims = claims_of(oc, makers.orders)
        _among_non_customers(oc, auction, claims, overlays.customers(claims, qty), cap)
        return claims
    sharing = Sharing(oc.settings, makers.crowd)
    sharing.among_non_customers(sharing.customers(qty), cap)
    return sharing.claims()


def with_contra(oc: OptionClass, auction: Auction, makers: Makers, agency: Order, contra: Order) -> list[Claim]:
    """Rulebook 9.3: customers, the contra order's guarantee, the others, and the contra order again."""
    own, member = claim_of(oc, contra, contra.open), agency.trader.name
    if makers.crowd is None:
        claims = claims_of(oc, makers.orders)
        left = _guarantee(own, overlays.customers(claims, agency.open), overlays.other_members(claims, member))
        left = _among_non_customers(oc, auction, claims, left, agency.qty)
    else:
        sharing = Sharing(oc.settings, makers.crowd)
        left = _guarantee(own, sharing.customers(agency.open), makers.crowd.other_members(member))
        left = sharing.among_non_customers(left, agency.qty)
        claims = sharing.claims()
    own.grant(left, "contra")
    return [*claims, own]


def _guarantee(contra: Claim, qty: int, others: int) -> int:
    percent = 50 if others == 1 else 40
    return qty - contra.grant(min(qty, max(1, qty * percent // 100)), "guarantee")


def _among_non_customers(oc: OptionClass, auction: Auction, claims: list[Claim], qty: int, cap: int) -> int:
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
