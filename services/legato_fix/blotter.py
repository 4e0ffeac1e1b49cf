"""A member's orders and unanswered requests, kept as notes in its FIX session's state."""

from collections import deque
from typing import Final

from msgspec import msgpack

from legato_fix.earlier import Earlier
from legato_fix.orders import Order
from legato_fix.requests import Amendment, MassCancel, Request
from legato_fix_session.state import SessionState

MAX_ENDED_ORDERS: Final = 10_000

_orders: Final = msgpack.Decoder(Order)
_requests: Final = msgpack.Decoder(Request)


class Blotter:
    def __init__(self, state: SessionState) -> None:
        self._state = state
        self.earlier = Earlier(state)
        self.orders = {order.id: order for order in map(_orders.decode, state.noted("order/"))}
        self.requests: dict[int, Request] = {
            each.number: each for each in map(_requests.decode, state.noted("request/"))
        }
        self.naming: dict[str, Request] = {}  # by the id that each would give an order
        self.amending: dict[str, Amendment] = {}  # those that have been sent, by their order's id
        self._ended = deque(sorted((each for each in self.orders.values() if each.ended_as), key=lambda o: o.ended_as))
        for request in self.requests.values():
            self._index(request)

    def seal(self) -> None:
        """Long work calls this between its steps, as the store takes only so much at once."""
        self._state.seal()

    def count(self) -> int:
        """A number that this member's sessions have never used."""
        number = int(self._state.notes.get("count", 0)) + 1
        self._state.note("count", b"%d" % number)
        return number

    def positions(self) -> dict[str, int]:
        """The `report_seq` of the last report taken from each class."""
        return dict(map(msgpack.decode, self._state.noted("position/")))

    def last_reports(self) -> dict[str, int | tuple[int, int]]:
        """The positions, each with its report's time where that is known. The first release stored none."""
        times = {(class_, number): time for class_, number, time in map(msgpack.decode, self._state.noted("time/"))}
        return {
            class_: (number, times[class_, number]) if (class_, number) in times else number
            for class_, number in self.positions().items()
        }

    def advance(self, class_: str, report_seq: int, time: int | None = None) -> None:
        self._state.note(f"position/{class_}", msgpack.encode((class_, report_seq)))
        if time is not None:
            self._state.note(f"time/{class_}", msgpack.encode((class_, report_seq, time)))

    def is_in_use(self, id: str) -> bool:
        """The exchange judges ids that have ended, as only it knows when its day closed."""
        return id in self.naming or (id in self.orders and self.orders[id].leaves > 0)

    def keep(self, order: Order) -> None:
        if not (order.leaves or order.ended_as):
            order.ended_as = self.count()
            self._ended.append(order)
        self.orders[order.id] = order
        self._state.note(f"order/{order.id}", msgpack.encode(order))
        if len(self._ended) > MAX_ENDED_ORDERS:
            self.forget(self._ended.popleft())

    def forget(self, order: Order) -> None:
        if self.orders.get(order.id) is order:
            del self.orders[order.id]
            self._state.note(f"order/{order.id}", None)

    def record(self, request: Request) -> None:
        request.number = request.number or self.count()
        self.requests[request.number] = request
        self._index(request)
        self._state.note(_key(request), msgpack.encode(request))

    def settle(self, request: Request) -> None:
        if self.requests.pop(request.number, None) is None:
            return
        self._state.note(_key(request), None)
        if self.naming.get(request.id) is request:
            del self.naming[request.id]
        if isinstance(request, Amendment) and self.amending.get(request.orig_id) is request:
            del self.amending[request.orig_id]

    def _index(self, request: Request) -> None:
        if names_an_order(request):
            self.naming[request.id] = request
        if isinstance(request, Amendment) and request.sent:
            self.amending[request.orig_id] = request


def names_an_order(request: Request) -> bool:
    return request.terms is not None if isinstance(request, Amendment) else not isinstance(request, MassCancel)


def _key(request: Request) -> str:
    return f"request/{request.number:018}"
