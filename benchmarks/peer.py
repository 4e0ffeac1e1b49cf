"""liquibook, a C++ order book, through its Python binding. It builds one event object for each callback.

As a program it reads a replay file's orders and cancels, and writes its events as JSON Lines.
"""

import sys
from typing import Any

import liquibook
import msgspec
from msgspec import Struct


class Accepted(Struct, gc=False, tag="accepted"):
    order: int
    qty: int
    price: int


class Filled(Struct, gc=False, tag="fill"):
    order: int
    against: int
    qty: int
    price: int


class Cancelled(Struct, gc=False, tag="cancelled"):
    order: int


class Listener(liquibook.OrderListener):
    def __init__(self) -> None:
        super().__init__()
        self.events: list[Struct] = []
        self.volume = 0

    def on_accept(self, order: Any) -> None:
        self.events.append(Accepted(order.order_id_, order.order_qty(), order.price()))

    def on_fill(self, order: Any, against: Any, qty: int, price: int) -> None:
        self.volume += qty
        self.events.append(Filled(order.order_id_, against.order_id_, qty, price))

    def on_cancel(self, order: Any) -> None:
        self.events.append(Cancelled(order.order_id_))


class Book:
    def __init__(self) -> None:
        self.listener = Listener()
        self.book = liquibook.DepthOrderBook()
        self.book.set_order_listener(self.listener)
        self.orders: dict[str, Any] = {}

    def play(self, operations: list[tuple[str, bool, int, int, bool]]) -> None:
        """Each is an id, buy, cents, qty and ioc. A qty of zero is a cancel."""
        book, orders, new_order = self.book, self.orders, liquibook.SimpleOrder
        for id_, buy, cents, qty, ioc in operations:
            if not qty:
                book.cancel(orders.pop(id_))
            elif ioc:
                book.add(
                    new_order(buy, cents, qty, 0, liquibook.oc_immediate_or_cancel), liquibook.oc_immediate_or_cancel
                )
            else:
                order = orders[id_] = new_order(buy, cents, qty)
                book.add(order)


class Line(Struct, gc=False):
    type: str
    id: str = ""
    side: str = ""
    qty: int = 0
    price: str = "0"
    tif: str = "day"


def replay(path: str) -> None:
    book, decode, encoder = Book(), msgspec.json.Decoder(Line).decode, msgspec.json.Encoder()
    with open(path, "rb") as source:
        while chunk := source.readlines(1 << 14):
            lines = [line for line in map(decode, chunk) if line.id]
            book.play([(x.id, x.side == "buy", int(x.price.replace(".", "")), x.qty, x.tif == "ioc") for x in lines])
            sys.stdout.buffer.write(encoder.encode_lines(book.listener.events))
            book.listener.events.clear()


if __name__ == "__main__":
    replay(sys.argv[1])
