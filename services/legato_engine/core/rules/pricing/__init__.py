"""The prices at which a strategy can trade. Nothing here changes a book."""
