"""A market file that has been read, as the operator's commands."""

from dataclasses import dataclass

from legato import symbols
from legato.chains import Chain
from legato.chains._chain import in_parts
from legato.commands import Admit, Configure, ListSeries, OperatorCommand, Series


@dataclass(frozen=True, slots=True)
class ClassEntry:
    """`listing` may be too long for one message."""

    listing: ListSeries
    settings: Configure
    strategies: list[Configure]
    chain: Chain | None

    def commands(self) -> list[OperatorCommand]:
        return [*in_parts(self.listing), *([self.settings] if self.settings.settings else []), *self.strategies]


@dataclass(frozen=True, slots=True)
class MarketFile:
    """`notes` tell what was read from chains, and what looks like a slip but may be meant."""

    classes: list[ClassEntry]
    members: list[Admit]
    notes: list[str]

    @property
    def chains(self) -> list[Chain]:
        return [entry.chain for entry in self.classes if entry.chain]

    def operator_commands(self) -> list[OperatorCommand]:
        """What sets up a new exchange. Members come last, so that nobody trades under settings that are not final."""
        return [*(command for entry in self.classes for command in entry.commands()), *self.members]


def symbol_of(series: str | Series) -> str:
    return symbols.compact(series if isinstance(series, str) else series.symbol)
