"""Saved option chains. `read_chain` takes a file in any known layout, found from its content, and gives a `Chain`."""

from legato.chains._chain import Chain, Market
from legato.chains._reading import read_chain
from legato.chains._sheet import NoStockPrice

__all__ = ["Chain", "Market", "NoStockPrice", "read_chain"]
