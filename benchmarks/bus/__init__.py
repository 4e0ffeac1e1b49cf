"""The exchange on a real bus, synced to disk, beside a pipeline of the same hops that does nothing."""

from benchmarks.bus.table import rows

__all__ = ["rows"]
