"""The tickets that are open now. They are read from the executor's state, so a restart loses none."""

from typing import Final

from prometheus_client import Gauge

from legato_runtime.bus.waiting import now_us
from legato_stock_executor.core.executor import Executor

OPEN: Final = Gauge("legato_open_tickets", "Tickets that have no recorded answer.", ["partition"])
OVERDUE: Final = Gauge("legato_overdue_tickets", "Open tickets that are past their timeout.", ["partition"])
OLDEST: Final = Gauge("legato_oldest_ticket_age_seconds", "The age of the oldest open ticket, or 0.", ["partition"])


def clear() -> None:
    for gauge in (OPEN, OVERDUE, OLDEST):
        gauge.clear()


def show(partition: int, executor: Executor) -> None:
    def oldest_age_seconds() -> float:
        opened_us = executor.oldest_ticket_us()
        return 0 if opened_us is None else max(now_us() - opened_us, 0) / 1e6

    OPEN.labels(partition).set_function(executor.open_tickets)
    OVERDUE.labels(partition).set_function(executor.overdue_tickets)
    OLDEST.labels(partition).set_function(oldest_age_seconds)
