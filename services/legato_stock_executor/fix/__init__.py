"""Outside broker-dealers, reached over FIX 4.4."""

from legato_stock_executor.fix.brokers import Brokers

__all__ = ["Brokers"]
