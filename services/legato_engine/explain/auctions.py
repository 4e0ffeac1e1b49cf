"""Why an order is auctioned or is not, and how its auction begins and ends."""

from typing import Final

from legato_engine.core.rules.complex import coa
from legato_engine.core.state import auction as kinds
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import ORDER, RESPONSE, Order
from legato_engine.core.state.prices import MARKET, show
from legato_engine.core.state.strategy import Strategy
from legato_engine.explain import checks
from legato_engine.explain.story import Note, Reader, price_in

# Each kind's rule, its name, why an order is in it, and how it ends.
_KINDS: Final = {
    kinds.COA: ("6.2", "auction", "It is auctioned for a better price", "6.3"),
    kinds.MARKETABLE: ("6.5", "auction", "The far side has come down to its limit, so it is auctioned", "6.3"),
    kinds.RECOA: ("6.6", "re-auction", "The market has moved and it is near the far side, so it is auctioned", "6.3"),
    kinds.AIM: ("9.3", "AIM auction", "The pair is exposed for a better price", "9.3"),
    kinds.SAM: ("9.4", "SAM auction", "The pair is exposed, all or none, for a better price", "9.4"),
    kinds.SAL: ("4.5", "SAL auction", "A customer's order is stopped at the NBBO and auctioned", "4.5"),
    kinds.HAL: ("4.4", "HAL exposure", "Another exchange has the best price, so members may step up to it", "4.4"),
    kinds.GROUP: ("4.6", "group timer", "A market maker that hits a resting order waits for others to join", "4.6"),
}


def eligibility(oc: OptionClass, strategy: Strategy, order: Order) -> Note | None:
    """For an arriving order. None if it is for the auction itself, or for a report, to say what happens."""
    settings, running = oc.settings, strategy.auction
    if order.role != ORDER or order.is_exposed() or not strategy.can_trade():
        return None
    if running is not None:
        side = "its own" if running.side is order.side else "the other"
        price = _price(running, order)
        rule = "6.4" if running.contra is None else "9.6"
        return Note("auction", f"It arrives during {_title(running)}, which is on {side} side at {price}.", rule)
    if not settings.coa:
        why = "this class has no auctions"
    elif not order.wants_auction:
        why = "it did not ask for one"
    elif not (test := coa.failed_test(settings, strategy, order)):
        return None
    elif test == "own_side":
        why = f"it does not better the {show(order.side.best)} that rests on its own side"
    elif test == "coa_ticks":
        why = f"its limit is not within {settings.coa_ticks:,} ticks of a far side (coa_ticks)"
    else:
        allowed = settings.shown[test]
        why = f"{test} is {' or '.join(allowed) or 'empty' if isinstance(allowed, list) else f'{allowed:,}'}"
    return Note("auction", f"It goes to the complex order book without an auction: {why}.", "6.1")


def entered(oc: OptionClass, auction: Auction, order: Order) -> Note:
    rule, _, why, _ = _KINDS[auction.kind]
    assert auction.timer is not None
    ms, price = (auction.timer.due - oc.floor.now) // 1000, _price(auction, order)
    if order.role == RESPONSE:
        return Note("auction", f"It answers {_title(auction)}, unseen until that ends in {ms:,} ms.", rule)
    if order in auction.orders and order is not auction.first():
        rule = {kinds.COA: "6.4", kinds.GROUP: rule}.get(auction.kind, "6.7")
        text = f"It joins {_title(auction)} at {price}, which ends in {ms:,} ms."
    else:
        at = "a stop price of" if auction.contra is not None or auction.kind == kinds.SAL else "a start price of"
        text = f"{why}: {_title(auction)} runs for {ms:,} ms, at {at} {price}."
    details = list(checks.percent_distance(oc.settings, auction.far_side))
    if auction.kind == kinds.RECOA:
        details.append(f"6.6 re-COA: an order is near within {oc.settings.recoa_ticks:,} ticks.")
    if auction.band is not None:
        details.append(f"8.5 acceptable market: fixed at {checks.edges(auction.band, order.side is not auction.side)}.")
    if auction.auto_match:
        details.append("9.3 auto-match: the contra order matches the others' size at each better price.")
    return Note("auction", text, rule, details)


def ending(oc: OptionClass, auction: Auction, order: Order, reader: Reader) -> Note:
    """`order` is in the auction, or is ending it by its arrival."""
    rule = _KINDS[auction.kind][3]
    assert auction.timer is not None
    if order is auction.ender:
        price = price_in(order, -auction.ender_price)
        return Note("auction", f"It ends {_title(auction)} at once, and takes part in it at {price}.", "6.4")
    if order.auction is not auction:
        then = ", and is filled after those before it" if order.side is auction.side else ""
        return Note(
            "auction",
            f"It ends {_title(auction)} at once{then}.",
            {kinds.GROUP: "4.6", kinds.SAL: "4.7"}.get(auction.kind, "6.4"),
        )
    how = "Time is up for" if auction.timer.due <= oc.floor.now else "An arriving order ends"
    details = reader.listed(sorted(auction.responses, key=lambda response: -response.price), order)
    if order in auction.orders and order is not auction.first() and auction.kind != kinds.GROUP:
        details.append(f"Orders in the auction that are filled before it: {list(auction.orders).index(order):,}.")
    if order in auction.orders and auction.kind == kinds.SAM:
        details.append(f"9.4 all or none: others trade only if they can fill all {order.open:,}.")
    book = order.side.book
    if order in auction.orders and auction.contra is None and isinstance(book, Strategy) and book.stock is not None:
        details += checks.market_legging(oc, order)
    unanswered = reader.is_operator and not auction.responses and auction.kind != kinds.GROUP
    return Note("auction", f"{how} {_title(auction)}{', with no response' if unanswered else ''}.", rule, details)


def _title(auction: Auction) -> str:
    name = _KINDS[auction.kind][1]
    return f"the {name}" if auction.kind == kinds.GROUP else f"{name} {auction.id}"


def _price(auction: Auction, order: Order) -> str:
    if auction.price == MARKET:
        return "market"
    return price_in(order, auction.price if order.side is auction.side else -auction.price)
