"""Gives pytest the `legato_exchange` fixture. Every pytest run loads this file, so it imports the rest on use."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from legato.testing import Exchange


@pytest.fixture
def legato_exchange() -> "Iterator[Exchange]":
    """A private, fresh Legato exchange with a small quoted chain, and a counterparty that the test scripts."""
    from legato.testing import Exchange

    with Exchange() as exchange:
        yield exchange
