"""Rulebook 5 to 7 and 9: the complex order book, its auctions, and the stock leg."""
