from tests.support.market import exchange

__all__ = ["exchange"]
