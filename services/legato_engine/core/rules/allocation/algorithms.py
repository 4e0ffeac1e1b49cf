"""Rulebook 3.1: the base algorithms. Each takes claims oldest first, and returns the quantity that nobody took."""

from typing import Final

from legato_engine.core.state.claim import Claim
from legato_engine.core.state.prices import ABSENT

WHOLE: Final = 10_000


class _Participant:
    def __init__(self, size: int) -> None:
        self.claims: list[Claim] = []
        self.size = size
        self.share = 0
        self.fraction = 0


def _of_claim(claim: Claim) -> _Participant:
    participant = _Participant(claim.size)
    participant.claims.append(claim)
    return participant


def by_name(algorithm: str, claims: list[Claim], qty: int, uma_weight: int) -> int:
    if algorithm == "uma":
        return uma(claims, qty, uma_weight)
    if algorithm == "pro_rata":
        return _share([_of_claim(claim) for claim in claims if claim.size], qty, 0, "pro_rata")
    return oldest_first(claims, qty, "price_time")


def oldest_first(claims: list[Claim], qty: int, why: str) -> int:
    for claim in claims:
        if not qty:
            break
        qty -= claim.grant(qty, why)
    return qty


def uma(claims: list[Claim], qty: int, weight: int, cap: int = ABSENT) -> int:
    """With a cap on each participant's size, this is CUMA."""
    by_member: dict[str, _Participant] = {}
    for claim in claims:
        if claim.size:
            participant = by_member.get(claim.order.trader.name)
            if participant is None:
                by_member[claim.order.trader.name] = _of_claim(claim)
            else:
                participant.claims.append(claim)
                participant.size += claim.size
    participants = list(by_member.values())
    for participant in participants:
        participant.size = min(participant.size, cap)
    return _share(participants, qty, weight, "uma" if cap == ABSENT else "cuma")


def shares_of(sizes: list[int], qty: int, weight: int, more_heads: int, more_size: int) -> list[int]:
    """For participants of these sizes, oldest first, beside some more that are known to get nothing."""
    participants = [_Participant(size) for size in sizes]
    _divide(participants, qty, weight, more_heads, more_size)
    return [each.share for each in participants]


def rounded_share(qty: int, weight: int, size: int, heads: int, total: int) -> int:
    """Before anyone drops out, and before the odd lots."""
    return _numerator(qty, weight, size, heads, total) // (WHOLE * heads * total)


def _numerator(qty: int, weight: int, size: int, heads: int, total: int) -> int:
    """`weight` ten-thousandths of the quantity go by head, and the rest by size."""
    return qty * (weight * total + (WHOLE - weight) * size * heads)


def _share(participants: list[_Participant], qty: int, weight: int, why: str) -> int:
    qty = _divide(participants, qty, weight, 0, 0)
    for each in participants:
        oldest_first(each.claims, each.share, why)
    return qty


def _divide(sharing: list[_Participant], qty: int, weight: int, more_heads: int, more_size: int) -> int:
    """The smallest drop out first. So if there are more, who get nothing, nobody drops out."""
    while sharing and qty:
        heads, total = len(sharing) + more_heads, sum([each.size for each in sharing]) + more_size
        denominator = WHOLE * heads * total
        for each in sharing:
            numerator = _numerator(qty, weight, each.size, heads, total)
            each.share = min(each.size, numerator // denominator)
            each.fraction = numerator % denominator
        short = [each for each in sharing if each.share < each.size]
        if len(short) == len(sharing):
            _hand_out(short, qty - sum([each.share for each in short]))
            return 0
        for each in short:
            each.share = 0
        qty -= sum([each.share for each in sharing])
        sharing = short
    return qty


def _hand_out(participants: list[_Participant], odd_lots: int) -> None:
    """One each by largest fraction. The sort is stable, so a tie goes to the oldest."""
    if odd_lots:
        for each in sorted(participants, key=lambda each: -each.fraction)[:odd_lots]:
            each.share += 1
