"""What is listed, which partition trades it, and who is admitted: a fold over the journals' reference inputs."""

import zlib
from typing import Final

from legato import subjects
from legato_internal.stored import inputs

STOCK: Final = 0
OPTION: Final = 1
CONVERTIBLE: Final = 2

# The only inputs that change a directory. A set-aside does so by taking back one of the others.
REFERENCE: Final = (inputs.ListSeries, inputs.Admit, inputs.CloseDay, inputs.SetAside)


class Listing:
    """One symbol. `size` is an option's deliverable, or a convertible's ten-thousandths of a share per unit."""

    def __init__(self, symbol: str, class_: str, kind: int, size: int) -> None:
        self.symbol = symbol
        self.class_ = class_
        self.kind = kind
        self.size = size


class Directory:
    """`partitions` is how many there are now. A class stays where it was first listed, so their number can grow."""

    def __init__(self, partitions: int = 1) -> None:
        self.partitions = partitions
        self._symbols: dict[str, Listing] = {}
        self._by_class: dict[str, dict[str, Listing]] = {}
        self._partition: dict[str, int] = {}
        self._by_subject: dict[str, str] = {}
        self._members: dict[str, None] = {}
        self._base: Directory | None = None

    def apply(self, partition: int, input_: object) -> None:
        """Folds in one input of that partition's journal. Most change nothing, and a repeat never does."""
        if isinstance(input_, inputs.ListSeries):
            self._list(partition, input_.class_, input_.class_, STOCK, 0)
            for symbol, deliverable in input_.series:
                self._list(partition, input_.class_, symbol, OPTION, deliverable)
            for symbol, shares in input_.convertibles:
                self._list(partition, input_.class_, symbol, CONVERTIBLE, shares)
        elif isinstance(input_, inputs.Admit):
            if not self.is_admitted(input_.member):
                self._members[input_.member] = None
        elif isinstance(input_, inputs.CloseDay):
            self._delist_expired(partition, input_.date.replace("-", ""))

    def draft(self) -> "Directory":
        """A directory that takes listings and admissions on top of this one's, and leaves this one unchanged."""
        draft = Directory(self.partitions)
        draft._base = self
        return draft

    def find(self, symbol: str) -> Listing | None:
        """By its compact symbol. A class is found as its stock."""
        listing = self._symbols.get(symbol)
        return self._base.find(symbol) if listing is None and self._base is not None else listing

    def is_admitted(self, member: str) -> bool:
        return member in self._members or (self._base is not None and self._base.is_admitted(member))

    def partition_of(self, class_: str) -> int:
        """Where a class is, or where it would be listed."""
        partition = self._partition.get(class_)
        if partition is not None:
            return partition
        if self._base is not None:
            return self._base.partition_of(class_)
        return zlib.crc32(class_.encode()) % self.partitions

    def class_on_subject(self, subject: str) -> str | None:
        """The class whose market data goes out on `subjects.market_data(class_)`."""
        class_ = self._by_subject.get(subject)
        return self._base.class_on_subject(subject) if class_ is None and self._base is not None else class_

    def classes(self) -> list[str]:
        return ([] if self._base is None else self._base.classes()) + list(self._partition)

    def count_classes(self) -> int:
        return len(self._partition) + (0 if self._base is None else self._base.count_classes())

    def count_members(self) -> int:
        return len(self._members) + (0 if self._base is None else self._base.count_members())

    def count_symbols(self, class_: str) -> int:
        """A class's series and convertibles, and its stock."""
        return len(self._by_class.get(class_, {})) + (0 if self._base is None else self._base.count_symbols(class_))

    def _list(self, partition: int, class_: str, symbol: str, kind: int, size: int) -> None:
        if self.find(symbol) is not None or (kind != STOCK and not self._is_class(class_)):
            return
        listing = Listing(symbol, class_, kind, size)
        self._symbols[symbol] = listing
        self._by_class.setdefault(class_, {})[symbol] = listing
        if kind == STOCK:
            self._partition[class_] = partition
            self._by_subject[subjects.market_data(class_)] = class_

    def _is_class(self, name: str) -> bool:
        listing = self.find(name)
        return listing is not None and listing.kind == STOCK

    def _delist_expired(self, partition: int, yyyymmdd: str) -> None:
        # Each partition has a close of its own, so the order in which the journals are read does not matter.
        for class_, listings in self._by_class.items():
            if self.partition_of(class_) != partition:
                continue
            for listing in list(listings.values()):
                if listing.kind == OPTION and "20" + listing.symbol[-15:-9] <= yyyymmdd:
                    del listings[listing.symbol]
                    del self._symbols[listing.symbol]
