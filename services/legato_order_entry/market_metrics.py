"""What the market has done, counted from the event stream once its reports are out. See docs/monitoring.md."""

import itertools
from collections import Counter as Tally
from collections.abc import Iterable, Sequence
from typing import Final

from prometheus_client import Counter, Histogram

from legato import events, prices
from legato.reasons import Reason
from legato_runtime.process import metrics

ORDER_KINDS: Final = ("simple", "complex", "response")
AUCTION_KINDS: Final = ("coa", "marketable", "recoa", "aim", "sam", "sal", "hal")
# The kind of an auction that began before this process came on duty.
UNKNOWN: Final = "unknown"
SHARES_PER_CONTRACT: Final = 100

# The commonest of the events that no metric needs.
_UNCOUNTED: Final = frozenset({events.Bbo, events.Cob, events.Fill, events.Rested, events.Cancelled, events.Replaced})


def _counter(name: str, about: str, **labels: Sequence[str]) -> Counter:
    """Every series starts at zero, or Prometheus would miss its first increase."""
    counter = Counter(f"legato_{name}", about, labels)
    for values in itertools.product(*labels.values()) if labels else ():
        counter.labels(*values)
    return counter


ORDERS: Final = _counter("orders", "Orders accepted.", kind=ORDER_KINDS)
REJECTIONS: Final = _counter("rejections", "Commands that an engine rejected.", reason=list(Reason))
ROUTINGS: Final = _counter("routings", "Orders sent to PAR or a booth.", reason=list(Reason))
TRADES: Final = _counter("trades", "Prints on the tape: one for each leg of a trade.", book=("ebook", "cob"))
CONTRACTS: Final = _counter("contracts", "Option contracts traded.", book=("ebook", "cob"))
AUCTIONS: Final = _counter("auctions", "Auctions ended.", kind=AUCTION_KINDS, outcome=("filled", "partial", "unfilled"))
IMPROVEMENT: Final = _counter(
    "price_improvement_dollars", "What auctioned strategies gained over their start price.", kind=AUCTION_KINDS
)
RECOA_ARMED: Final = _counter("recoa_armed", "Times that a strategy became eligible for re-COA.")
TICKETS: Final = _counter(
    "tickets", "Stock tickets, by what befell them.", outcome=("sent", "filled", "refused", "overdue", "conflict")
)
TICKET_AGE: Final = Histogram(
    "legato_ticket_answer_seconds", "Time from sending a stock ticket to its answer.", buckets=(*metrics.SECONDS, 60)
)


class MarketMetrics:
    """One for each partition. It remembers only the auctions and tickets that are open."""

    def __init__(self) -> None:
        self._auctions: dict[str, events.AuctionStarted] = {}
        self._sent_us: dict[str, int] = {}

    def count(self, batch: Iterable[events.AnyEvent]) -> None:
        """Orders and prints are most of a batch, so they are added up first and their counters are touched once."""
        orders: list[str] = []
        prints: dict[bool, list[int]] = {False: [], True: []}
        for event in batch:
            if type(event) is events.Accepted:
                orders.append("response" if event.auction else "complex" if event.legs else "simple")
            elif type(event) is events.Trade:
                prints[event.complex].append(event.qty)
            elif type(event) not in _UNCOUNTED:
                self._count_one(event)
        for kind, count in Tally(orders).items():
            ORDERS.labels(kind).inc(count)
        for is_complex, sizes in prints.items():
            if sizes:
                book = "cob" if is_complex else "ebook"
                TRADES.labels(book).inc(len(sizes))
                CONTRACTS.labels(book).inc(sum(sizes))

    def _count_one(self, event: events.AnyEvent) -> None:
        match event:
            case events.Matched():
                self._count_improvement(event)
            case events.Rejected():
                REJECTIONS.labels(event.reason).inc()
            case events.Routed():
                ROUTINGS.labels(event.reason).inc()
            case events.AuctionStarted():
                self._auctions[event.auction] = event
            case events.AuctionEnded():
                self._count_auction(event)
            case events.RecoaArmed():
                RECOA_ARMED.inc()
            case events.StockSent():
                TICKETS.labels("sent").inc()
                self._sent_us[event.ticket] = event.time
            case events.StockFilled() | events.StockRefused():
                TICKETS.labels("filled" if type(event) is events.StockFilled else "refused").inc()
                if (sent_us := self._sent_us.pop(event.ticket, None)) is not None:
                    TICKET_AGE.observe((event.time - sent_us) / 1e6)
            case events.StockOverdue():
                TICKETS.labels("overdue").inc()
            case events.StockConflict():
                TICKETS.labels("conflict").inc()

    def _count_auction(self, ended: events.AuctionEnded) -> None:
        started = self._auctions.pop(ended.auction, None)
        outcome = "unfilled" if not ended.filled else "partial" if started and ended.filled < started.qty else "filled"
        AUCTIONS.labels(started.kind if started else UNKNOWN, outcome).inc()

    def _count_improvement(self, match: events.Matched) -> None:
        """Both prices are what the auctioned side pays, so lower is better whether it buys or sells."""
        started = self._auctions.get(match.auction or "")
        if started is not None and started.price is not None:
            gain = prices.read(started.price) - prices.read(match.price)
            if gain > 0:
                IMPROVEMENT.labels(started.kind).inc(gain * match.qty * SHARES_PER_CONTRACT / prices.DOLLAR)
