"""Who got how much at one price, and by which step of the allocation."""

from collections.abc import Iterator
from typing import Final

from legato._text.strategy_names import series
from legato_engine.core.state.auction import SAL, Auction
from legato_engine.core.state.claim import Claim
from legato_engine.core.state.order import RESPONSE, Order
from legato_engine.core.state.prices import DOLLAR, show_number
from legato_engine.core.state.settings import Settings
from legato_engine.core.state.strategy import Strategy
from legato_engine.explain.story import MAX_LISTED, Note, Reader, price_in, sentence

# The steps of an allocation, in the order in which they are served.
_STEPS: Final = {
    "customer": "Customers first, oldest first",
    "small_order": "A small order goes to the lead market maker",
    "entitlement": "The lead market maker's entitlement",
    "market_turner": "The market turner's share, for having set this price",
    "guarantee": "The contra order's guarantee",
    "price_time": "Oldest first",
    "pro_rata": "Pro rata, by size",
    "uma": "UMA, {equal}% equally by member and {by_size}% by size",
    "cuma": "CUMA, {equal}% equally by member and {by_size}% by capped size",
    "others_filled": "The lead market maker again, all others being filled",
    "hidden": "Size that was not displayed, oldest first",
    "contra": "The contra order takes the rest",
}
_BASES: Final = ("price_time", "pro_rata", "uma", "cuma")


def at_one_price(
    settings: Settings,
    order: Order,
    taker: Order,
    price: int,
    claims: list[Claim],
    auction: Auction | None,
    reader: Reader,
) -> Note:
    """As `order` sees it: the taker, one of the claims, or a response at a worse price. `auction` is ending."""
    book = claims[0].order.side.book
    is_stop = taker.auction is not None and taker.auction.kind == SAL
    by_auction = auction is not None and (isinstance(book, Strategy) or claims[0].order.role == RESPONSE)
    rule = "4.5" if is_stop else "3"
    if by_auction:
        rule = "9.3" if any(why == "guarantee" for claim in claims for why, _ in claim.steps or ()) else "6.3"
    if book is not taker.side.book:
        rule, where = "5.2", f"{price_in(claims[0].order, price)} in {series(book.name)}"
    else:
        where = price_in(order, price if order is taker else -price)

    own = next((claim for claim in claims if claim.order is order), None)
    if order is taker and auction is not None and [stop[0] for stop in auction.stops] == [c.order for c in claims]:
        text, rule = f"It takes what stopped it at {where}.", "4.5"
    elif order is taker:
        text = f"It {'is stopped by' if is_stop else 'legs with' if rule == '5.2' else 'takes'} what is at {where}."
    elif own is None:
        text = f"Others are ahead of it, at the better price of {where}."
    else:
        deed = "is stopped" if is_stop else "legs" if rule == "5.2" else "trades"
        got = f"this order gets {own.share:,}" if own.share else "nothing is left for this order"
        text = f"{sentence(reader.name(taker, order))} {deed} at {where}, and {got}."
    sees_hidden = order is taker and not is_stop  # it is about to be told of the fills in any case
    lines = _lines(settings, order, claims, auction if by_auction else None, reader, sees_hidden)
    return Note("allocation", text, rule, list(lines))


def in_group(settings: Settings, order: Order, claims: list[Claim], reader: Reader) -> Note:
    share = next(claim.share for claim in claims if claim.order is order)
    text = f"The group shares what rests at its price, and this order's share is {share:,}."
    # The group's total would give away the resting orders' hidden size before it trades.
    known = [claim for claim in claims if reader.knows(claim.order)]
    return Note("allocation", text, "4.6", list(_lines(settings, order, known, None, reader, False)))


def _lines(
    settings: Settings, order: Order, claims: list[Claim], auction: Auction | None, reader: Reader, sees_hidden: bool
) -> Iterator[str]:
    served: dict[tuple[int, str, str], list[tuple[Claim, int]]] = {}
    for claim in claims:
        for why, qty in claim.steps or ():
            if why != "hidden" or sees_hidden or reader.knows(claim.order):
                served.setdefault(_turn(why, claim.order, auction), []).append((claim, qty))
    weights = {"equal": _percent(settings.uma_weight), "by_size": _percent(DOLLAR - settings.uma_weight)}
    for (_, among, why), grants in sorted(served.items(), key=lambda each: each[0]):
        named = [(claim, qty) for claim, qty in grants if why != "hidden" or reader.knows(claim.order)]
        parts = [f"{qty:,} to {_with_size(claim.order, qty, order, reader)}" for claim, qty in named]
        if len(named) < len(grants):
            parts.append(f"{sum(qty for _, qty in grants) - sum(qty for _, qty in named):,} to other members")
        yield f"{_STEPS[why].format(**weights)}{among}: {_joined(parts)}."
    unserved = [claim.order for claim in claims if not claim.share and reader.size(claim.order)]
    if unserved:
        yield f"Nothing is left for {_joined([_with_size(each, 0, order, reader) for each in unserved])}."


def _turn(why: str, order: Order, auction: Auction | None) -> tuple[int, str, str]:
    """Rulebook 6.3 runs the base algorithm twice: for those that were there before the auction, and for the rest."""
    if why not in _BASES or auction is None:
        return list(_STEPS).index(why), "", why
    first = list(_STEPS).index(_BASES[0])
    if order.time < auction.began:
        return first, ", among those that rested before the auction", why
    return first + 1, ", among those that came during the auction", why


def _with_size(order: Order, share: int, subject: Order, reader: Reader) -> str:
    """What stops a SAL order has left its book already, so the size that is there may be less than its share."""
    size = reader.size(order)
    return reader.name(order, subject) + (f" (of {size:,})" if size and size >= share else "")


def _joined(parts: list[str]) -> str:
    more = len(parts) - MAX_LISTED
    return ", ".join(parts[:MAX_LISTED]) + (f", and {more:,} more" if more > 0 else "")


def _percent(ten_thousandths: int) -> str:
    return show_number(ten_thousandths * 100) or "0"
