"""A private exchange for a test, with a counterparty that does as it is told. docs/testing.md is its manual."""

from legato.testing._counterparty import Counterparty
from legato.testing._exchange import Exchange

__all__ = ["Counterparty", "Exchange"]
