"""Rulebook 9: paired orders."""

from collections import Counter

from tests.model import allocation, auctions, checks, cob, outcomes
from tests.model.leg_prices import Pricing
from tests.model.orders import by_time


def rejection(m, mechanism, agency, contra):
    """The reason, if there is one, and whether it concerns only the contra order. Caps the contra's price (8.5)."""
    if reason := checks.rejection(m, agency) or checks.rejection(m, contra):
        return reason, False
    if m.stock_is_unusable(agency):
        return "no_stock_quote", False
    smallest_leg = agency.open * min(leg.ratio for leg in agency.legs if not leg.is_stock)
    if mechanism == "sam" and smallest_leg < m.settings["sam_min_size"]:
        return "sam_size", False
    if mechanism == "ctc" and not (agency.is_customer and contra.is_customer):
        return "not_customers", False
    band = checks.band(m, agency)
    if not agency.is_market and not band.near <= agency.price <= band.far:
        return "outside_acceptable_market", False
    if reason := checks.cap(m, band, contra):
        return reason, mechanism != "ctc"
    return next(_faults_of_stop(m, mechanism, agency, -contra.price, band), None), False


def _faults_of_stop(m, mechanism, agency, stop, band):
    """9.1 and 9.5."""
    if stop > agency.price:
        yield "cross_prices"
    if Pricing(m, agency.legs, band).nearest(stop, stop) is None:
        yield "ebook_priority"
    for bid in m.resting(agency.book, agency.side):
        if bid.price > stop or (bid.price == stop and bid.is_customer):
            yield "cob_priority"
    for offer in m.resting(agency.book, -agency.side):
        if -offer.price < stop or (-offer.price == stop and offer.is_customer and mechanism == "ctc"):
            yield "cob_priority"
    if m.auction_in(agency.book):
        yield "auction_running"


def begin(m, mechanism, agency, contra, auto_match):
    if mechanism == "ctc":
        pricing = Pricing(m, agency.legs, checks.band(m, agency))
        cob.match(m, agency, [(contra, agency.open)], -contra.price, pricing)
        return
    rule = _sam if mechanism == "sam" else _aim_with_auto_match if auto_match else _aim
    auction = auctions.announce(m, mechanism, [agency], -contra.price, lambda m, auction: _end(m, auction, rule))
    auction.contra = contra


def _end(m, auction, rule):
    [agency], contra = auction.orders, auction.contra
    if m.stock_is_unusable(agency):
        reason = "no_stock_quote"
    else:
        reason = rule(_Ending(m, auction)) or ("ebook_priority" if agency.open else "auction_ended")
    for order in (agency, contra):
        if order.open:
            outcomes.cancel(m, order, reason)


class _Ending:
    """The interest in an AIM or SAM as it ends, by price."""

    def __init__(self, m, auction):
        self.m, self.auction, self.stop, self.contra = m, auction, auction.start, auction.contra
        [self.agency] = auction.orders
        self.size = self.agency.open
        self.pricing = Pricing(m, self.agency.legs, auction.band)
        self.stop_can_be_priced = self.pricing.nearest(self.stop, self.stop) is not None
        self.interest = {}
        for other, asked in cob.counterparties(m, self.agency, auction).items():
            if (price := self.pricing.nearest(asked, self.stop)) is not None:
                self.interest.setdefault(price, []).append(other)
        self.better_prices = sorted(price for price in self.interest if price < self.stop)

    def size_at(self, *prices):
        return sum(other.open for price in prices for other in self.interest.get(price, []))

    def shares(self, qty, others):
        return Counter(dict(allocation.in_auction(qty, others, self.m.settings, self.auction.began, self.size)))

    def fill(self, price, shares):
        shares = [(maker, qty) for maker, qty in shares.items() if qty]
        self.auction.filled += cob.match(self.m, self.agency, shares, price, self.pricing)

    def fill_from_others(self, *prices):
        for price in prices:
            self.fill(price, self.shares(self.agency.open, self.interest.get(price, [])))


def _aim(e):
    e.fill_from_others(*e.better_prices)
    if e.stop_can_be_priced:
        _share_with_contra(e, e.stop)


def _aim_with_auto_match(e):
    for price in e.better_prices:
        size = e.size_at(price)
        if 2 * size >= e.agency.open:
            _share_with_contra(e, price)
            return
        e.fill(price, e.shares(size, e.interest[price]) + Counter({e.contra: size}))
    if e.stop_can_be_priced:
        _share_with_contra(e, e.stop)


def _share_with_contra(e, price):
    """9.3, at the stop price."""
    interest, qty = e.interest.get(price, []), e.agency.open
    others = [other for other in interest if not other.is_customer]
    shares = e.shares(qty, [other for other in interest if other.is_customer])
    left = qty - shares.total()
    percent = 50 if len({other.member for other in others} - {e.agency.member}) == 1 else 40
    guaranteed = min(left, max(1, left * percent // 100))
    shares += e.shares(left - guaranteed, others)
    e.fill(price, {other: shares[other] for other in by_time(interest)} | {e.contra: qty - shares.total()})


def _sam(e):
    """9.4. Gives the reason if both sides are to be cancelled."""
    customer_rests = any(o.is_customer and -o.price <= e.stop for o in e.m.resting(e.agency.book, -e.agency.side))
    if e.size_at(*e.better_prices) >= e.size:
        e.fill_from_others(*e.better_prices)
    elif customer_rests and e.size_at(*e.interest) >= e.size:
        e.fill_from_others(*e.better_prices, e.stop)
    elif customer_rests:
        return "customer_priority"
    elif e.stop_can_be_priced:
        e.fill(e.stop, {e.contra: e.size})
    return None
