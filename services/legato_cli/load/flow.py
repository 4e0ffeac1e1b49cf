"""The orders that are sent. In every ten: five that rest, four cancels, and a sale that trades with the one left."""

import secrets
from typing import Final, NamedTuple

import msgspec

from legato import prices
from legato.commands import Cancel, Command, Order

NICKEL: Final = 5 * prices.CENT
ROUND: Final = 10

_ID: Final = "#"
_NEW: Final = 5  # of a round's first commands; the first is at the top of the book, and the others are cancelled


class Spot(NamedTuple):
    """Where the orders go. `price` is inside the spread, so that they trade with each other."""

    class_: str
    symbol: str
    price: int


def key_of(id_: str, is_cancel: bool) -> str:
    """An order and its cancel share an id, and are waited for apart."""
    return f"-{id_}" if is_cancel else id_


class Flow:
    """One connection's commands. Each whole round leaves the book as it found it, whatever other connections do."""

    def __init__(self, spot: Spot, prefix: str) -> None:
        self._prefix = f"{prefix}{secrets.token_hex(3)}-"
        self._sent = 0
        top, deep = prices.show(spot.price), prices.show(NICKEL)
        commands: list[Command] = [Order(_ID, spot.symbol, "buy", 1, price) for price in [top] + [deep] * (_NEW - 1)]
        commands += [Cancel(spot.class_, _ID)] * (_NEW - 1)
        commands.append(Order(_ID, spot.symbol, "sell", 1, top, "ioc", manual="cancel"))
        # Encoded once, so that the sender's own work stays out of the figures.
        self._round = [_around_its_id(command) for command in commands]

    def take(self, count: int) -> tuple[list[str], bytes]:
        """The keys of the next commands, and the message that holds them."""
        keys, texts = [], []
        for number in range(self._sent, self._sent + count):
            before, after, is_cancel = self._round[number % ROUND]
            id_ = f"{self._prefix}{number - (_NEW - 1) if is_cancel else number}"
            keys.append(key_of(id_, is_cancel))
            texts.append(f"{before}{id_}{after}")
        self._sent += count
        return keys, f"[{','.join(texts)}]".encode()


def _around_its_id(command: Command) -> tuple[str, str, bool]:
    before, after = msgspec.json.encode(command).decode().split(_ID)
    return before, after, isinstance(command, Cancel)
