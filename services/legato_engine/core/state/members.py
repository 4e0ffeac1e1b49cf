"""Members as admitted, and what each has in one class."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from legato_internal.stored import inputs

if TYPE_CHECKING:
    from legato_engine.core.state.instruments import Series
    from legato_engine.core.state.order import Order


class Member:
    def __init__(self, admitted: inputs.Admit) -> None:
        self.name = admitted.member
        self.take_terms(admitted)

    def take_terms(self, admitted: inputs.Admit) -> None:
        """Every class has this one object, so a member that is admitted again has its new terms in all of them."""
        self.admitted = admitted
        self.capacity = admitted.capacity
        self.max_qty = admitted.max_qty
        self.risk_contracts = admitted.risk_contracts
        self.risk_us = admitted.risk_ms * 1000

    def has_agreement_with(self, broker: str) -> bool:
        brokers = self.admitted.stock_agreement
        return brokers if isinstance(brokers, bool) else broker in brokers

    def elected_coa_in(self, class_: str) -> bool:
        classes = self.admitted.coa
        return classes if isinstance(classes, bool) else class_ in classes


class Quote:
    """A market maker's latest two orders in one series."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.bid: Order | None = None
        self.ask: Order | None = None


class Trader:
    """One member in one class."""

    def __init__(self, member: Member) -> None:
        self.member = member
        self.name = member.name
        self.report_seq = 0
        self.live: dict[str, Order] = {}
        self.used_ids: set[str] = set()  # every id of the day
        self.void_ids: set[str] = set()  # those that name no order: the rejected and the replaced
        self.quotes: dict[str, Quote] = {}
        # The time and contracts of each quote fill within the member's risk window.
        self.quote_fills: deque[tuple[int, int]] = deque()
        self.quote_contracts = 0

    def next_report_seq(self) -> int:
        self.report_seq += 1
        return self.report_seq
