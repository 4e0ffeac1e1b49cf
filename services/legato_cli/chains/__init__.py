"""Saved option chains. `read_chain` takes a file in any known layout, found from its content, and gives a `Chain`."""

from legato_cli.chains.chain import MAKER, VENUE, Chain, Market
from legato_cli.chains.reading import parse_stock_price, read_chain
from legato_cli.chains.sheet import NoStockPrice

__all__ = ["MAKER", "VENUE", "Chain", "Market", "NoStockPrice", "parse_stock_price", "read_chain"]
