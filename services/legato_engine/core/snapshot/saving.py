"""From an engine, between two journal records, to its snapshot."""

from legato_engine.core.engine import Engine
from legato_engine.core.snapshot import records
from legato_engine.core.state.auction import Auction
from legato_engine.core.state.book import Book
from legato_engine.core.state.instruments import Instrument, Series, Stock
from legato_engine.core.state.members import Trader
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.order import ROUTED_AWAY, USUAL, Order
from legato_engine.core.state.prices import ABSENT
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.tickets import Ticket
from legato_engine.core.state.timers import Timer
from legato_internal.stored import saved


def save(engine: Engine) -> bytes:
    floor = engine.floor
    members = [member.admitted for member in floor.members.values()]
    classes = [_ClassSaver(oc).record() for oc in engine.classes.values()]
    state = records.Engine(
        floor.now, floor.edition, floor.timers.count, floor.broker_mode, floor.broker_delay_ms, members, classes
    )
    state.sessions = engine.sessions.latest
    return saved.pack("engine", records.VERSION, state)


class _ClassSaver:
    """Numbers each book and order when it is first met."""

    def __init__(self, oc: OptionClass) -> None:
        self.oc = oc
        self.books: list[records.Instrument | records.Strategy] = []
        self.orders: list[records.Order] = []
        self.book_numbers: dict[Book, int] = {}
        self.order_numbers: dict[Order, int] = {}

    def record(self) -> records.OptionClass:
        oc = self.oc
        listed: list[Book] = [*oc.stocks.values(), *oc.series.values(), *oc.strategies.values()]
        for book in listed:
            self._book(book)
        return records.OptionClass(
            name=oc.name,
            settings=oc.settings.shown,
            nms=oc.nms,
            halted=oc.halted,
            short_sale_restricted=oc.short_sale_restricted,
            counts=(oc.seq, oc.arrivals, oc.trade_count, oc.auction_count, oc.ticket_count, oc.route_count),
            books=self.books,
            orders=self.orders,
            traders=[self._trader(trader) for trader in oc.traders.values()],
            auctions=[self._auction(auction) for auction in oc.auctions.values()],
            manual=[(self._order(order), order.desk(), _why(why)) for order, why in oc.manual.items()],
            tickets=[self._ticket(ticket) for ticket in oc.tickets.values()],
            refused_tickets=list(oc.refused_tickets),
            routes=[(id_, self._order(route.order), route.qty, route.price) for id_, route in oc.routes.items()],
        )

    def _book(self, book: Book) -> int:
        if book not in self.book_numbers:
            self.books.append(self._strategy(book) if isinstance(book, Strategy) else self._instrument(book))
            self.book_numbers[book] = len(self.books) - 1
        return self.book_numbers[book]

    def _instrument(self, book: Book) -> records.Instrument:
        assert isinstance(book, Instrument)
        size = book.shares_per_unit if isinstance(book, Stock) else book.deliverable if isinstance(book, Series) else 0
        venues = [] if book.venues is None else [(name, *quote) for name, quote in book.venues.quotes.items()]
        return records.Instrument(
            book.name, isinstance(book, Series), size, self.oc.instrument(book.name) is book, venues
        )

    def _strategy(self, strategy: Strategy) -> records.Strategy:
        return records.Strategy(
            name=strategy.name,
            listed=self.oc.strategies.get(strategy.name) is strategy,
            stock=None if strategy.stock is None else self._book(strategy.stock),
            shares=strategy.shares,
            options=[(self._book(leg.series), leg.buy, leg.ratio) for leg in strategy.options],
            recoa_count=strategy.recoa_count,
            recoa_interval=_due(strategy.recoa_interval),
            recoa_sleep=_due(strategy.recoa_sleep),
            own_settings=strategy.own_settings,
        )

    def _order(self, order: Order) -> int:
        number = self.order_numbers.get(order)
        if number is None:
            number = self.order_numbers[order] = len(self.orders)
            self.orders.append(_order_record(order, self._book(order.side.book)))
        return number

    def _optional(self, order: Order | None) -> int | None:
        return None if order is None else self._order(order)

    def _trader(self, trader: Trader) -> records.Trader:
        live = [self._order(order) for order in trader.live.values()]
        quotes = [(name, self._optional(each.bid), self._optional(each.ask)) for name, each in trader.quotes.items()]
        used_ids = {id_: id_ not in trader.void_ids for id_ in sorted(trader.used_ids)}
        return records.Trader(trader.name, trader.report_seq, live, used_ids, quotes, list(trader.quote_fills))

    def _auction(self, auction: Auction) -> records.Auction:
        band, timer = auction.band, auction.timer
        assert timer is not None
        return records.Auction(
            id=auction.id,
            kind=auction.kind,
            price=auction.price,
            began=auction.began,
            legs=auction.legs,
            timer=(timer.due, timer.number),
            orders=[self._order(order) for order in auction.orders],
            responses=[self._order(order) for order in auction.responses],
            first_limit=auction.first_limit,
            band=None if band is None else (band.near, band.far, band.stock_bid, band.stock_ask),
            far_side=auction.far_side,
            contra=self._optional(auction.contra),
            auto_match=auction.auto_match,
            stops=[(self._order(order), qty) for order, qty in auction.stops],
        )

    def _ticket(self, ticket: Ticket) -> records.Ticket:
        match, stored = ticket.match, None
        if match is not None:
            legs = [(leg.symbol, leg.qty, leg.price) for leg in match.legs()]
            stored = records.Match(match.trade, self._order(match.maker), match.qty, match.price, legs)
        taker = self._order(ticket.taker)
        return records.Ticket(ticket.id, taker, stored, ticket.shares, ticket.price, ticket.sent, _due(ticket.timer))


def _order_record(order: Order, book: int) -> records.Order:
    flags = (
        records.BOOKED * int(order.level is not None)
        + records.HELD * int(order.is_held())
        + records.TURNER * int(order.turner)
        + records.WANTS_AUCTION * int(order.wants_auction)
        + records.PRICED_BY_EFFECT * int(order.priced_by_effect)
        + records.TRADED_AT_CREDIT * int(order.traded_at_credit)
        + records.EXPOSED * int(order.is_exposed())
        + records.ROUTED_AWAY * int(order.exposure == ROUTED_AWAY)
        + records.LEGGED * int(order.legged)
        + records.HAS_RESTED * int(order.has_rested)
    )
    return records.Order(
        member=order.trader.name,
        id=order.id,
        role=order.role,
        book=book,
        buy=order.side.buy,
        legs=order.legs,
        price=order.price,
        capacity=order.capacity,
        tif=order.tif,
        terms=None if order.instructions is USUAL else order.instructions.terms,
        qty=order.qty,
        open=order.open,
        hidden=order.hidden,
        reserved=order.reserved,
        filled=order.filled,
        time=order.time,
        flags=flags,
        first_price=None if order.first_price == ABSENT else order.first_price,
        withdrawn_for=None if order.withdrawn_for is None else _why(order.withdrawn_for),
    )


def _why(why: Refusal) -> records.Why:
    return why.reason, why.rule, why.text


def _due(timer: Timer | None) -> records.Due | None:
    return None if timer is None else (timer.due, timer.number)
