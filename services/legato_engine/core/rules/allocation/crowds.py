"""Rulebook 3 and 6.3 among many orders: the same shares, at a cost that follows the number who get one."""

from legato_engine.core.rules.allocation import algorithms, overlays
from legato_engine.core.state.breath import breathe
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.crowd import Crowd
from legato_engine.core.state.order import Order, oldest_first
from legato_engine.core.state.pool import Participant, Pool, Ranking, Seat
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.ranked import Ranked
from legato_engine.core.state.settings import Settings


class Sharing:
    """One allocation. What it grants leaves the crowd at once, so the caller must go on to take it from the orders.

    Each step returns the quantity that nobody took.
    """

    def __init__(self, settings: Settings, crowd: Crowd) -> None:
        self._settings = settings
        self._crowd = crowd
        self._claims: dict[Order, Claim] = {}

    def claims(self) -> list[Claim]:
        """Of those that got something, oldest first."""
        return [self._claims[order] for order in oldest_first(list(self._claims))]

    def in_book(self, base: str, qty: int, order_size: int) -> int:
        """As `overlays.share`."""
        settings, crowd = self._settings, self._crowd
        crowd.split_at(ABSENT)
        pools, leads = [crowd.others, crowd.leads], crowd.leads.seats
        is_entitled = settings.entitlement and bool(leads.items)
        percent = overlays.entitlement_percent(crowd.other_members(crowd.lead)) if is_entitled else 0
        turner = self._turner(crowd.lead if percent else "") if settings.market_turner_percent else None
        if settings.customer_priority:
            qty = self.customers(qty)
        if order_size <= settings.small_order_size:
            qty = self._oldest_first(leads, qty)
        if percent:
            trial = self._shares(base, pools, qty, ABSENT)
            by_base = sum([share for each, share in trial if each.oldest().order.trader.name == crowd.lead])
            entitled = max(qty * percent // 100, by_base)
            qty -= entitled - self._oldest_first(leads, entitled)
            pools = [crowd.others]
        if turner is not None and turner in crowd.seats:
            qty -= self._grant(crowd.seats[turner], qty * settings.market_turner_percent // 1_000_000)
        return self._oldest_first(leads, self._by_base(base, pools, qty, ABSENT))

    def customers(self, qty: int) -> int:
        return self._oldest_first(self._crowd.customers, qty)

    def among_non_customers(self, qty: int, cap: int) -> int:
        """Steps 3 and 4 of Rulebook 6.3, for a crowd that is split where its auction began."""
        settings, crowd = self._settings, self._crowd
        base, cap = (settings.allocation, ABSENT) if settings.coa_by_class_allocation else ("uma", cap)
        return self._by_base(base, [crowd.during], self._by_base(base, [crowd.others, crowd.leads], qty, ABSENT), cap)

    def _turner(self, but_for: str) -> Order | None:
        turners = self._crowd.turners
        passed: list[Order] = []
        while turners.items and (not turners.first().turner or turners.first().trader.name == but_for):
            passed.append(turners.pop())
        found = turners.first() if turners.items else None
        for order in passed:
            if order.turner:
                turners.put(order.time, order)
        return found

    def _oldest_first(self, seats: Ranked[Seat], qty: int) -> int:
        while qty and seats.items:
            qty -= self._grant(seats.first(), qty)
        return qty

    def _by_base(self, base: str, pools: list[Pool], qty: int, cap: int) -> int:
        for participant, share in self._shares(base, pools, qty, cap):
            qty -= share
            while share:
                share -= self._grant(participant.oldest(), share)
        return qty

    def _shares(self, base: str, pools: list[Pool], qty: int, cap: int) -> list[tuple[Participant, int]]:
        """Changes nothing. No member is in two of the pools."""
        if not qty:
            return []
        weight = self._settings.uma_weight if base == "uma" else 0
        by_size = base != "price_time" and weight != algorithms.WHOLE
        rankings = [pool.ranking(base == "uma", by_size, cap) for pool in pools]
        draw = _Draw(rankings)
        shares = draw.oldest_first(qty) if base == "price_time" else draw.in_proportion(qty, weight, cap)
        draw.put_back()
        return shares

    def _grant(self, seat: Seat, qty: int) -> int:
        qty = min(qty, seat.size)
        if qty:
            claim = self._claims.get(seat.order)
            if claim is None:
                claim = self._claims[seat.order] = Claim(seat.order, seat.size)
            claim.size -= qty
            claim.share += qty
            self._crowd.seat(seat.order, seat.size - qty, seat.hidden)
        return qty


class _Draw:
    """Takes participants from some rankings as if those were one."""

    def __init__(self, rankings: list[Ranking]) -> None:
        self._rankings = rankings
        self._heads = sum([len(ranking.queue.items) for ranking in rankings])
        self._drawn: list[tuple[Ranking, int, Participant]] = []

    def oldest_first(self, qty: int) -> list[tuple[Participant, int]]:
        shares = []
        while qty and len(self._drawn) < self._heads:
            participant = self._next()
            shares.append((participant, min(qty, participant.size)))
            qty -= min(qty, participant.size)
        return shares

    def in_proportion(self, qty: int, weight: int, cap: int) -> list[tuple[Participant, int]]:
        """Shares fall with rank. So past the first that rounds down to nothing, only odd lots are left to win."""
        heads, total = self._heads, sum([ranking.total for ranking in self._rankings])
        odd_lots = qty
        while len(self._drawn) < heads:
            share = algorithms.rounded_share(qty, weight, min(self._next().size, cap), heads, total)
            odd_lots -= share
            if not share:
                for _ in range(min(odd_lots - 1, heads - len(self._drawn))):
                    self._next()
                break
        drawn = sorted([participant for _, _, participant in self._drawn], key=_time)
        sizes = [min(participant.size, cap) for participant in drawn]
        shares = algorithms.shares_of(sizes, qty, weight, heads - len(drawn), total - sum(sizes))
        return [(participant, share) for participant, share in zip(drawn, shares, strict=True) if share]

    def put_back(self) -> None:
        for ranking, rank, participant in self._drawn:
            ranking.queue.put(rank, participant)

    def _next(self) -> Participant:
        breathe()
        best: Ranking | None = None
        for ranking in self._rankings:
            if ranking.queue.items and (best is None or ranking.queue.lowest() < best.queue.lowest()):
                best = ranking
        assert best is not None
        rank, participant = best.queue.lowest(), best.queue.pop()
        self._drawn.append((best, rank, participant))
        return participant


def _time(participant: Participant) -> int:
    return participant.time
