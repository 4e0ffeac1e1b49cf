"""Turns a phrase and its flags into an order or a cross, sends it and follows it."""

import argparse
import asyncio
import secrets
import shlex
import sys
from typing import Any, Final

from legato import prices, symbols
from legato._text.words import printable
from legato.client import Member, Order
from legato.commands import Leg, LegSide
from legato_cli import connecting
from legato_cli.errors import CommandError
from legato_cli.send.following import follow
from legato_cli.send.listing import Listing
from legato_cli.send.phrases import Phrase, net_price
from legato_cli.tape import Tape
from legato_sim.derived_market import derived_market, markets_in

_ANY_ORDER: Final = {"capacity", "account", "position"}
_UNPAIRED: Final = _ANY_ORDER | {"tif", "manual", "self_trade"}
FLAGS: Final = {
    "a simple order": _UNPAIRED | {"display", "no_route"},
    "a strategy": _UNPAIRED | {"coa", "short"},
    "a cross": _ANY_ORDER | {"cross", "short", "contra_at", "auto_match", "if_contra_rejected"},
}
_NOT_FIELDS: Final = {"cross", "short", "contra_at", "auto_match"}


def terms_of(args: argparse.Namespace, phrase: Phrase) -> dict[str, Any]:
    """The flags that are fields of the command. One that does not apply is an error, never ignored."""
    kind = "a simple order" if len(phrase.legs) == 1 else "a cross" if args.cross else "a strategy"
    given = {name for flags in FLAGS.values() for name in flags if getattr(args, name) is not None}
    if stray := given - FLAGS[kind]:
        raise CommandError(f"--{min(stray).replace('_', '-')} does not apply to {kind}")
    for name in ("id", "account"):
        if not (getattr(args, name) or "").isprintable():
            raise CommandError(f"--{name} has a character that cannot be printed")
    return {name: getattr(args, name) for name in given - _NOT_FIELDS}


async def place(args: argparse.Namespace, phrase: Phrase, terms: dict[str, Any]) -> int:
    async with connecting.member(args) as member:
        listing = await Listing.of(member, phrase.legs)
        legs = _legs(phrase, listing, args.short)
        price = await _mid(member, listing.class_, legs) if phrase.price == "mid" else phrase.price
        auctions = await member.market_data(listing.class_, ["auction"])
        id = secrets.token_hex(4) if args.id is None else args.id
        if args.cross:
            orders = await _cross(member, args, phrase, legs, price, id, terms)
        elif len(legs) > 1:
            orders = [await member.complex_order(legs, phrase.qty, _shown(price), id=id, **terms)]
        else:
            # A simple order's price has no sign.
            limit = price if isinstance(price, str) or phrase.side == "buy" else -price
            orders = [await member.order(legs[0].symbol, phrase.side, phrase.qty, _shown(limit), id=id, **terms)]
        try:
            await follow(orders, legs, auctions, Tape(as_json=args.json), to_end=not args.no_wait)
        except asyncio.CancelledError:
            _say_how_to_cancel(orders[0])
            raise
        _say_how_to_cancel(orders[0])
        return 0 if orders[0].status in ("filled", "resting") else 1


def _legs(phrase: Phrase, listing: Listing, short: str | None) -> list[Leg]:
    legs = []
    for wanted in phrase.legs:
        symbol = listing.symbol(wanted)
        side: LegSide = "buy" if (wanted.ratio > 0) == (phrase.side == "buy") else "sell"
        if short and side == "sell" and not symbols.is_option(symbol):
            side = "short" if short == "short" else "short_exempt"
        legs.append(Leg(symbol, side, abs(wanted.ratio)))
    if short and not any(leg.side.startswith("short") for leg in legs):
        raise CommandError("--short marks a sale of stock, and this order sells none")
    return legs


async def _mid(member: Member, class_: str, legs: list[Leg]) -> int:
    market = derived_market(legs, markets_in(await member.snapshot(class_)))
    if market is None:
        raise CommandError("there is no midpoint, because a leg is not quoted: give a price", 1)
    return market.past_mid(0)


async def _cross(
    member: Member,
    args: argparse.Namespace,
    phrase: Phrase,
    legs: list[Leg],
    price: int | str,
    id: str,
    terms: dict[str, Any],
) -> list[Order]:
    stop = price if args.contra_at is None else net_price(phrase.side, "at", args.contra_at)
    if isinstance(stop, str):
        raise CommandError("the contra order needs a limit: give --contra-at a price")
    pair = await member.cross(
        args.cross,
        legs,
        phrase.qty,
        _shown(price),
        _shown(-stop),
        id=id,
        contra_id=f"{id}-contra",
        contra={
            "capacity": "customer" if args.cross == "ctc" else "broker_dealer",
            "auto_match": bool(args.auto_match),
        },
        **terms,
    )
    return list(pair)


def _shown(price: int | str) -> str:
    return price if isinstance(price, str) else prices.show(price)


def _say_how_to_cancel(order: Order) -> None:
    if order.leaves:
        command = f"legato send cancel {shlex.quote(order.id)}"
        print(printable(f"{order.leaves:,} still open. To cancel: {command}"), file=sys.stderr)
