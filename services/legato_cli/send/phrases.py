"""Reads an order in a trader's words. Anything that could mean two things is an error that says what to write."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Final, Literal

from legato import limits, prices, symbols
from legato._text.strategy_names import SHAPES
from legato.commands import Side
from legato_cli.errors import CommandError

# Each name's shares, then a signed ratio and a right for each strike, as bought.
NAMED: Final = {name: shape for shape, name in SHAPES.items()} | {
    "strangle": (0, 1, "P", 1, "C"),
    "call": (0, 1, "C"),
    "put": (0, 1, "P"),
}
SYNONYMS: Final = {
    r"\b(buy ?write|covered call)": "buy-write",
    r"\b(married-put|protective put)": "married put",
    r"\bspread": "vertical",
    r"\b(fly|flies|butterflies)\b": "butterfly",
    r"s$": "",
}
EXAMPLE: Final = "buy 10 XYZ 2027-01-15 50 buy-write at 48.10"

_ORDER: Final = re.compile(
    r"(?P<side>buy|sell) (?P<qty>\S+) (?P<what>.+?),? (?P<how>at|for|pay|receive|even)\b ?(?P<price>.*)"
)
_NAMED: Final = re.compile(r"(?P<stock>\S+) (?:(?P<expiry>.+) )?(?P<strikes>[0-9][0-9./,]*) (?P<name>[a-z][a-z -]*)")
_LEG: Final = re.compile(r"(?P<ratio>[+-][0-9]{1,7}) (?P<what>.+)")


@dataclass(frozen=True)
class Wanted:
    """One leg in words: a `name` alone is a symbol. `ratio` is negative for a sale."""

    ratio: int
    name: str
    expiry: str | None = None
    strike: Decimal | None = None
    right: str | None = None


@dataclass(frozen=True)
class Phrase:
    """`legs` are as bought. `price` is what a unit pays, in ten-thousandths, with the side taken into account."""

    side: Side
    qty: int
    legs: tuple[Wanted, ...]
    price: int | Literal["market", "mid"]


def read(text: str) -> Phrase:
    words = " ".join(text.lower().replace("@", " at ").split())
    found = _ORDER.fullmatch(words)
    if not found:
        lacks = "a price, such as `at 1.20` or `at market`" if words.startswith(("buy ", "sell ")) else "buy or sell"
        raise CommandError(f"{text!r:.80} lacks {lacks}. An order reads: {EXAMPLE}")
    side: Side = "buy" if found["side"] == "buy" else "sell"
    return Phrase(side, _qty(found["qty"]), _legs(found["what"]), net_price(side, found["how"], found["price"]))


def net_price(side: Side, how: str, words: str) -> int | Literal["market", "mid"]:
    """`at` quotes the strategy as bought, so to sell at 2.10 is to receive it. The other forms say who pays."""
    match [how, *words.split()]:
        case ["at", "market"]:
            return "market"
        case ["at", "mid"]:
            return "mid"
        case ["even"] | ["even", "money"] | ["at" | "for", "even"]:
            return 0
        case ["at", amount]:
            return _amount(amount) if side == "buy" else -_amount(amount)
        case ["pay", amount] | ["at" | "for", amount, "debit"] if not amount.startswith("-"):
            return _amount(amount)
        case ["receive", amount] | ["at" | "for", amount, "credit"] if not amount.startswith("-"):
            return -_amount(amount)
    forms = "at 1.20, at market, at mid, pay 1.20, receive 1.20, for 1.20 debit, for 1.20 credit or even"
    raise CommandError(f"{f'{how} {words}'.strip()!r:.60} is not a price. Write {forms}")


def _amount(text: str) -> int:
    try:
        return prices.parse(text.removeprefix("$"))
    except ValueError as error:
        raise CommandError(f"the price {error}") from None


def _qty(text: str) -> int:
    if re.fullmatch(r"[0-9]{1,7}|[0-9]{1,3}(,[0-9]{3}){1,2}", text):
        qty = int(text.replace(",", ""))
        if 1 <= qty <= limits.MAX_QTY:
            return qty
    raise CommandError(f"the quantity is a whole number from 1 to {limits.MAX_QTY:,}, not {text!r:.40}")


def _legs(words: str) -> tuple[Wanted, ...]:
    if not words.startswith(("[", "+", "-")):
        return _named(words)
    legs = []
    for leg in re.split(r",? (?=[+-][0-9])|,(?=[+-][0-9])", words.strip("[] ")):
        found = _LEG.fullmatch(leg)
        wanted = _named(found["what"]) if found else ()
        if not found or len(wanted) != 1 or not int(found["ratio"]):
            raise CommandError(f"{leg!r:.60} is not a leg such as `+100 XYZ` or `-1 XYZ 2027-01-15 50 call`")
        [one] = wanted
        legs.append(Wanted(int(found["ratio"]), one.name, one.expiry, one.strike, one.right))
    if len(legs) < 2:
        raise CommandError("a strategy has two legs or more. For one series, leave out the ratio")
    return tuple(legs)


def _named(words: str) -> tuple[Wanted, ...]:
    if " " not in words or symbols.is_option(words):
        return (Wanted(1, symbols.compact(words)),)
    found = _NAMED.fullmatch(words)
    if not found:
        raise CommandError(
            f"{words!r:.60} is not a stock, an expiry, strikes and a strategy. An order reads: {EXAMPLE}"
        )
    name = found["name"]
    for pattern, usual in SYNONYMS.items():
        name = re.sub(pattern, usual, name)
    if name not in NAMED:
        raise CommandError(f"{found['name']!r:.40} is none of: {', '.join(sorted(NAMED))}")
    shares, *held = NAMED[name]
    stock = found["stock"].upper()
    strikes = _strikes(found["strikes"], name, len(held) // 2)
    options = [
        Wanted(int(ratio), stock, found["expiry"], strike, str(right))
        for ratio, right, strike in zip(held[::2], held[1::2], strikes, strict=True)
    ]
    return (Wanted(int(shares), stock), *options) if shares else tuple(options)


def _strikes(words: str, name: str, legs: int) -> list[Decimal]:
    strikes = []
    for word in words.split("/"):
        if not re.fullmatch(r"[0-9]{1,5}(\.[0-9]{1,3})?", word):
            raise CommandError(f"{word!r:.40} is not a strike such as 50 or 47.5")
        strikes.append(Decimal(word))
    count = 1 if name == "straddle" else legs
    if len(strikes) != count:
        raise CommandError(f"a {name} has {'one strike' if count == 1 else f'{count} strikes, with / between'}")
    if strikes != sorted(strikes) or (len(set(strikes)) < count and name != "collar"):
        raise CommandError(
            f"write a {name}'s strikes from low to high, none twice; `buy` or `sell` gives the direction"
        )
    return strikes * (legs // count)
