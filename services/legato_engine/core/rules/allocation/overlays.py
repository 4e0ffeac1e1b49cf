"""Rulebook 3.2: who goes ahead of the base algorithm."""

from legato_engine.core.rules.allocation import algorithms
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.settings import Settings


def share(settings: Settings, base: str, claims: list[Claim], qty: int, order_size: int) -> int:
    """The overlays in their order, then the base. Returns the quantity that nobody took."""
    if settings.customer_priority:
        qty = customers(claims, qty)
    lead = settings.lead_market_maker
    leads = [claim for claim in claims if claim.order.trader.name == lead] if lead else []
    if leads and order_size <= settings.small_order_size:
        qty = algorithms.oldest_first(leads, qty, "small_order")
    percent = entitlement_percent(other_members(claims, lead)) if leads and settings.entitlement else 0
    if percent:
        entitled = max(qty * percent // 100, _base_share(settings, base, claims, qty))
        qty -= entitled - algorithms.oldest_first(leads, entitled, "entitlement")
        claims = [claim for claim in claims if claim.order.trader.name != lead]
    if settings.market_turner_percent:
        qty -= _market_turner(claims, qty * settings.market_turner_percent // 1_000_000)
    qty = algorithms.by_name(base, claims, qty, settings.uma_weight)
    return algorithms.oldest_first(leads, qty, "others_filled")


def customers(claims: list[Claim], qty: int) -> int:
    return algorithms.oldest_first([claim for claim in claims if claim.order.customer], qty, "customer")


def other_members(claims: list[Claim], member: str) -> int:
    """How many members besides this one have non-customer interest."""
    return len({claim.order.trader.name for claim in claims if not claim.order.customer} - {member})


def entitlement_percent(others: int) -> int:
    return (0, 50, 40, 30)[min(others, 3)]


def _base_share(settings: Settings, base: str, claims: list[Claim], qty: int) -> int:
    trial = [Claim(claim.order, claim.size) for claim in claims]
    algorithms.by_name(base, trial, qty, settings.uma_weight)
    return sum([claim.share for claim in trial if claim.order.trader.name == settings.lead_market_maker])


def _market_turner(claims: list[Claim], qty: int) -> int:
    for claim in claims:
        if claim.order.turner:
            return claim.grant(qty, "market_turner")
    return 0
