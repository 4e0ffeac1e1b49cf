from tests.support.market import exchange, market

__all__ = ["exchange", "market"]
