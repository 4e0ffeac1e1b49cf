"""Rulebook 9.3 to 9.6: how AIM, SAM and the customer cross trade."""

from legato.reasons import Reason
from legato_engine.core.rules.allocation import allocation
from legato_engine.core.rules.checks import stock_option_tests
from legato_engine.core.rules.complex import cob, matches
from legato_engine.core.rules.lifecycle import auctions, resting
from legato_engine.core.rules.pricing import offers
from legato_engine.core.rules.pricing.leg_prices import Pricing, unpriceable
from legato_engine.core.rules.pricing.offers import Offer
from legato_engine.core.state.auction import AIM, Auction
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import Order
from legato_engine.core.state.prices import NOTHING, show
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy


def start(oc: OptionClass, pricing: Pricing, mechanism: str, agency: Order, contra: Order, auto_match: bool) -> None:
    stop = -contra.price
    if mechanism == "ctc":
        _trade_the_pair(oc, pricing, agency, contra, agency.open, stop, None)
        return
    ms = oc.settings.aim_ms if mechanism == AIM else oc.settings.sam_ms
    auction = auctions.start(oc, mechanism, [agency], stop, ms, pricing.band)
    contra.respond_to(auction)
    auction.contra = contra
    auction.auto_match = auto_match


def end(oc: OptionClass, strategy: Strategy, auction: Auction) -> None:
    if oc.floor.witness is not None:
        oc.floor.witness.auction_ending(oc, auction)
    agency, contra = auctions.stop(oc, auction)[0], auction.contra
    assert contra is not None
    why: Refusal | None
    if strategy.stock is not None and not strategy.stock.is_usable():
        why = stock_option_tests.no_stock_quote(strategy.stock)
    else:
        # Trades between strategies leave the legs' markets alone, so one pricing serves for the whole auction.
        pricing = Pricing(strategy, agency.side.buy, auction.band)
        why = (_aim if auction.kind == AIM else _sam)(oc, pricing, auction, agency, contra)
    if why is not None:
        resting.cancel_open(oc, agency, why)
        resting.cancel_open(oc, contra, why)
    auctions.close(oc, auction, early=False)


def _aim(oc: OptionClass, pricing: Pricing, auction: Auction, agency: Order, contra: Order) -> Refusal | None:
    """Rulebook 9.3. Returns why what is left cannot trade, if any is."""
    stop, tick = auction.price, oc.settings.tick
    while agency.open and (offer := offers.best(pricing, tick, stop - 1, auction)) is not None:
        size = offer.makers(oc).size()
        if auction.auto_match and 2 * size >= agency.open:
            _share_with_contra(oc, auction, agency, contra, offer)
            break
        cob.take(oc, agency, offer, agency.open, auction, agency.qty)
        if auction.auto_match:
            _trade_the_pair(oc, pricing, agency, contra, size, offer.price, auction)
    if not agency.open:
        return None
    if not pricing.allows(stop):
        return unpriceable(pricing, "the stop price of", stop)
    at_stop = offers.best(pricing, tick, stop, auction) or Offer(pricing, stop, NOTHING, auction)
    _share_with_contra(oc, auction, agency, contra, at_stop)
    return None


def _share_with_contra(oc: OptionClass, auction: Auction, agency: Order, contra: Order, offer: Offer) -> None:
    claims = allocation.with_contra(oc, auction, offer.makers(oc), agency, contra)
    granted = allocation.granted(oc, agency, offer.price, claims)
    matches.execute(oc, offer.pricing, agency, granted, offer.price, auction)


def _sam(oc: OptionClass, pricing: Pricing, auction: Auction, agency: Order, contra: Order) -> Refusal | None:
    """Rulebook 9.4. Returns why nothing trades, if nothing does."""
    stop = auction.price
    interest: list[Offer] = []
    while offer := offers.best(pricing, oc.settings.tick, stop, auction, interest[-1].price if interest else NOTHING):
        interest.append(offer)
    better = sum([offer.makers(oc).size() for offer in interest if offer.price < stop])
    total = sum([offer.makers(oc).size() for offer in interest])
    customer_rests = any(level.customer_size for level in contra.side.levels_down_to(-stop))
    if better >= agency.open or (customer_rests and total >= agency.open):
        for offer in interest:
            if agency.open:
                cob.take(oc, agency, offer, agency.open, auction, agency.qty)
    elif customer_rests:
        text = f"A customer rests at {show(stop)} or better, and all the interest there is less than {agency.open:,}."
        return Refusal(Reason.CUSTOMER_PRIORITY, "9.4", text)
    elif not pricing.allows(stop):
        return unpriceable(pricing, "the stop price of", stop)
    else:
        _trade_the_pair(oc, pricing, agency, contra, agency.open, stop, auction)
    return None


def _trade_the_pair(
    oc: OptionClass, pricing: Pricing, agency: Order, contra: Order, qty: int, price: int, auction: Auction | None
) -> None:
    claim = allocation.claim_of(oc, contra, contra.open)
    claim.grant(qty, "contra")
    matches.execute(oc, pricing, agency, allocation.granted(oc, agency, price, [claim]), price, auction)
