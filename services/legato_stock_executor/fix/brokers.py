"""Shares each broker-dealer's one FIX session among the partitions' executors."""

from collections.abc import Callable, Iterable

from legato_fix_session.store import Store
from legato_internal.stored.notices import TicketOpened
from legato_runtime.shell.service import Service
from legato_stock_executor.core.broker_dealer import BrokerDealer
from legato_stock_executor.fix import addresses
from legato_stock_executor.fix.addresses import Address
from legato_stock_executor.fix.line import Line
from legato_stock_executor.fix.ticket import Word


class Brokers:
    """`wake` has, for each partition that is ready, what makes its executor collect."""

    def __init__(self, configured: Iterable[Address]) -> None:
        self.wake: dict[int, Callable[[], None]] = {}
        self._lines = {address.name: Line(address, self._tell) for address in configured}
        self._words: dict[int, list[Word]] = {}

    @staticmethod
    def from_environment() -> "Brokers":
        return Brokers(addresses.from_environment())

    def start(self, service: Service) -> None:
        store = Store(service.bus.jetstream(), "brokers", service.config.replicas)
        for line in self._lines.values():
            service.spawn(line.run(store))

    def for_partition(self, partition: int) -> dict[str, BrokerDealer]:
        words = self._words.setdefault(partition, [])
        return {name: _FixBrokerDealer(line, partition, words) for name, line in self._lines.items()}

    def _tell(self, partition: int, word: Word) -> None:
        self._words.setdefault(partition, []).append(word)
        if partition in self.wake:
            self.wake[partition]()


class _FixBrokerDealer:
    def __init__(self, line: Line, partition: int, words: list[Word]) -> None:
        self._line = line
        self._partition = partition
        self._words = words

    def send(self, ticket: TicketOpened) -> None:
        self._line.give(ticket, self._partition, overdue=False)

    def cancel(self, ticket: TicketOpened, time_us: int) -> None:
        self._line.give(ticket, self._partition, overdue=True)

    def close(self, ticket: str) -> None:
        self._line.close(ticket)

    def collect(self) -> list[Word]:
        words = self._words.copy()
        self._words.clear()
        return words
