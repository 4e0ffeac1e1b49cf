"""Turns a file's prices and sizes into quotes that the exchange accepts."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Final

from legato import prices
from legato.chains._chain import Market
from legato.chains._entries import Slot
from legato.chains._numbers import Numbers
from legato.chains._sheet import Cell, Tally, Unreadable
from legato.limits import MAX_AWAY_SIZE, MAX_PRICE_DOLLARS, MAX_QTY
from legato.prices import CENT, DOLLAR

CONTRACTS: Final = 100
SHARES: Final = 10_000
SHARES_IN_A_LOT: Final = 100
# Cboe keeps prices as 32-bit floats, which turn 6743.97 into 6743.9702.
_NOISE: Final = Decimal("0.0005")
_NOISE_PER_DOLLAR: Final = Decimal(2) ** -23


def option_market(slot: Slot, numbers: Numbers, tally: Tally) -> Market:
    """Prices between two cents are widened, so that the quote is never better than the file's."""
    place = slot.row.place
    saved_bid, saved_ask = (_price(slot.cell(side), numbers, side) for side in ("bid", "ask"))
    if saved_ask and saved_bid >= saved_ask:
        tally.add(f"listed but not quoted: the bid {'equals' if saved_bid == saved_ask else 'is above'} the ask", place)
        return Market()
    bid, ask = _cents(saved_bid, ROUND_FLOOR), _cents(saved_ask, ROUND_CEILING)
    if bid < saved_bid * DOLLAR or ask > saved_ask * DOLLAR:
        tally.add("widened to whole cents", place)
    if not (bid or ask):
        tally.add("listed but not quoted: no bid and no ask", place)
    bid_size = _contracts(slot.cell("bid_size"), numbers, tally) if bid else 0
    return Market(bid, bid_size, ask, _contracts(slot.cell("ask_size"), numbers, tally) if ask else 0)


def _contracts(cell: Cell, numbers: Numbers, tally: Tally) -> int:
    size = numbers.whole(cell, "size")
    if size > MAX_QTY:
        tally.add(f"cut to the largest size, {MAX_QTY:,}", cell.place)
    elif cell.text and not size:
        tally.add(f"quoted for {CONTRACTS} contracts: a price without a size", cell.place)
    return min(size, MAX_QTY) or CONTRACTS


def stock_market(stock: dict[str, Cell], numbers: Numbers) -> tuple[Market, str] | None:
    """The stock's quote and where it came from, or None if the file has no price for the stock."""
    bid, ask, last = (stock.get(key, Cell("", "")) for key in ("bid", "ask", "last"))
    saved_bid, saved_ask = _price(bid, numbers, "stock's bid"), _price(ask, numbers, "stock's ask")
    if 0 < saved_bid < saved_ask:
        # Below a dollar a stock may be quoted in hundredths of a cent.
        low = int(saved_bid * DOLLAR) if saved_bid < 1 else _cents(saved_bid, ROUND_FLOOR)
        high = _cents(saved_ask, ROUND_CEILING) if saved_ask >= 1 else int(round(saved_ask, 4) * DOLLAR)
        if 0 < low < high:
            sizes = [_shares(stock.get(key), numbers) for key in ("bid_lots", "ask_lots")]
            return Market(low, sizes[0], high, sizes[1]), "the file's bid and ask"
    why = ", since its bid is not below its ask" if saved_ask and saved_bid else ""
    if price := _price(last, numbers, "stock's price"):
        try:
            return around(price), f"a cent either side of the file's last price{why}"
        except ValueError as error:
            raise Unreadable(last.place, str(error)) from None
    return None


def around(price: Decimal) -> Market:
    """A cent either side of a price, itself rounded to a cent. Raises ValueError if there is no room."""
    if not Decimal("0.015") <= price <= MAX_PRICE_DOLLARS - 1:
        raise ValueError(f"a stock's price must be from 0.02 to {prices.show((MAX_PRICE_DOLLARS - 1) * DOLLAR)}")
    middle = _cents(price, ROUND_HALF_UP)
    return Market(middle - CENT, SHARES, middle + CENT, SHARES)


def _shares(lots: Cell | None, numbers: Numbers) -> int:
    return min(numbers.whole(lots, "stock's size") * SHARES_IN_A_LOT, MAX_AWAY_SIZE) or SHARES if lots else SHARES


def _price(cell: Cell, numbers: Numbers, what: str) -> Decimal:
    """Without the noise of a float: 1.8600000000000001 is 1.86."""
    price = numbers.read(cell, what)
    if price > MAX_PRICE_DOLLARS:
        raise Unreadable(cell.place, f"the {what} {cell.text!r:.40} is beyond the limit of {MAX_PRICE_DOLLARS:,}")
    cents = round(price, 2)
    noise = max(_NOISE, price * _NOISE_PER_DOLLAR) if price >= 1 else 0
    return cents if abs(price - cents) <= noise else round(price, 4)


def _cents(price: Decimal, rounding: str) -> int:
    return int((price * 100).to_integral_value(rounding)) * CENT
