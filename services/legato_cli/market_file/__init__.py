"""Market files: an exchange's classes, series, settings and members, in TOML. docs/market-file.md has the format."""

from legato_cli.market_file.market import ClassEntry, MarketFile
from legato_cli.market_file.reading import read_market

__all__ = ["ClassEntry", "MarketFile", "read_market"]
