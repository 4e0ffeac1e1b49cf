"""What a trader calls a series or a set of legs, in words that `legato send` reads back."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from legato import symbols
from legato.symbols import Option

RIGHTS = {"C": "call", "P": "put"}

# A strategy as bought: its shares, then each option's signed ratio and right, ordered by strike with puts first.
SHAPES: dict[tuple[int | str, ...], str] = {
    (100, -1, "C"): "buy-write",
    (100, 1, "P"): "married put",
    (100, 1, "P", -1, "C"): "collar",
    (0, 1, "C", -1, "C"): "call vertical",
    (0, -1, "P", 1, "P"): "put vertical",
    (0, 1, "P", 1, "C"): "straddle",
    (0, 1, "C", -2, "C", 1, "C"): "call butterfly",
    (0, 1, "P", -2, "P", 1, "P"): "put butterfly",
    (0, 1, "C", -1, "C", -1, "C", 1, "C"): "call condor",
    (0, 1, "P", -1, "P", -1, "P", 1, "P"): "put condor",
}


class AnyLeg(Protocol):
    """A leg of a command or of an event."""

    @property
    def symbol(self) -> str: ...
    @property
    def side(self) -> str: ...
    @property
    def ratio(self) -> int | None: ...


class Named(NamedTuple):
    """Taking the legs as given is to `side` the strategy called `name`."""

    side: str
    name: str


def strike(value: Decimal) -> str:
    return f"{value.normalize():f}"


def series(symbol: str) -> str:
    """Such as "XYZ 2027-01-15 50 call". A stock, or anything unreadable, stays as it is."""
    option = _option(symbol)
    return f"{option.root} {option.expiry} {strike(option.strike)} {RIGHTS[option.right]}" if option else symbol


def strategy(legs: Sequence[AnyLeg]) -> Named:
    """A strategy with no usual name is spelt out leg by leg. One leg is how SAL and HAL announce a simple order."""
    if len(legs) == 1:
        return Named(legs[0].side, series(legs[0].symbol))
    for side, turn in (("buy", 1), ("sell", -1)):
        if name := _usual_name(legs, turn):
            return Named(side, name)
    return Named("buy", "[" + ", ".join(f"{_signed(leg):+} {series(leg.symbol)}" for leg in legs) + "]")


def _usual_name(legs: Sequence[AnyLeg], turn: int) -> str | None:
    held = [(option, turn * _signed(leg)) for leg in legs if (option := _option(leg.symbol))]
    stock = [leg for leg in legs if not _option(leg.symbol)]
    if len(stock) > 1 or len({(option.root, option.expiry) for option, _ in held}) != 1:
        return None
    held.sort(key=lambda pair: (pair[0].strike, pair[0].right == "C"))
    shape: list[int | str] = [turn * _signed(stock[0]) if stock else 0]
    for option, ratio in held:
        shape += [ratio, option.right]
    name = SHAPES.get(tuple(shape))
    if name is None:
        return None
    strikes = [strike(option.strike) for option, _ in held]
    if name == "straddle":
        name, strikes = (name, strikes[:1]) if strikes[0] == strikes[1] else ("strangle", strikes)
    first = held[0][0]
    return f"{stock[0].symbol if stock else first.root} {first.expiry} {'/'.join(strikes)} {name}"


def _signed(leg: AnyLeg) -> int:
    return (leg.ratio or 1) * (1 if leg.side == "buy" else -1)


def _option(symbol: str) -> Option | None:
    try:
        return symbols.parse_option(symbol)
    except ValueError:
        return None
