"""Prices inside the engine.

Every price is what an order pays, in ten-thousandths of a dollar: an offer at 4.20 is -42_000. So higher is more
aggressive on both sides of every book, two orders cross when their prices add up to zero or more, and one piece of
code serves buyers and sellers alike.

A stock leg counts as shares / 100, so a derived net market can fall between two prices. Such an *exact* price is
held multiplied by EXACT.
"""

from typing import Final

from legato import prices

DOLLAR: Final = 10_000
CENT: Final = 100
EXACT: Final = 100

# The price of a market order, as in the journal's inputs.
MARKET: Final = 10_000_000_000_000_000
# The cost of what nobody offers: above every price, even a market order's exact one.
ABSENT: Final = 2_000_000_000_000_000_000
# The best price on an empty side.
NOTHING: Final = -2_000_000_000_000_000_000

# The text of each whole cent up to a thousand dollars either way, once it has been needed.
_MOST_CENTS: Final = 100_000
_texts: Final = [""] * (2 * _MOST_CENTS + 1)


def show(price: int) -> str:
    cents = price // CENT
    if cents * CENT != price or not -_MOST_CENTS <= cents <= _MOST_CENTS:
        return "market" if price == MARKET else prices.show(price)
    text = _texts[cents]
    if not text:
        text = _texts[cents] = prices.show(price)
    return text


def show_exact(exact: int) -> str:
    dollars, fraction = divmod(abs(exact), DOLLAR * EXACT)
    return f"{'-' if exact < 0 else ''}{dollars}.{f'{fraction:06}'.rstrip('0'):0<2}"


def show_number(ten_thousandths: int) -> str:
    """A ratio or a percentage."""
    return prices.show(ten_thousandths).rstrip("0").rstrip(".")


def round_up(value: int, step: int) -> int:
    return -(-value // step) * step


def round_down(value: int, step: int) -> int:
    return value // step * step
