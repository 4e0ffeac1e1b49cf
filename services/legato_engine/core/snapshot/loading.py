"""From a snapshot to an engine."""

from legato.reasons import Reason
from legato_engine.core.engine import Engine
from legato_engine.core.rules import market_data, watch_list
from legato_engine.core.rules.lifecycle import auctions, resting
from legato_engine.core.snapshot import records
from legato_engine.core.state import order_life
from legato_engine.core.state.auction import Auction, Band
from legato_engine.core.state.book import Book
from legato_engine.core.state.instruments import Instrument, Series, Stock
from legato_engine.core.state.members import Member, Quote, Trader
from legato_engine.core.state.option_class import Floor, OptionClass
from legato_engine.core.state.order import EXPOSED, ROUTED_AWAY, Order, instructions, oldest_first
from legato_engine.core.state.refusal import Refusal
from legato_engine.core.state.settings import Settings
from legato_engine.core.state.strategy import OptionLeg, Strategy
from legato_engine.core.state.tickets import LegPrice, Match, Route, Ticket
from legato_engine.core.state.timers import Timer
from legato_internal.stored import saved, settings


def load(data: bytes) -> Engine:
    """Raises ValueError if the bytes are not a snapshot that this release can go on from."""
    state: records.Engine = saved.unpack(data, "engine", records.VERSION, records.Engine)
    engine = Engine()
    floor = engine.floor
    floor.set_time(state.now)
    floor.adopt(state.edition)
    floor.timers.count = state.timers_set
    floor.broker_mode, floor.broker_delay_ms = state.broker_mode, state.broker_delay_ms
    floor.members = {admitted.member: Member(admitted) for admitted in state.members}
    engine.sessions.latest = state.sessions
    try:
        for stored in state.classes:
            engine.classes[stored.name] = _ClassLoader(floor, stored.name).load(stored)
    except (LookupError, TypeError, AssertionError) as error:
        raise ValueError(f"the saved engine is damaged: {error!r}") from None
    return engine


class _ClassLoader:
    def __init__(self, floor: Floor, name: str) -> None:
        self.oc = OptionClass(name, floor)
        self.books: list[Book] = []
        self.orders: list[Order] = []

    def load(self, stored: records.OptionClass) -> OptionClass:
        oc = self.oc
        if unknown := stored.settings.keys() - set(settings.NAMES):
            raise ValueError(f"the snapshot has the setting {min(unknown)!r}, which must be a later release's")
        # A setting that a later release has added takes its profile's value, as it does when the journal is replayed.
        oc.settings = Settings(settings.profile(stored.settings["profile"]) | stored.settings)
        oc.nms, oc.halted, oc.short_sale_restricted = stored.nms, stored.halted, stored.short_sale_restricted
        oc.seq, oc.arrivals, oc.trade_count, oc.auction_count, oc.ticket_count, oc.route_count = stored.counts
        for book in stored.books:
            self.books.append(self._strategy(book) if isinstance(book, records.Strategy) else self._instrument(book))
        oc.traders = {each.member: Trader(oc.floor.members[each.member]) for each in stored.traders}
        self._load_orders(stored.orders)
        for trader in stored.traders:
            self._load_trader(trader)
        for auction in stored.auctions:
            auctions.register(oc, self._auction(auction))
        for number, desk, why in stored.manual:
            self.orders[number].route_to(desk)
            oc.manual[self.orders[number]] = _refusal(why)
        oc.tickets = {ticket.id: self._ticket(ticket) for ticket in stored.tickets}
        oc.refused_tickets = dict.fromkeys(stored.refused_tickets)
        oc.routes = {id_: Route(self.orders[number], qty, price) for id_, number, qty, price in stored.routes}

        # These follow from the books, so they are not stored.
        for each in self.books:
            market_data.take_note(each.bids)
            market_data.take_note(each.asks)
        for strategy in oc.strategies.values():
            watch_list.watch(oc, strategy)
        return oc

    def _instrument(self, stored: records.Instrument) -> Instrument:
        instrument = Series(stored.symbol, stored.size) if stored.is_option else Stock(stored.symbol, stored.size)
        if isinstance(instrument, Stock):
            self.oc.stocks[stored.symbol] = instrument
        elif stored.listed:
            self.oc.series[stored.symbol] = instrument
        for venue, bid, bid_size, ask, ask_size in stored.venues:
            instrument.take_venue_quote(venue, bid, bid_size, ask, ask_size)
        return instrument

    def _strategy(self, stored: records.Strategy) -> Strategy:
        stock = None if stored.stock is None else self.oc.stocks[self.books[stored.stock].name]
        options = [OptionLeg(self._series(number), buy, ratio) for number, buy, ratio in stored.options]
        strategy = Strategy(stored.name, stock, stored.shares, options)
        strategy.recoa_count, strategy.own_settings = stored.recoa_count, stored.own_settings
        strategy.recoa_interval = self._timer(stored.recoa_interval, "recoa", strategy)
        strategy.recoa_sleep = self._timer(stored.recoa_sleep, "recoa", strategy)
        if stored.listed:
            self.oc.strategies[stored.name] = strategy
            strategy.attach()
        return strategy

    def _series(self, number: int) -> Series:
        series = self.books[number]
        assert isinstance(series, Series)
        return series

    def _load_orders(self, stored: list[records.Order]) -> None:
        booked, held = [], []
        for each in stored:
            order = self._order(each)
            self.orders.append(order)
            if each.flags & records.BOOKED:
                order.move(order_life.BOOK)
                booked.append(order)
            if each.flags & records.HELD:
                held.append(order)
        for order in oldest_first(booked):
            order.side.add(order)
        for order in held:
            resting.set_held(order, True)

    def _order(self, stored: records.Order) -> Order:
        trader, side, asks = self.oc.traders[stored.member], self.books[stored.book].side(stored.buy), stored.terms
        order = Order(
            trader, stored.id, side, stored.qty, stored.price, stored.capacity, stored.tif, instructions(asks)
        )
        order.role, order.legs, order.time = stored.role, stored.legs, stored.time
        order.open, order.hidden = stored.open, stored.hidden
        order.reserved, order.filled = stored.reserved, stored.filled
        flags: int = stored.flags
        order.turner = bool(flags & records.TURNER)
        order.wants_auction = bool(flags & records.WANTS_AUCTION)
        order.priced_by_effect = bool(flags & records.PRICED_BY_EFFECT)
        order.traded_at_credit = bool(flags & records.TRADED_AT_CREDIT)
        if flags & records.EXPOSED:
            order.exposure = ROUTED_AWAY if flags & records.ROUTED_AWAY else EXPOSED
        order.has_rested = bool(flags & (records.HAS_RESTED | records.BOOKED))
        order.legged = bool(flags & records.LEGGED)
        if stored.first_price is not None:
            order.first_price = stored.first_price
        if stored.withdrawn_for is not None:
            order.withdrawn_for = _refusal(stored.withdrawn_for)
        return order

    def _load_trader(self, stored: records.Trader) -> None:
        trader = self.oc.traders[stored.member]
        trader.report_seq, trader.used_ids = stored.report_seq, set(stored.used_ids)
        trader.void_ids = {id_ for id_, names_an_order in stored.used_ids.items() if not names_an_order}
        for number in stored.live:
            resting.admit(self.orders[number])
        for symbol, bid, ask in stored.quotes:
            quote = trader.quotes[symbol] = Quote(self.oc.series[symbol])
            quote.bid, quote.ask = self._optional(bid), self._optional(ask)
        trader.quote_fills.extend(stored.quote_fills)
        trader.quote_contracts = sum([qty for _, qty in stored.quote_fills])

    def _auction(self, stored: records.Auction) -> Auction:
        auction = Auction(stored.id, stored.kind, self.orders[stored.orders[0]].side, stored.price, stored.began)
        auction.legs, auction.first_limit, auction.far_side = stored.legs, stored.first_limit, stored.far_side
        auction.timer = self._timer(stored.timer, "auction", auction)
        auction.band = None if stored.band is None else Band(*stored.band)
        auction.orders = {self.orders[number]: None for number in stored.orders}
        auction.responses = {self.orders[number]: None for number in stored.responses}
        auction.contra, auction.auto_match = self._optional(stored.contra), stored.auto_match
        auction.stops = [(self.orders[number], qty) for number, qty in stored.stops]
        for order in auction.orders:
            order.join(auction)
        for order in auction.other_side():
            order.respond_to(auction)
        return auction

    def _ticket(self, stored: records.Ticket) -> Ticket:
        taker, match = self.orders[stored.taker], None
        if stored.match is not None:
            stock, *options = [LegPrice(symbol, qty, price) for symbol, qty, price in stored.match.legs]
            maker = self.orders[stored.match.maker]
            match = Match(stored.match.trade, taker, maker, stored.match.qty, stored.match.price, options)
            match.stock = stock
        ticket = Ticket(stored.id, taker, match, stored.shares, stored.price, stored.sent)
        ticket.timer = self._timer(stored.timer, "ticket", ticket)
        return ticket

    def _optional(self, number: int | None) -> Order | None:
        return None if number is None else self.orders[number]

    def _timer(self, due: records.Due | None, kind: str, owner: object) -> Timer | None:
        return None if due is None else self.oc.floor.timers.add(Timer(due[0], due[1], kind, self.oc.name, owner))


def _refusal(why: records.Why) -> Refusal:
    return Refusal(Reason(why[0]), why[1], why[2])
