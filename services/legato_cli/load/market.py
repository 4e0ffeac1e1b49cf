"""Before and after a run: finding a place in the market for its orders, and clearing them away."""

from typing import Final

from legato import events, limits, prices
from legato.client import Member, Session
from legato.commands import Cancel
from legato_cli.errors import CommandError
from legato_cli.load.flow import NICKEL, Spot

_DIMES_FROM: Final = 3 * prices.DOLLAR  # Rulebook 13: the coarsest increments, so the price suits any class


async def find_spot(session: Session, class_: str | None, symbol: str | None, price: int | None) -> Spot:
    """By default the cheapest series of the first class that has room inside its spread: its price moves least."""
    if class_ is None:
        classes = await session.query("classes")
        if not classes:
            raise CommandError("the exchange lists no class: start it without --empty, or see `legato admin`", 1)
        class_ = str(classes[0]["class"])
    if symbol is not None and price is not None:
        return Spot(class_, symbol, price)
    listed = [item["symbol"] for item in await session.query("series", class_) if "deliverable" in item]
    if symbol is not None and symbol not in listed:
        raise CommandError(f"{symbol} is not listed in class {class_}", 1)
    markets = {event.symbol: event for event in await session.snapshot(class_) if isinstance(event, events.Nbbo)}
    spots = [
        Spot(class_, each, inside)
        for each in ([symbol] if symbol else listed)
        if (inside := _price_inside(markets.get(each)))
    ]
    if not spots:
        raise CommandError(f"there is no room inside the spread in {symbol or class_}: give --symbol and --price", 1)
    return min(spots, key=lambda spot: spot.price)


def _price_inside(market: events.Nbbo | None) -> int | None:
    bid = max(prices.read(market.bid) if market and market.bid else 0, NICKEL)
    step = NICKEL if bid < _DIMES_FROM else 2 * NICKEL
    price = (bid // step + 1) * step
    return None if market and market.ask and price >= prices.read(market.ask) else price


async def cancel_leftovers(member: Member, class_: str, prefix: str) -> int:
    """Cancels the run's own open orders, and no others of the member. Returns how many there were."""
    cancelled: set[str] = set()
    while ids := [order.id for order in (await member.open_orders(class_))[class_] if order.id.startswith(prefix)]:
        for start in range(0, len(ids), limits.MAX_COMMANDS):
            await member.require(*(Cancel(class_, id_) for id_ in ids[start : start + limits.MAX_COMMANDS]))
        cancelled.update(ids)
    return len(cancelled)
