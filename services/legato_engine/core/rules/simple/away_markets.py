"""Rulebook 4.4: a simple order does not trade through, lock or cross another exchange's quote."""

from legato.reasons import Reason
from legato_engine.core.rules.lifecycle import auctions, reports, resting, withdrawal
from legato_engine.core.state.auction import HAL
from legato_engine.core.state.instruments import Series
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import EXPOSED, QUOTE, ROUTED_AWAY, Order
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.tickets import Route
from legato_internal.stored import notices


def meet(oc: OptionClass, order: Order, price: int) -> None:
    """For all that an order has left, when its next price is at another exchange."""
    obstacle = _why_it_cannot_route(order)
    if obstacle:
        text = f"Another exchange is at {order.show(price)}, and {obstacle}."
        withdrawal.cancel(oc, order, Refusal(Reason.WOULD_ROUTE, "4.4", text))
    elif oc.settings.hal and not order.is_exposed():
        order.exposure = EXPOSED
        auctions.start(oc, HAL, [order], price, oc.settings.hal_ms)
    else:
        _route(oc, order, price)


def take_answer(oc: OptionClass, id_: str, filled: int) -> Order | None:
    """Returns the order if some of it has come back and is to carry on. A repeated answer changes nothing."""
    route = oc.routes.pop(id_, None)
    if route is None:
        return None
    oc.emit(notices.RouteClosed(oc.floor.now, oc.name, id_))
    order, filled = route.order, min(filled, route.qty)
    if filled:
        order.reserved -= filled
        order.filled += filled
        order.note_execution(route.price)
        reports.fill(oc, order, oc.next_trade(), filled, route.price, away=True)
        resting.retire_if_done(oc, order)
    unfilled = route.qty - filled
    if unfilled and order.withdrawn_for is not None:
        resting.cancel_reserved(oc, order, unfilled, order.withdrawn_for)
    elif unfilled:
        withdrawal.withdraw(oc, order)  # a SAL stop may have put other quantity of it back in the book
        order.reserved -= unfilled
        order.open += unfilled
        return order
    return None


def _why_it_cannot_route(order: Order) -> str:
    if order.role == QUOTE:
        return "a quote is never routed"
    if order.instructions.no_route:
        return "the order is marked no_route"
    return "the order has been routed once already" if order.exposure == ROUTED_AWAY else ""


def _route(oc: OptionClass, order: Order, price: int) -> None:
    """To the oldest venue at the best price. Its size is used up now, so that two routes never count on it twice."""
    series, buy, qty = order.side.book, order.side.buy, order.open
    assert isinstance(series, Series) and series.venues is not None
    venues, at = series.venues, 2 if buy else 0
    venue, shown = next((name, quote[at + 1]) for name, quote in venues.quotes.items() if quote[at] == abs(price))
    taken = min(qty, shown)
    left = venues.use_up(venue, 0 if buy else taken, taken if buy else 0)
    series.read_venues(venues)

    order.exposure = ROUTED_AWAY
    resting.reserve(oc, order, qty)
    oc.route_count += 1
    id_ = f"{oc.name}-R{oc.route_count}"
    oc.routes[id_] = Route(order, qty, price)
    oc.emit(notices.RouteOpened(oc.floor.now, oc.name, id_, venue, series.name, buy, qty, abs(price), shown))
    oc.emit(notices.VenueQuoted(oc.floor.now, oc.name, venue, series.name, *left))
